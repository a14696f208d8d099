/* Asking whether an object is resident or dirty, and flushing or unloading it. None swaps it in. */
#include "../persist/gate.h"
#include "objects.h"

/* What to do with the object's line, if it has one. */
typedef enum action { LOOK, FLUSH, UNLOAD } action;

typedef struct facts {
    uint32_t size;
    bool is_resident;
    bool is_dirty;
} facts;

static vnv_status visit(vnv_heap *heap, unsigned type, vnv_handle handle, action what, facts *found)
{
    *found = (facts){0};
    vnv_status status = vnv_enter(heap);
    if (status != VNV_OK)
        return status;
    const uint32_t key = vnv_object_key(heap, type, handle);
    vnv_line_ *line = heap->failure ? NULL : vnv_lines_find(heap, key, type);
    if (!line) {
        found->size = vnv_block_size(heap, vnv_table_resolve(heap, key, type).block);
        return vnv_leave(heap);
    }
    *found = (facts){line->size, true, vnv_line_is_dirty(line)};
    if (what != LOOK) {
        if (line->state & (what == FLUSH ? VNV_LINE_BEING_WRITTEN : VNV_LINE_PINNED))
            vnv_fail(heap, VNV_ERR_CONFLICT);
        else if (found->is_dirty)
            vnv_swap_write_back(heap, line);
    }
    if (what == UNLOAD && !heap->failure)
        vnv_lines_drop(heap, line);
    return vnv_leave(heap);
}

vnv_status vnv_flush(vnv_heap *heap, unsigned type, vnv_handle handle)
{
    facts found;
    return visit(heap, type, handle, FLUSH, &found);
}

vnv_status vnv_unload(vnv_heap *heap, unsigned type, vnv_handle handle)
{
    facts found;
    return visit(heap, type, handle, UNLOAD, &found);
}

bool vnv_is_resident(vnv_heap *heap, unsigned type, vnv_handle handle)
{
    facts found;
    vnv_check_(heap, visit(heap, type, handle, LOOK, &found));
    return found.is_resident;
}

bool vnv_is_dirty(vnv_heap *heap, unsigned type, vnv_handle handle)
{
    facts found;
    vnv_check_(heap, visit(heap, type, handle, LOOK, &found));
    return found.is_dirty;
}

vnv_status vnv_length(vnv_heap *heap, unsigned type, vnv_handle handle, size_t *length)
{
    facts found;
    vnv_status status = visit(heap, type, handle, LOOK, &found);
    if (status != VNV_OK)
        return status;
    const vnv_type *layout = &heap->schema->types[type];
    if (found.size < layout->size || found.size > VNV_MAX_OBJECT_SIZE)
        return VNV_ERR_DAMAGED;
    *length = layout->element_size ? (size_t)(found.size - layout->size) / layout->element_size : 0;
    return VNV_OK;
}
