/* Deciding which ranges are kept, and carrying the range table over. */
#include "plan.h"
#include "../migration/migrate.h"

#if VNV_HAS_FAR_POINTERS_

uintptr_t vnv_old_range_word(const vnv_old_image *image, uint32_t offset)
{
    if (image->range_table == image->handles)
        return 0;
    const uint64_t high = vnv_old_schema_word(image, image->range_table + offset + 4);
    const uint64_t word = high << 32 | vnv_old_schema_word(image, image->range_table + offset);
    if (word != (uintptr_t)word)
        vnv_fail(image->heap, VNV_ERR_VERSION);
    return (uintptr_t)word;
}

static const vnv_type *layout_of_root(const vnv_heap *heap, unsigned root)
{
    return &heap->schema->types[heap->schema->roots[root].type];
}

static void plan(const vnv_heap *heap, unsigned root, uintptr_t start)
{
    if (layout_of_root(heap, root)->kind == VNV_KIND_ARRAY)
        ((vnv_range_ *)heap->schema->roots[root].variable)->far = start;
}

void vnv_plan_to_give_up(const vnv_heap *heap, unsigned root)
{
    plan(heap, root, 0);
}

/* An arena is full of pointers into itself that nothing can find. So it stays where it is, unless
 * it is emptied. */
static bool keeps_range(const vnv_walk *walk, unsigned root, const vnv_type *type)
{
    const vnv_old_image *image = &walk->image;
    const uintptr_t room = vnv_old_range_word(image, vnv_range_table_size(root) + VNV_RANGE_ROOM);
    const bool fits = vnv_least_room(type->length * type->element_size) <= room;
    vnv_field old;
    vnv_field_of(image, VNV_OLD, vnv_old_root_type(image, root), &old);
    const bool was_arena = old.node.kind == VNV_NODE_ARENA_;
    if (!(type->flags_ & VNV_IS_ARENA_))
        return fits && !was_arena;
    if (was_arena && !fits)
        vnv_fail(image->heap, VNV_ERR_TOO_BIG);
    return was_arena && old.node.size <= type->length;
}

vnv_part *vnv_plan_kept_ranges(const vnv_walk *walk)
{
    const vnv_old_image *image = &walk->image;
    vnv_heap *heap = image->heap;
    const uintptr_t start = vnv_old_range_word(image, VNV_PART_START);
    const uintptr_t size = vnv_old_range_word(image, VNV_PART_SIZE);
    if (!start || heap->failure)
        return NULL;
    vnv_part *part = vnv_take_stored_part(heap, start, size);
    if (!part)
        vnv_fail(heap, VNV_ERR_CONFIG);

    for (unsigned root = 0; root < heap->schema->root_count; root++)
        plan(heap, root, 0);
    for (unsigned root = 0; root < image->roots.count && !heap->failure; root++) {
        const uintptr_t range = vnv_old_range_start(image, root);
        const unsigned match = range ? vnv_match_of_root(walk, root) : VNV_NO_MATCH;
        if (match != VNV_NO_MATCH && keeps_range(walk, root, layout_of_root(heap, match)))
            plan(heap, match, range);
    }
    return heap->failure ? NULL : part;
}

void vnv_plan_fresh_ranges(const vnv_walk *walk, vnv_part *part)
{
    const vnv_heap *heap = part->heap;
    uintptr_t next = vnv_old_range_word(&walk->image, VNV_NEXT_RANGE);
    for (unsigned root = 0; root < heap->schema->root_count; root++) {
        const vnv_type *type = layout_of_root(heap, root);
        if (type->kind == VNV_KIND_ARRAY && !vnv_range_of_root(heap, root)) {
            plan(heap, root, next);
            next += vnv_room_for_range(part, next, type);
        }
    }
}

void vnv_plan_write(const vnv_walk *walk, uint32_t table_end)
{
    const vnv_old_image *image = &walk->image;
    vnv_heap *heap = image->heap;
    const uint32_t table = table_end - vnv_range_table_size(heap->schema->root_count);
    const uint32_t old_table = image->block + image->range_table;
    vnv_copy_bytes(heap, table, VNV_COMMITTED, old_table, VNV_RANGE_TABLE_HEAD);
    for (unsigned root = 0; root < image->roots.count && !heap->failure; root++) {
        const uintptr_t range = vnv_old_range_start(image, root);
        const unsigned match = range ? vnv_match_of_root(walk, root) : VNV_NO_MATCH;
        if (match != VNV_NO_MATCH && vnv_range_of_root(heap, match) == range)
            vnv_copy_bytes(heap, table + vnv_range_table_size(match), VNV_COMMITTED,
                           old_table + vnv_range_table_size(root), VNV_RANGE_ENTRY_SIZE);
    }
}

#endif
