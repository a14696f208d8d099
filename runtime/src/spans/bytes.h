/* An array, a variable or an arena as plain bytes, whatever its elements are. Offsets count from
 * its start. Callers have entered the heap. */
#ifndef VNV_SPANS_BYTES_H
#define VNV_SPANS_BYTES_H

#include "../cache/pins.h"
#include "../containers/array.h"
#include "../objects/schema.h"
#include <vnv/internal/description.h>

/* The bytes of one root. */
typedef struct vnv_bytes {
    uint32_t block;
    uint32_t size;
    uint16_t chunk_size;
    uint16_t align;
    uint16_t type;
} vnv_bytes;

/* The root is an array, a variable or an arena. This does not use the store. */
vnv_bytes vnv_bytes_of_root(const vnv_heap *heap, unsigned root);

/* Where the chunk that holds this byte starts. */
static inline uint32_t vnv_chunk_start(const vnv_bytes *bytes, uint32_t offset)
{
    if (bytes->chunk_size == VNV_CHUNK_TARGET) /* some CPUs have no division */
        return offset - (offset % VNV_CHUNK_TARGET);
    return offset - (offset % bytes->chunk_size);
}

/* The line of the chunk that starts there, if it is resident. */
static inline vnv_line_ *vnv_resident_chunk(vnv_heap *heap, const vnv_bytes *bytes, uint32_t start)
{
    return vnv_lines_find(heap, vnv_chunk_key(bytes->block + start), VNV_CHUNK_TYPE);
}

/* The same, swapped in and pinned; NULL on failure. `overwritten` is as in vnv_object_fetch(). */
vnv_line_ *vnv_fetch_chunk(vnv_heap *heap, const vnv_bytes *bytes, uint32_t start,
                           size_t overwritten);

/* Whether an open span forbids this access. The guards of elements do not: their bytes are the
 * same as a far pointer's, so each sees what the other writes. */
bool vnv_span_forbids(const vnv_heap *heap, uint32_t address, uint32_t size, unsigned mode);

/* Fails with VNV_ERR_POINTER if these bytes, for this offset in this type, cannot be stored. */
static inline void vnv_check_stored(vnv_heap *heap, unsigned type, uint32_t offset,
                                    const void *bytes, size_t size)
{
    if (heap->schema->types[type].flags_ & VNV_HAS_POINTERS_)
        heap->schema->generated_->pointers->check(heap, type, offset, bytes, size);
}

/* How much of a write to a line to make at once, so that it fits under any dirty limit. It ends at
 * a multiple of 8 bytes if it is cut short. */
size_t vnv_part_to_write(const vnv_heap *heap, size_t offset, size_t size);

/* Whether a write is one copy into one line. It is then whole without a hold, and so a persist need
 * not wait while the line is swapped in. */
static inline bool vnv_is_written_at_once(const vnv_heap *heap, const vnv_bytes *bytes,
                                          uint32_t offset, size_t size)
{
    return vnv_part_to_write(heap, 0, size) == size &&
           offset - vnv_chunk_start(bytes, offset) + size <= bytes->chunk_size;
}

/* Copies between RAM and the root's bytes, which exist. There is a safe point before each chunk. */
void vnv_copy_root_bytes(vnv_heap *heap, const vnv_bytes *bytes, uint32_t offset, void *ram,
                         size_t size, unsigned mode);

/* Between these two, a checkpoint holds every write or none. The second leaves the heap, and sends
 * the call's failure to on_fault. */
void vnv_begin_whole(vnv_heap *heap);
void vnv_leave_whole(vnv_heap *heap);

#endif
