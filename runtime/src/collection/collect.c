/* Collection: mark and sweep, in the store.
 *
 * The marks, and the list of objects that wait to be scanned, are kept in the footers of their
 * blocks, so a full device is no hindrance. A checkpoint may fall anywhere: each collection clears
 * the marks first, and deletes nothing before it has set them all. */
#include "../containers/segments.h"
#include "../persist/gate.h"
#include "references.h"

/* The mark, in a footer. The rest of a marked footer is twice the ID of the next object that waits
 * to be scanned. An unmarked footer is twice the object's own ID. */
#define REACHED UINT32_C(0x80000000)

typedef struct collection {
    vnv_keeper_ keeper;
    uint32_t waiting; /* the first of the list, or 0 */
} collection;

typedef struct object {
    vnv_entry entry;
    const vnv_type *type;
    uint32_t size;
    uint32_t footer;
} object;

/* False if the ID is unused, or is a queue's segment, which lives as long as its queue. */
static bool look_up(vnv_heap *heap, uint32_t id, object *found)
{
    found->entry = vnv_table_entry(heap, id);
    if (!vnv_entry_is_used(found->entry))
        return false;
    const uint32_t type = found->entry.info & VNV_ENTRY_TYPE;
    found->size = vnv_block_size(heap, found->entry.block);
    found->footer = vnv_read_word(heap, vnv_block_footer(found->entry.block, found->size));
    if (type >= heap->schema->type_count || found->size < heap->schema->types[type].size)
        vnv_fail(heap, VNV_ERR_DAMAGED);
    if (heap->failure)
        return false;
    found->type = &heap->schema->types[type];
    return found->type->kind == VNV_KIND_OBJECT || (found->entry.info & VNV_ENTRY_ROOT);
}

/* Through the journal, since the allocator would misread a footer that a failed write tore. */
static void set_footer(vnv_heap *heap, const object *owner, uint32_t footer)
{
    if (footer == owner->footer)
        return;
    vnv_journal_stage(heap, vnv_block_footer(owner->entry.block, owner->size), footer);
    vnv_journal_publish(heap);
}

static void mark(collection *pass, uint32_t id, const object *reached)
{
    set_footer(pass->keeper.heap, reached, REACHED | (2 * pass->waiting));
    pass->waiting = id;
}

/* Whatever is not the handle of a live object leads nowhere. */
static void keep(vnv_keeper_ *keeper, uintptr_t handle)
{
    vnv_heap *heap = keeper->heap;
    object target;
    const uint32_t id = vnv_handle_id(heap, (uint32_t)handle);
    if (look_up(heap, id, &target) && !(target.footer & REACHED) &&
        vnv_handle_of(heap, id, target.entry.info) == handle)
        mark((collection *)keeper, id, &target);
}

/* Follows the references in the bytes of a slice. Only handles, unless the heap has pointers. */
static void follow(vnv_keeper_ *keeper, unsigned kind, uint32_t address, uint32_t size)
{
    const struct vnv_stored_pointers_ *pointers = keeper->heap->schema->generated_->pointers;
    if (pointers) {
        pointers->trace(keeper, kind, address, size);
        return;
    }
    for (; size >= sizeof(vnv_handle); size--, address++) {
        vnv_handle handle = NULL;
        vnv_read_bytes(keeper->heap, address, (void *)&handle, sizeof(vnv_handle));
        keep(keeper, (uintptr_t)handle);
    }
}

/* Follows the references in `size` bytes that hold one value of this node, or its elements. */
static void scan(collection *pass, unsigned index, uint32_t address, uint32_t size)
{
    vnv_heap *heap = pass->keeper.heap;
    vnv_node node;
    vnv_current_node(heap, index, &node);
    while (vnv_node_has_elements(&node))
        vnv_current_node(heap, node.children.first, &node);
    for (uint32_t offset = 0; offset < node.size && !heap->failure;) {
        heap->safe_point(heap);
        const vnv_slice slice = vnv_slice_at(heap, &node, offset);
        for (uint32_t start = 0;
             slice.kind >= VNV_NODE_HANDLE_ && size - start >= node.size && !heap->failure;
             start += node.size)
            follow(&pass->keeper, slice.kind, address + start + offset, slice.end - offset);
        offset = slice.end;
    }
}

/* Scans only the slots that hold an element. The others may hold what was popped long ago. */
static void scan_queue(collection *pass, unsigned type, uint32_t header)
{
    vnv_elements elements = {.type = type,
                             .stride = pass->keeper.heap->schema->types[type].element_size};
    while (vnv_segments_next_elements(pass->keeper.heap, header, &elements))
        scan(pass, type, elements.address, elements.size);
}

static void scan_object(collection *pass, const object *reached)
{
    const vnv_type *type = reached->type;
    const unsigned index = reached->entry.info & VNV_ENTRY_TYPE;
    const uint32_t block = reached->entry.block;
    if (type->kind == VNV_KIND_QUEUE) {
        scan_queue(pass, index, block);
        return;
    }
    scan(pass, index, block, type->size ? type->size : reached->size);
    if (type->size && type->element_size) {
        vnv_node node;
        vnv_current_node(pass->keeper.heap, index, &node);
        const unsigned flexible = node.children.first + node.children.count - 1U;
        scan(pass, flexible, block + type->size, reached->size - type->size);
    }
}

static void mark_all(vnv_heap *heap)
{
    collection pass = {{heap, keep}, 0};
    object found;
    for (uint32_t id = heap->space.entry_count; id && !heap->failure; id--) {
        if (!look_up(heap, id, &found))
            continue;
        if (found.entry.info & VNV_ENTRY_ROOT)
            mark(&pass, id, &found);
        else
            set_footer(heap, &found, 2 * id);
    }
    /* A list that is longer than the table, or breaks off, has blocks that overlap. */
    for (uint32_t left = heap->space.entry_count; pass.waiting; left--) {
        if (!left || !look_up(heap, pass.waiting, &found) || !(found.footer & REACHED)) {
            vnv_fail(heap, VNV_ERR_DAMAGED);
            return;
        }
        pass.waiting = (found.footer - REACHED) / 2;
        scan_object(&pass, &found);
    }
}

static uint32_t sweep(vnv_heap *heap)
{
    uint32_t deleted = 0;
    object found;
    for (uint32_t id = heap->space.entry_count; id && !heap->failure; id--) {
        if (!look_up(heap, id, &found))
            continue;
        if (found.footer & REACHED) {
            set_footer(heap, &found, 2 * id);
        } else {
            vnv_block_free_limbo(heap);
            deleted +=
                vnv_object_remove(heap, vnv_handle_of(heap, id, found.entry.info), found.entry);
        }
    }
    return deleted;
}

/* Returns how many objects it has deleted. */
static uint32_t collect(vnv_heap *heap)
{
    if (!heap->schema->generated_)
        vnv_fail(heap, VNV_ERR_CONFIG);
    if (vnv_lines_any_pinned(heap))
        vnv_fail(heap, VNV_ERR_CONFLICT);
    /* From here on the store has every handle, and the journal has the dirty limit to itself. */
    if (!heap->failure)
        vnv_swap_clean_all(heap);
    mark_all(heap);
    return sweep(heap);
}

vnv_status vnv_collect(vnv_heap *heap, uint32_t *deleted)
{
    uint32_t count = 0;
    vnv_status status = vnv_enter(heap);
    if (status == VNV_OK) {
        count = collect(heap);
        status = vnv_leave(heap);
    }
    if (deleted)
        *deleted = count;
    return status;
}
