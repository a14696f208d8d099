/* The dirty ranges of one line. There are at most two: of three, the two closest merge.
 *
 * line->dirty holds the start and the end of each in a byte. They count in grains: 1 byte in a line
 * of up to 255 bytes, and else the least power of two of which the line has at most 255. */
#ifndef VNV_CACHE_RANGES_H
#define VNV_CACHE_RANGES_H

#include "../base/assertions.h"
#include "../base/bytes.h"

#define VNV_RANGES 2U

static inline bool vnv_line_is_dirty(const vnv_line_ *line)
{
    return line->dirty[1] != 0;
}

static inline bool vnv_has_range(const vnv_line_ *line, unsigned index)
{
    return index < VNV_RANGES && line->dirty[(2 * index) + 1];
}

/* In bytes. */
typedef struct vnv_range {
    uint16_t offset;
    uint16_t size;
} vnv_range;

vnv_range vnv_range_get(const vnv_line_ *line, unsigned index);

/* What a persist logs for the line. */
uint32_t vnv_ranges_cost(const vnv_line_ *line);

/* `size` is not 0. */
void vnv_ranges_add(vnv_line_ *line, size_t offset, size_t size);

/* Forgets that anything outside these bytes is dirty. */
void vnv_ranges_clip(vnv_line_ *line, size_t offset, size_t size);

#endif
