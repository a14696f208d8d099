/* The cache as memory: lines and holes end to end, a hash index, and the choice of what to evict.
 * Nothing here touches storage.
 *
 *     base                                                                      end
 *     | header | index | header | an object | hole ... | header | a chunk | hole ... |
 *
 * A line is a header and one resident object, or one chunk of an array. The first line holds the
 * index and is always pinned. Each bucket of the index has the position of a line, and each line
 * that of the next in its bucket. Positions and extents count in units of 8 bytes. */
#ifndef VNV_CACHE_LINES_H
#define VNV_CACHE_LINES_H

#include "../store/store.h"
#include "poison.h"
#include "ranges.h"

_Static_assert(sizeof(vnv_line_) == 16, "VNV_PIN_COST and vnv.h count on this");

/* Types that no schema has. A hole has only the first 8 bytes of a header. */
#define VNV_MAX_TYPES 2040U
#define VNV_SHORTCUTS_TYPE 0x7FBU /* see far/shortcuts.h */
#define VNV_SPAN_TYPE 0x7FCU      /* see spans/span.h */
#define VNV_CHUNK_TYPE 0x7FDU
#define VNV_INDEX_TYPE 0x7FEU
#define VNV_HOLE_TYPE 0x7FFU

#define VNV_LINE_PINNED (VNV_LINE_WRITER_ | VNV_LINE_PINS_ | VNV_LINE_READERS_)
#define VNV_LINE_BEING_WRITTEN (VNV_LINE_WRITER_ | VNV_LINE_EDITED_)

/* What a new line may push out. */
typedef enum vnv_eviction {
    VNV_EVICT_ANY,
    VNV_EVICT_COLD, /* only lines of other types that have not been hit lately */
    VNV_EVICT_NONE
} vnv_eviction;

/* A line that is wanted. */
typedef struct vnv_line_spec {
    uint32_t key;
    uint16_t type;
    uint16_t size;
    uint16_t align; /* 0 for 8 */
    uint8_t may_evict;
} vnv_line_spec;

static inline unsigned vnv_line_type(const vnv_line_ *line)
{
    return line->state & VNV_LINE_TYPE_;
}

/* Whether its key is an address in the store, and not a handle. */
static inline bool vnv_line_has_address(const vnv_line_ *line)
{
    return vnv_line_type(line) >= VNV_SPAN_TYPE;
}

static inline vnv_line_ *vnv_line_at(const vnv_heap *heap, size_t position)
{
    return vnv_line_at_(heap->cache.base, position);
}

static inline uint16_t vnv_line_position(const vnv_heap *heap, const vnv_line_ *line)
{
    return (uint16_t)((size_t)((const uint8_t *)line - (const uint8_t *)heap->cache.base) / 8);
}

static inline size_t vnv_extent_of_size(size_t size)
{
    return (sizeof(vnv_line_) / 8) + ((size + 7) / 8);
}

static inline size_t vnv_line_extent(const vnv_line_ *line)
{
    return vnv_line_type(line) == VNV_HOLE_TYPE ? (size_t)line->key
                                                : vnv_extent_of_size(line->size);
}

/* The line after this one, or NULL. From cache.base, that is each line but the index in turn. */
static inline vnv_line_ *vnv_lines_next(const vnv_heap *heap, vnv_line_ *line)
{
    const vnv_line_ *end = vnv_line_at(heap, heap->cache.end);
    line = vnv_line_at_(line, vnv_extent_of_size(line->size));
    while (line < end && vnv_line_type(line) == VNV_HOLE_TYPE)
        line = vnv_line_at_(line, (size_t)line->key);
    return line < end ? line : NULL;
}

/* For a line or a hole. A hole has no dirty ranges to look at. */
static inline bool vnv_place_is_dirty(const vnv_line_ *line)
{
    return vnv_line_type(line) != VNV_HOLE_TYPE && vnv_line_is_dirty(line);
}

static inline void vnv_line_pin(vnv_line_ *line)
{
    VNV_ASSERT((line->state & VNV_LINE_PINS_) != VNV_LINE_PINS_);
    line->state += VNV_LINE_PIN_;
    VNV_UNPOISON(line + 1, line->size);
}

/* `mode` is that of the pin: VNV_READS_ for one that vnv_line_pin() took. */
void vnv_line_unpin(vnv_line_ *line, unsigned mode);

/* The cache as plain bytes, while a heap is opened. vnv_lines_init() makes it a cache again. */
static inline vnv_scratch vnv_cache_as_scratch(const vnv_heap *heap)
{
    return (vnv_scratch){(uint8_t *)heap->cache.base, (size_t)heap->cache.end * 8};
}

/* Far pointers reach lines by shortcuts, and must be told when a line leaves the cache or becomes
 * clean. NULL stands for all lines. */
void vnv_lines_forget(vnv_heap *heap, const vnv_line_ *line);

/* What that calls. It is not in the heap, which may hold anything when it is opened again. */
extern void (*vnv_forget)(vnv_heap *heap, const vnv_line_ *line);

/* Empties the cache, whose base and end are set. */
void vnv_lines_init(vnv_heap *heap);

/* Declares a run that holds no line to be one hole. */
void vnv_lines_make_hole(vnv_heap *heap, size_t start, size_t end);

/* Whether the line would fit if nothing were pinned. */
bool vnv_lines_could_hold(const vnv_heap *heap, const vnv_line_spec *wanted);

vnv_line_ *vnv_lines_find(vnv_heap *heap, uint32_t key, unsigned type);

/* The start of a run of holes and unpinned lines that the line fits in, or 0. The run ends at
 * *end. */
size_t vnv_lines_choose(vnv_heap *heap, const vnv_line_spec *wanted, size_t *end);

/* Replaces that run, which is clean by now, with a pinned line of unspecified contents. */
vnv_line_ *vnv_lines_place(vnv_heap *heap, const vnv_line_spec *wanted, size_t start, size_t end);

/* Drops a line, and whatever in it is dirty. */
void vnv_lines_drop(vnv_heap *heap, vnv_line_ *line);

bool vnv_lines_any_pinned(const vnv_heap *heap);

#endif
