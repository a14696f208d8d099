/* The cache as memory: lines and holes end to end, a hash index, and the choice of what to evict.
 * Nothing here touches storage. Positions and spans count in units of 8 bytes. */
#ifndef VNV_CACHE_LINES_H
#define VNV_CACHE_LINES_H

#include "../base/poison.h"
#include "ranges.h"

/* Types that no schema has. A hole has only the first 8 bytes of a header. */
#define VNV_MAX_TYPES 2040U
#define VNV_CHUNK_TYPE 0x7FDU
#define VNV_INDEX_TYPE 0x7FEU
#define VNV_HOLE_TYPE 0x7FFU

#define VNV_LINE_PINNED (VNV_LINE_WRITER_ | VNV_LINE_PINS_ | VNV_LINE_READERS_)
#define VNV_LINE_BEING_WRITTEN (VNV_LINE_WRITER_ | VNV_LINE_EDITED_)

/* What a new line may push out. */
typedef enum vnv_manners {
    VNV_EVICT_ANY,
    VNV_EVICT_COLD, /* only lines of other types that have not been hit lately */
    VNV_EVICT_NONE
} vnv_manners;

typedef struct vnv_request {
    uint32_t key;
    uint16_t type;
    uint16_t size;
    uint16_t align; /* 0 for 8 */
    uint8_t manners;
} vnv_request;

static inline unsigned vnv_line_type(const vnv_line_ *line)
{
    return line->state & VNV_LINE_TYPE_;
}

static inline vnv_line_ *vnv_line_at(const vnv_heap *heap, size_t position)
{
    return vnv_line_at_(heap->cache.base, position);
}

static inline uint16_t vnv_line_position(const vnv_heap *heap, const vnv_line_ *line)
{
    return (uint16_t)((size_t)((const uint8_t *)line - (const uint8_t *)heap->cache.base) / 8);
}

static inline size_t vnv_span_of_size(size_t size)
{
    return (sizeof(vnv_line_) / 8) + ((size + 7) / 8);
}

static inline size_t vnv_line_span(const vnv_line_ *line)
{
    return vnv_line_type(line) == VNV_HOLE_TYPE ? (size_t)line->key : vnv_span_of_size(line->size);
}

/* The line after this one, or NULL. From cache.base, that is each line but the index in turn. */
static inline vnv_line_ *vnv_lines_next(const vnv_heap *heap, vnv_line_ *line)
{
    const vnv_line_ *end = vnv_line_at(heap, heap->cache.end);
    line = vnv_line_at_(line, vnv_span_of_size(line->size));
    while (line < end && vnv_line_type(line) == VNV_HOLE_TYPE)
        line = vnv_line_at_(line, (size_t)line->key);
    return line < end ? line : NULL;
}

/* Holes have no dirty ranges to look at. */
static inline bool vnv_place_is_dirty(const vnv_line_ *line)
{
    return vnv_line_type(line) != VNV_HOLE_TYPE && vnv_line_is_dirty(line);
}

static inline void vnv_line_pin(vnv_line_ *line)
{
    line->state += VNV_LINE_PIN_;
    VNV_UNPOISON(line + 1, line->size);
}

/* `mode` is that of the pin: VNV_READS_ for one that vnv_line_pin() took. */
void vnv_line_unpin(vnv_line_ *line, unsigned mode);

/* Empties the cache, whose base and end are set. */
void vnv_lines_init(vnv_heap *heap);

/* Declares a run that holds no line to be one hole. */
void vnv_lines_make_hole(vnv_heap *heap, size_t start, size_t end);

/* Whether the request would fit if nothing were pinned. */
bool vnv_lines_could_hold(const vnv_heap *heap, const vnv_request *request);

vnv_line_ *vnv_lines_find(vnv_heap *heap, uint32_t key, unsigned type);

/* The start of a run of holes and unpinned lines that the request fits in, or 0. The run ends at
 * *end. */
size_t vnv_lines_choose(vnv_heap *heap, const vnv_request *request, size_t *end);

/* Replaces that run, which is clean by now, with a pinned line of unspecified contents. */
vnv_line_ *vnv_lines_place(vnv_heap *heap, const vnv_request *request, size_t start, size_t end);

/* Drops a line, and whatever in it is dirty. */
void vnv_lines_drop(vnv_heap *heap, vnv_line_ *line);

bool vnv_lines_any_pinned(const vnv_heap *heap);

#endif
