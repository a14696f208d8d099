/* Finding the chunks of a root's bytes, and copying across them. */
#include "bytes.h"
#include "../persist/gate.h"

vnv_bytes vnv_bytes_of_root(const vnv_heap *heap, unsigned root)
{
    const unsigned index = heap->schema->roots[root].type;
    const vnv_type *type = &heap->schema->types[index];
    const vnv_line_spec element = {.size = type->element_size, .align = type->align};
    /* An element that the cache cannot hold has no accessors or guards, so it may be cut up. */
    const uint32_t unit = vnv_lines_could_hold(heap, &element) ? type->element_size : 1;
    return (vnv_bytes){
        .block = vnv_schema_root_place(heap, root),
        .size = type->length * type->element_size,
        .chunk_size = (uint16_t)(vnv_elements_per_chunk(heap, unit) * unit),
        .align = type->align,
        .type = (uint16_t)index,
    };
}

vnv_line_ *vnv_fetch_chunk(vnv_heap *heap, const vnv_bytes *bytes, uint32_t start,
                           size_t overwritten)
{
    const uint16_t size = (uint16_t)vnv_min(bytes->chunk_size, bytes->size - start);
    const vnv_line_spec wanted = {vnv_chunk_key(bytes->block + start), VNV_CHUNK_TYPE, size,
                                  bytes->align, VNV_EVICT_ANY};
    vnv_line_ *line = vnv_swap_hit(heap, wanted.key, VNV_CHUNK_TYPE);
    if (line || heap->failure)
        return line;
    if (overwritten == size)
        vnv_swap_reserve(heap, size + VNV_RANGE_OVERHEAD);
    heap->misses++;
    return vnv_swap_in(heap, &wanted, bytes->block + start, overwritten == size ? 0 : size);
}

bool vnv_span_forbids(const vnv_heap *heap, uint32_t address, uint32_t size, unsigned mode)
{
    for (const vnv_guard *open = heap->element_guards; open; open = open->next_)
        if ((open->mode_ & VNV_OF_SPAN_) && vnv_guard_forbids(open, address, size, mode))
            return true;
    return false;
}

size_t vnv_part_to_write(const vnv_heap *heap, size_t offset, size_t size)
{
    const uint32_t most = heap->cache.dirty_room / 2;
    return size <= most ? size : (size_t)most - ((offset + (size_t)most) % 8);
}

void vnv_copy_root_bytes(vnv_heap *heap, const vnv_bytes *bytes, uint32_t offset, void *ram,
                         size_t size, unsigned mode)
{
    if (vnv_span_forbids(heap, bytes->block + offset, (uint32_t)size, mode))
        vnv_fail(heap, VNV_ERR_CONFLICT);
    for (uint8_t *at = ram; size && !heap->failure;) {
        heap->safe_point(heap);
        const uint32_t start = vnv_chunk_start(bytes, offset);
        vnv_access access = {(size_t)(offset - start), size, mode, at};
        if (size > bytes->chunk_size - access.offset)
            access.size = bytes->chunk_size - access.offset;
        if (mode == VNV_WRITES_)
            access.size = vnv_part_to_write(heap, access.offset, access.size);
        const size_t overwritten = mode == VNV_WRITES_ ? access.size : 0;
        vnv_pin_copy(heap, vnv_fetch_chunk(heap, bytes, start, overwritten), &access);
        offset += (uint32_t)access.size;
        at += access.size;
        size -= access.size;
    }
}

void vnv_begin_whole(vnv_heap *heap)
{
    if (!heap->failure)
        heap->safe_point(heap); /* a persist that was asked for earlier need not wait */
    vnv_hold_(heap);
}

/* These failures can come when half of the writes are made. The hold then stays, so that no
 * checkpoint shows them, until the heap is opened again. */
static bool may_have_torn(const vnv_heap *heap)
{
    return heap->failure == VNV_ERR_IO || heap->failure == VNV_ERR_DAMAGED ||
           heap->failure == VNV_ERR_CACHE_FULL || heap->failure == VNV_ERR_DIRTY_LIMIT;
}

void vnv_leave_whole(vnv_heap *heap)
{
    if (!may_have_torn(heap))
        heap->holds--;
    vnv_leave_hold(heap);
}
