/* Finding the old object or range at an address, and the address that it gets. */
#include "destination.h"
#include "../migration/migrate.h"
#include "../migration/moves.h"
#include "plan.h"

#if VNV_HAS_FAR_POINTERS_

static const vnv_destination lost_target = {VNV_IS_LOST, VNV_NO_MATCH, 0};

/* The start of a part is a gap for good. */
static vnv_destination dangling(const vnv_part *part, uintptr_t pointer, bool could_revive)
{
    return (vnv_destination){VNV_DANGLES, VNV_NO_MATCH, could_revive ? part->start : pointer};
}

unsigned vnv_type_after(const vnv_walk *walk, const vnv_stored_object *object, unsigned *root)
{
    const vnv_heap *heap = walk->image.heap;
    const unsigned match = vnv_walk_match_of_type(walk, object->entry.info & VNV_ENTRY_TYPE);
    *root = vnv_move_of_object(walk, vnv_handle_id(heap, object->handle), object->entry.info);
    return *root == VNV_NO_MATCH ? match : heap->schema->roots[*root].type;
}

static vnv_destination in_root(vnv_walk *walk, unsigned root, vnv_whole whole, uint32_t offset,
                               vnv_pointee pointee)
{
    const vnv_heap *heap = walk->image.heap;
    whole.current = heap->schema->roots[root].type;
    const vnv_type *type = &heap->schema->types[whole.current];
    whole.size = type->length * type->element_size;
    offset = vnv_offset_after(walk, &whole, offset, pointee);
    if (offset == VNV_NO_OFFSET)
        return (vnv_destination){VNV_IS_LOST, root, 0};
    return (vnv_destination){VNV_FOLLOWS, root, vnv_range_of_root(heap, root) + offset};
}

/* The size that conversion gives an object. */
static uint32_t size_after(vnv_walk *walk, const vnv_whole *whole)
{
    const vnv_type *type = &walk->image.heap->schema->types[whole->current];
    const uint32_t from_end = walk->from_end;
    if (!type->element_size)
        return type->size;
    if (!(walk->types[whole->old] & VNV_TYPE_CHANGED))
        return whole->old_size;
    walk->from_end = whole->old_size;
    walk->elements = 0;
    vnv_walk_type(walk, whole->old, whole->current, 0, 0);
    walk->from_end = from_end;
    if (walk->elements > (VNV_MAX_OBJECT_SIZE - type->size) / type->element_size)
        vnv_fail(walk->image.heap, VNV_ERR_TOO_BIG);
    return type->size + (walk->elements * type->element_size);
}

static vnv_destination from_slot(vnv_walk *walk, const vnv_part *part, uintptr_t pointer,
                                 const vnv_slot *slot, vnv_pointee pointee)
{
    const vnv_old_image *image = &walk->image;
    vnv_stored_object object;
    unsigned root;
    if (!vnv_stored_object_at(part, vnv_view_of_old_objects(image), pointer, slot, &object))
        return dangling(part, pointer, !slot->is_gap);
    vnv_whole whole = {.old_size = object.size, .old = object.entry.info & VNV_ENTRY_TYPE};
    whole.current = (uint16_t)vnv_type_after(walk, &object, &root);
    if (vnv_old_type_word(image, whole.old, VNV_SCHEMA_TYPE_KIND) != VNV_KIND_OBJECT)
        return dangling(part, pointer, true);
    if (whole.current == VNV_TYPE_GONE || image->heap->failure)
        return lost_target;
    if (root != VNV_NO_MATCH)
        return in_root(walk, root, whole, slot->offset, pointee);

    whole.size = size_after(walk, &whole);
    const uint32_t offset = vnv_offset_after(walk, &whole, slot->offset, pointee);
    if (offset == VNV_NO_OFFSET || image->heap->failure)
        return lost_target;
    const uintptr_t start = vnv_address_of_object(part, object.handle, whole.size);
    if (!start)
        vnv_fail(image->heap, VNV_ERR_TOO_BIG);
    return (vnv_destination){VNV_FOLLOWS, VNV_NO_MATCH, start + offset};
}

static bool is_in_planned_range(const vnv_heap *heap, uintptr_t pointer)
{
    for (unsigned root = 0; root < heap->schema->root_count; root++) {
        const vnv_type *type = &heap->schema->types[heap->schema->roots[root].type];
        if (pointer - vnv_range_of_root(heap, root) <= (uintptr_t)type->length * type->element_size)
            return true;
    }
    return false;
}

static vnv_destination from_range(vnv_walk *walk, const vnv_part *part, uintptr_t pointer,
                                  vnv_pointee pointee)
{
    const vnv_old_image *image = &walk->image;
    for (unsigned root = 0; root < image->roots.count; root++) {
        const uintptr_t start = vnv_old_range_start(image, root);
        if (!start || start > pointer)
            continue;
        const uint32_t type = vnv_old_root_type(image, root);
        vnv_field old;
        vnv_field_of(image, VNV_OLD, type, &old);
        if (pointer - start > old.node.size)
            continue;
        const unsigned match = vnv_match_of_root(walk, root);
        if (match == VNV_NO_MATCH || image->heap->failure)
            return lost_target;
        const vnv_whole whole = {.old_size = old.node.size, .old = (uint16_t)type};
        return in_root(walk, match, whole, (uint32_t)(pointer - start), pointee);
    }
    return dangling(part, pointer, is_in_planned_range(image->heap, pointer));
}

vnv_destination vnv_destination_of(vnv_walk *walk, const vnv_part *part, uintptr_t pointer,
                                   vnv_pointee pointee)
{
    vnv_slot slot;
    if (pointer - part->start >= vnv_part_size(part))
        return dangling(part, pointer, false);
    if (vnv_slot_at(part, pointer, &slot))
        return from_slot(walk, part, pointer, &slot, pointee);
    return from_range(walk, part, pointer, pointee);
}

#endif
