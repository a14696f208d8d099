/* Making and deleting objects, and swapping one in by its handle. */
#include "objects.h"
#include "../persist/gate.h"
#include <vnv/internal/description.h>

static const vnv_type *object_type(vnv_heap *heap, unsigned type)
{
    if (type < heap->schema->type_count && heap->schema->types[type].kind == VNV_KIND_OBJECT)
        return &heap->schema->types[type];
    vnv_fail(heap, VNV_ERR_TYPE);
    return NULL;
}

uint32_t vnv_object_key(vnv_heap *heap, unsigned type, vnv_handle handle)
{
    const uint32_t key = (uint32_t)(uintptr_t)handle;
    object_type(heap, type);
    if (key != (uintptr_t)handle)
        vnv_fail(heap, VNV_ERR_STALE);
    return key;
}

/* Writes the defaults over zeros: into the line if there is one, and else to the block. */
static void put_defaults(vnv_heap *heap, const vnv_type *type, vnv_line_ *line, uint32_t block,
                         uint32_t size)
{
    uint32_t done = 0;
    while (done < size && type->kind != VNV_KIND_QUEUE && !heap->failure) {
        const bool is_element = done >= type->size;
        const void *defaults = is_element ? type->element_defaults : type->defaults;
        const uint16_t part = is_element ? type->element_size : type->size;
        if (!defaults && is_element)
            break;
        if (defaults && line)
            memmove(vnv_line_data_(line) + done, defaults, part);
        else if (defaults)
            vnv_write_bytes(heap, block + done, defaults, part);
        done += part;
    }
}

void vnv_object_write_defaults(vnv_heap *heap, const vnv_type *type, uint32_t block, uint32_t size)
{
    vnv_write_zeros(heap, block, size);
    put_defaults(heap, type, NULL, block, size);
    if (type->flags_ & VNV_HAS_LIST_) {
        const vnv_list_ *list = type->defaults;
        vnv_write_bytes(heap, block, list->bytes, list->size);
    }
}

uint32_t vnv_object_prepare(vnv_heap *heap, uint32_t size)
{
    /* A table that must grow may move a block. In resume mode no unpinned line may be dirty then:
     * waking would write it to the old place, behind the copy. */
    if (heap->on_persist && !heap->space.free_entry && vnv_blocks_gap(heap) < VNV_ENTRY_SIZE)
        vnv_swap_clean_all(heap);
    vnv_swap_reserve(heap, VNV_JOURNAL_COST);
    return vnv_table_prepare(heap, size);
}

uint32_t vnv_object_add(vnv_heap *heap, uint32_t key, uint32_t type, uint32_t size)
{
    const vnv_type *layout = &heap->schema->types[type & VNV_ENTRY_TYPE];
    vnv_line_ *line = NULL;
    if (heap->failure)
        return 0;

    /* An object starts out resident and dirty if it can, which spares storage its defaults. */
    if (!(type & VNV_ENTRY_ROOT)) {
        const vnv_line_spec wanted = {key, (uint16_t)type, (uint16_t)size, layout->align,
                                      VNV_EVICT_ANY};
        vnv_swap_reserve(heap, VNV_JOURNAL_COST + size + VNV_RANGE_OVERHEAD);
        line = vnv_swap_in(heap, &wanted, 0, 0);
        vnv_catch(heap, VNV_ERR_DIRTY_LIMIT);
        vnv_catch(heap, VNV_ERR_CACHE_FULL);
    }
    if (!line)
        vnv_object_write_defaults(heap, layout, heap->space.limbo, size);
    const bool added = vnv_table_add(heap, key, type);
    if (line && added) {
        memset(vnv_line_data_(line), 0, (size_t)size);
        put_defaults(heap, layout, line, 0, size);
        vnv_swap_make_dirty(heap, line, 0, (size_t)size);
        vnv_line_unpin(line, VNV_READS_);
        /* Making many objects must not pass for a scan, or for writes in a cycle. */
        heap->cache.evictions = heap->cache.cold_writes = 0;
    } else if (line) {
        vnv_lines_drop(heap, line);
    }
    return added ? key : 0;
}

vnv_status vnv_new(vnv_heap *heap, unsigned type, size_t length, vnv_handle *handle)
{
    vnv_status status = vnv_enter(heap);
    *handle = NULL;
    if (status != VNV_OK)
        return status;
    const vnv_type *layout = object_type(heap, type);
    if (layout) {
        const uint32_t size = layout->size + ((uint32_t)length * layout->element_size);
        if (length && !layout->element_size)
            vnv_fail(heap, VNV_ERR_RANGE);
        const vnv_line_spec wanted = {.size = (uint16_t)size, .align = layout->align};
        if (length > VNV_MAX_OBJECT_SIZE || size > VNV_MAX_OBJECT_SIZE ||
            !vnv_lines_could_hold(heap, &wanted))
            vnv_fail(heap, VNV_ERR_TOO_BIG);
        const uint32_t key = vnv_object_prepare(heap, size);
        *handle = (vnv_handle)(uintptr_t)vnv_object_add(heap, key, type, size);
    }
    return vnv_leave(heap);
}

bool vnv_object_remove(vnv_heap *heap, uint32_t key, vnv_entry entry)
{
    if (!vnv_table_remove(heap, vnv_handle_id(heap, key), entry))
        return false;
    vnv_line_ *line = vnv_lines_find(heap, key, entry.info & VNV_ENTRY_TYPE);
    if (line)
        vnv_lines_drop(heap, line);
    return true;
}

vnv_status vnv_delete(vnv_heap *heap, unsigned type, vnv_handle handle)
{
    if (!handle)
        return VNV_OK;
    vnv_status status = vnv_enter(heap);
    if (status != VNV_OK)
        return status;
    const uint32_t key = vnv_object_key(heap, type, handle);
    const vnv_line_ *line = vnv_lines_find(heap, key, type);
    if (line && (line->state & VNV_LINE_PINNED))
        vnv_fail(heap, VNV_ERR_CONFLICT);
    vnv_swap_reserve(heap, VNV_JOURNAL_COST);
    vnv_block_free_limbo(heap);
    const vnv_entry entry = vnv_table_resolve(heap, key, type);
    if (entry.info & VNV_ENTRY_ROOT)
        vnv_fail(heap, VNV_ERR_ROOT);
    vnv_object_remove(heap, key, entry);
    return vnv_leave(heap);
}

vnv_line_ *vnv_object_fetch(vnv_heap *heap, unsigned type, uint32_t key, size_t overwritten)
{
    vnv_line_ *line = vnv_swap_hit(heap, key, type);
    if (line || heap->failure)
        return line;
    const vnv_type *layout = &heap->schema->types[type];
    const uint32_t block = vnv_table_resolve(heap, key, type).block;
    const uint32_t size = vnv_block_size(heap, block);
    if (size < layout->size || size > (layout->element_size ? VNV_MAX_OBJECT_SIZE : layout->size))
        vnv_fail(heap, VNV_ERR_DAMAGED);
    if (size == overwritten)
        vnv_swap_reserve(heap, size + VNV_RANGE_OVERHEAD);
    heap->misses++;
    const vnv_line_spec wanted = {key, (uint16_t)type, (uint16_t)size, layout->align,
                                  VNV_EVICT_ANY};
    return vnv_swap_in(heap, &wanted, block, size == overwritten ? 0 : (size_t)size);
}
