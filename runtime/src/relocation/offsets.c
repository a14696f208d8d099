/* Goes down through an old value and its match to one byte, from the top, so it needs no stack. */
#include "offsets.h"

#if VNV_HAS_FAR_POINTERS_

/* The current schema bounds the descent. Below a value that is dropped, this does. */
#define MAX_DROPPED_DEPTH 64U

/* A value on the way down. Offsets count from the start of the whole. */
typedef struct spot {
    unsigned old;
    unsigned current; /* VNV_NO_MATCH if it is dropped */
    vnv_field before, after;
    uint32_t from, from_end;
    uint32_t to, to_end;
    bool is_member;
} spot;

typedef enum likelihood { NOT_MEANT, SOME_VALUE, THE_POINTEE } likelihood;

typedef struct meaning {
    likelihood rank;
    uint32_t offset;
} meaning;

uint32_t vnv_old_member_size(const vnv_old_image *image, vnv_node_list members,
                             const vnv_node *member, uint32_t end)
{
    if (member->size)
        return member->size;
    for (unsigned i = 0; i < members.count; i++) {
        vnv_field other;
        vnv_field_of(image, VNV_OLD, members.first + i, &other);
        if (other.node.offset > member->offset)
            end = vnv_min(end, other.node.offset);
    }
    return end > member->offset ? end - member->offset : 0;
}

/* Their bytes are kept as they are, or not at all. */
static bool is_opaque(const vnv_node *node)
{
    return node->kind == VNV_NODE_UNION_ || node->kind == VNV_NODE_ARENA_;
}

static bool is_dropped(vnv_walk *walk, const spot *at)
{
    const vnv_node *before = &at->before.node;
    if (vnv_family_of(&at->before) != vnv_family_of(&at->after) || at->after.bits)
        return true;
    if (before->kind == VNV_NODE_ARENA_)
        return before->size > at->after.node.size;
    return before->kind == VNV_NODE_UNION_ && walk->has_lost_union &&
           vnv_walk_type(walk, at->old, at->current, 0, 0);
}

/* Loads the match, and adds its offset to at->to. */
static void load_match(vnv_walk *walk, spot *at, unsigned current)
{
    at->current = current;
    if (current == VNV_NO_MATCH)
        return;
    vnv_field_of(&walk->image, VNV_CURRENT, current, &at->after);
    at->to += at->after.node.offset;
    at->to_end = at->to + at->after.node.size;
    if (is_dropped(walk, at))
        at->current = VNV_NO_MATCH;
}

static bool enter_member_at(vnv_walk *walk, spot *at, uint32_t byte)
{
    const vnv_old_image *image = &walk->image;
    const vnv_node_list members = at->before.node.children;
    const vnv_node *member = &at->before.node;
    for (unsigned i = 0; i < members.count; i++) {
        vnv_field_of(image, VNV_OLD, members.first + i, &at->before);
        if (at->before.bits || member->offset > byte - at->from)
            continue;
        const uint32_t inside = byte - at->from - member->offset;
        const uint32_t size = vnv_old_member_size(image, members, member, at->from_end - at->from);
        if (inside && inside >= size) /* a flexible member has a start even if it is empty */
            continue;
        const vnv_node_list matches = at->after.node.children;
        const unsigned match =
            at->current == VNV_NO_MATCH ? VNV_NO_MATCH : vnv_find_match(image, members, i, matches);
        at->old = members.first + i;
        at->from += member->offset;
        at->from_end = at->from + size;
        at->is_member = true;
        load_match(walk, at, match == VNV_NO_MATCH ? match : matches.first + match);
        return true;
    }
    return false;
}

static bool enter_element_at(vnv_walk *walk, spot *at, uint32_t byte)
{
    const uint32_t room = at->after.node.size; /* 0 if it is flexible */
    at->old = at->before.node.children.first;
    vnv_field_of(&walk->image, VNV_OLD, at->old, &at->before);
    const uint32_t stride = at->before.node.size;
    if (!stride || (byte >= at->from_end && byte != at->from))
        return false;
    const uint32_t index = (byte - at->from) / stride;
    at->from += index * stride;
    at->from_end = at->from + stride;
    at->is_member = false;
    if (at->current == VNV_NO_MATCH)
        return true;
    load_match(walk, at, at->after.node.children.first);
    if (room && index >= room / at->after.node.size)
        at->current = VNV_NO_MATCH;
    at->to += index * at->after.node.size;
    at->to_end = at->to + at->after.node.size;
    return true;
}

static void start_at_top(vnv_walk *walk, const vnv_whole *whole, spot *at)
{
    *at = (spot){.old = whole->old, .from_end = whole->old_size};
    vnv_field_of(&walk->image, VNV_OLD, whole->old, &at->before);
    vnv_field_of(&walk->image, VNV_CURRENT, whole->current, &at->after);
    const bool moves = vnv_node_is_compound(&at->before.node) && /* from a root to a variable */
                       at->after.node.kind == VNV_NODE_ARRAY_;
    load_match(walk, at, moves ? at->after.node.children.first : whole->current);
    at->to_end = whole->size;
}

static bool was_of_pointee_type(const vnv_walk *walk, const vnv_node *value, vnv_pointee pointee)
{
    vnv_field type;
    if (pointee.old == VNV_NO_NODE_)
        return false;
    vnv_field_of(&walk->image, VNV_OLD, pointee.old, &type);
    return value->kind == type.node.kind && value->size == type.node.size &&
           (!vnv_node_is_compound(value) || value->children.first == type.node.children.first);
}

/* Between single values of one size, a pointer may have been cast. */
static bool suits_pointee_type(const vnv_walk *walk, const vnv_node *value, vnv_pointee pointee)
{
    vnv_node type;
    if (pointee.current == VNV_NO_NODE_)
        return true;
    vnv_current_node(walk->image.heap, pointee.current, &type);
    return value->size == type.size &&
           (!vnv_node_is_compound(value) || value->children.first == type.children.first);
}

/* What this offset means, if it is in this value or at one of its ends, to this value alone. */
static meaning meaning_in(const vnv_walk *walk, const spot *at, uint32_t offset, bool as_end,
                          vnv_pointee pointee)
{
    const vnv_node *before = &at->before.node;
    const bool is_single = before->kind != VNV_NODE_STRUCT_ && before->kind != VNV_NODE_ARRAY_;
    meaning found = {SOME_VALUE, at->to + (offset - at->from)};
    bool is_kept = at->current != VNV_NO_MATCH;
    if (is_opaque(before)) {
        found.rank = as_end || pointee.old == VNV_NO_NODE_ ? SOME_VALUE : THE_POINTEE;
    } else if (offset != (as_end ? at->from_end : at->from)) {
        found.rank = is_single ? SOME_VALUE : NOT_MEANT;
        is_kept = is_kept && before->size == at->after.node.size;
    } else {
        found.offset = as_end ? at->to_end : at->to;
        if (!(as_end && at->is_member) && was_of_pointee_type(walk, before, pointee)) {
            found.rank = THE_POINTEE;
            is_kept = is_kept && suits_pointee_type(walk, &at->after.node, pointee);
        } else if (as_end && before->kind == VNV_NODE_ARRAY_) {
            found.rank = NOT_MEANT;
        }
    }
    return (meaning){found.rank, is_kept ? found.offset : VNV_NO_OFFSET};
}

/* The likeliest meaning among the values that hold the byte at this offset, or the one before. */
static meaning find_meaning(vnv_walk *walk, const vnv_whole *whole, uint32_t offset, bool as_end,
                            vnv_pointee pointee)
{
    const uint32_t byte = offset - as_end;
    meaning best = {NOT_MEANT, VNV_NO_OFFSET};
    spot at;
    start_at_top(walk, whole, &at);
    for (unsigned dropped = 0; dropped < MAX_DROPPED_DEPTH && !walk->image.heap->failure;) {
        const meaning found = meaning_in(walk, &at, offset, as_end, pointee);
        const unsigned kind = at.before.node.kind;
        if (found.rank > best.rank)
            best = found;
        if (best.rank == THE_POINTEE ||
            !((kind == VNV_NODE_STRUCT_ && enter_member_at(walk, &at, byte)) ||
              (kind == VNV_NODE_ARRAY_ && enter_element_at(walk, &at, byte))))
            break;
        dropped += at.current == VNV_NO_MATCH;
    }
    return best;
}

uint32_t vnv_offset_after(vnv_walk *walk, const vnv_whole *whole, uint32_t offset,
                          vnv_pointee pointee)
{
    meaning best = find_meaning(walk, whole, offset, false, pointee);
    if (offset && best.rank != THE_POINTEE) {
        const meaning end = find_meaning(walk, whole, offset, true, pointee);
        if (end.rank > best.rank)
            best = end;
    }
    /* Padding and bit-fields stay where they are only if everything does. */
    const bool is_unchanged = walk->types[whole->old] == whole->current;
    return best.rank == NOT_MEANT && is_unchanged ? offset : best.offset;
}

#endif
