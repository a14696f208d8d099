/* Walks through each old object beside its match, and skips the numbers. */
#include "holders.h"
#include "../containers/segments.h"
#include "../migration/migrate.h"
#include "../migration/moves.h"
#include "destination.h"
#include "plan.h"

#if VNV_HAS_FAR_POINTERS_

/* In this walk, a level counts as changed once a holder has been found in it. */
typedef struct visit {
    vnv_walk *walk;
    const vnv_part *part;
    vnv_pass pass;
} visit;

static void visit_pointer(const visit *round, const vnv_level *level)
{
    vnv_walk *walk = round->walk;
    vnv_heap *heap = walk->image.heap;
    const vnv_pointee pointee = {walk->old.node.children.first, walk->current.node.children.first};
    uintptr_t pointer = 0;
    if (walk->old.node.size != sizeof pointer)
        vnv_fail(heap, VNV_ERR_SCHEMA);
    vnv_old_object_read(&walk->image, level->from, &pointer, sizeof pointer);
    const vnv_destination found = vnv_destination_of(walk, round->part, pointer, pointee);
    if (round->pass != VNV_CHECK && found.address != pointer)
        vnv_write_bytes(heap, round->pass == VNV_REWRITE_OLD ? level->from : level->to,
                        &found.address, sizeof found.address);
    if (round->pass == VNV_CHECK && found.prospect == VNV_IS_LOST)
        vnv_walk_lose(walk, VNV_NO_MATCH);
}

/* The word may as well be a number, so it is never changed. */
static void check_word(void *ctx, uintptr_t word)
{
    const visit *round = ctx;
    const vnv_pointee unknown = {VNV_NO_NODE_, VNV_NO_NODE_};
    const vnv_destination found = vnv_destination_of(round->walk, round->part, word, unknown);
    if (found.prospect == VNV_DANGLES || found.address == word)
        return;
    vnv_walk_lose(round->walk, VNV_NO_MATCH);
    if (found.root != VNV_NO_MATCH)
        vnv_plan_to_give_up(round->part->heap, found.root);
}

static bool may_hold_pointers(const vnv_node *node)
{
    return node->kind > VNV_NODE_HANDLE_;
}

static bool next_holding_member(vnv_walk *walk, vnv_level *level)
{
    const vnv_node old = walk->old.node;
    const vnv_node current = walk->current.node;
    while (level->next < old.children.count && !walk->image.heap->failure) {
        const unsigned position = (unsigned)level->next++;
        vnv_field member;
        vnv_field_of(&walk->image, VNV_OLD, old.children.first + position, &member);
        if (!may_hold_pointers(&member.node))
            continue;
        const unsigned match =
            vnv_find_match(&walk->image, old.children, position, current.children);
        if (match == VNV_NO_MATCH)
            continue;
        vnv_walk_descend(walk, old.children.first + position, current.children.first + match,
                         level->from, level->to);
        /* An anonymous union has no steps to count, and keeps its size there. */
        if (vnv_node_is_anonymous(&member.node))
            walk->level->next =
                vnv_min(vnv_old_member_size(&walk->image, old.children, &member.node, old.size),
                        current.size);
        return true;
    }
    return false;
}

/* The first element shows whether the others hold anything. */
static bool next_holding_element(vnv_walk *walk, vnv_level *level)
{
    const vnv_node old = walk->old.node;
    const vnv_node current = walk->current.node;
    vnv_walk_load(walk, old.children.first, current.children.first);
    const uint32_t old_stride = walk->old.node.size;
    const uint32_t stride = walk->current.node.size;
    if (!old_stride || !may_hold_pointers(&walk->old.node) || (level->next && !level->changed))
        return false;
    const uint32_t had = (old.size ? old.size : walk->from_end - level->from) / old_stride;
    if (level->next >= vnv_min(had, current.size ? current.size / stride : VNV_MAX_OBJECT_SIZE))
        return false;
    const uint32_t index = level->next++;
    vnv_walk_descend(walk, old.children.first, current.children.first,
                     level->from + (index * old_stride), level->to + (index * stride));
    return true;
}

/* False once the innermost level is finished. */
static bool take_step(visit *round, vnv_level *level)
{
    vnv_walk *walk = round->walk;
    vnv_walk_load(walk, level->old, level->current);
    const unsigned kind = walk->current.node.kind;
    if (kind != walk->old.node.kind)
        return vnv_is_move(walk, level) && vnv_moves_advance(walk, level);
    if (kind == VNV_NODE_STRUCT_)
        return next_holding_member(walk, level);
    if (vnv_node_has_elements(&walk->current.node))
        return next_holding_element(walk, level);

    const uint32_t size = vnv_min(walk->old.node.size, walk->current.node.size);
    if (kind == VNV_NODE_POINTER_)
        visit_pointer(round, level);
    else if (round->pass == VNV_CHECK)
        vnv_visit_words(walk->image.heap, kind, level->from, size ? size : level->next, check_word,
                        round);
    else
        return false;
    for (; level != walk->end; level++)
        level->changed = true;
    return false;
}

static void visit_value(visit *round, unsigned old, unsigned current, uint32_t from, uint32_t size,
                        uint32_t to)
{
    vnv_walk *walk = round->walk;
    walk->from_end = from + size;
    vnv_walk_descend(walk, old, current, from, to);
    while (walk->level != walk->end && !walk->image.heap->failure) {
        if (!walk->level->next)
            walk->level->changed = false;
        if (!take_step(round, walk->level))
            walk->level++;
    }
}

/* What is left in an empty slot of a queue cannot be lost, but is rewritten like the rest. */
static void visit_object(visit *round, uint32_t id, const vnv_stored_object *object)
{
    vnv_walk *walk = round->walk;
    vnv_heap *heap = walk->image.heap;
    unsigned root;
    const unsigned old = object->entry.info & VNV_ENTRY_TYPE;
    const unsigned current = vnv_type_after(walk, object, &root);
    if (current == VNV_TYPE_GONE)
        return;
    const uint32_t from = object->entry.block;
    const uint32_t to = round->pass == VNV_REWRITE_CONVERTED ? vnv_table_block(heap, id) : from;
    const bool is_root = object->entry.info & VNV_ENTRY_ROOT;
    if (heap->schema->types[current].kind != VNV_KIND_QUEUE) {
        vnv_field_of(&walk->image, VNV_OLD, old, &walk->old);
        if (object->size < walk->old.node.size)
            vnv_fail(heap, VNV_ERR_DAMAGED);
        visit_value(round, old, current, from, object->size, to);
    } else if (is_root && round->pass == VNV_CHECK) {
        const uint32_t stride = vnv_old_type_word(&walk->image, old, VNV_SCHEMA_TYPE_SIZES) >> 16;
        for (vnv_elements run = {.type = old, .stride = stride};
             vnv_segments_next_elements(heap, from, &run);)
            visit_value(round, old, current, run.address, run.size, run.address);
    } else if (!is_root && round->pass != VNV_CHECK && object->size > VNV_SEGMENT_LINKS) {
        visit_value(round, old, current, from + VNV_SEGMENT_LINKS, object->size - VNV_SEGMENT_LINKS,
                    to + VNV_SEGMENT_LINKS);
    }
}

void vnv_visit_holders(vnv_walk *walk, const vnv_part *part, vnv_pass pass)
{
    vnv_heap *heap = walk->image.heap;
    visit round = {walk, part, pass};
    vnv_stored_object object;
    for (uint32_t id = 1; id <= heap->space.entry_count && !heap->failure; id++)
        if (vnv_stored_object_of(heap, vnv_view_of_old_objects(&walk->image), id, &object))
            visit_object(&round, id, &object);
}

#endif
