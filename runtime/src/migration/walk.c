#include "walk.h"
#include "../allocation/table.h"
#include "../cache/lines.h"
#include "values.h"

void vnv_walk_begin(vnv_walk *walk, vnv_heap *heap, const vnv_config *config)
{
    uint8_t *cache = (uint8_t *)heap->cache.base;
    const size_t size = (size_t)heap->cache.end * 8;
    vnv_level *end = (vnv_level *)(void *)(cache + size);
    *walk = (vnv_walk){.config = config, .types = (void *)cache, .end = end, .level = end};
    VNV_UNPOISON(cache, size);
    vnv_former_open(&walk->former, heap);

    const size_t types = walk->former.types.count;
    if (types > size / sizeof *walk->types)
        vnv_fail(heap, VNV_ERR_TOO_BIG);
    else
        vnv_former_keep_copy(&walk->former, (uint8_t *)(walk->types + types),
                             size - (types * sizeof *walk->types));
}

unsigned vnv_walk_heir_of_type(const vnv_walk *walk, uint32_t type)
{
    if (type >= walk->former.types.count)
        vnv_fail(walk->former.heap, VNV_ERR_DAMAGED);
    return walk->former.heap->failure ? VNV_TYPE_GONE : walk->types[type] & ~VNV_TYPE_CHANGED;
}

/* Elements have no name, and add nothing. */
static size_t add_to_path(const vnv_walk *walk, size_t length, vnv_side side, unsigned index)
{
    char *path = walk->config->loss->field;
    const size_t room = sizeof walk->config->loss->field - 1;
    vnv_field field;
    vnv_former_field(&walk->former, side, index, &field);
    for (uint32_t at = field.node.name; length < room; at++) {
        const uint8_t letter = vnv_former_letter(&walk->former, side, at);
        if (!vnv_is_in_name(letter))
            break;
        if (at == field.node.name && length)
            path[length++] = '.';
        path[length] = (char)letter;
        length += length < room;
    }
    path[length] = 0;
    return length;
}

void vnv_walk_lose(vnv_walk *walk, unsigned stored)
{
    vnv_heap *heap = walk->former.heap;
    if (walk->level != walk->end)
        walk->level->changed = true;
    if (walk->in_union || walk->has_lost || heap->failure)
        return;
    walk->has_lost = true;
    if (walk->config->loss) {
        size_t length = 0;
        for (const vnv_level *level = walk->end; level != walk->level;)
            length = add_to_path(walk, length, VNV_OWN, (--level)->own);
        if (stored != VNV_NO_HEIR)
            add_to_path(walk, length, VNV_FORMER, stored);
    }
    if (!walk->config->accept_loss)
        vnv_fail(heap, VNV_ERR_LOSS);
}

static void load_fields(vnv_walk *walk, unsigned old, unsigned own)
{
    vnv_former_field(&walk->former, VNV_FORMER, old, &walk->old);
    vnv_former_field(&walk->former, VNV_OWN, own, &walk->own);
}

/* The offsets of the two nodes are added to `from` and `to`. */
static void descend(vnv_walk *walk, unsigned old, unsigned own, uint32_t from, uint32_t to)
{
    vnv_former *former = &walk->former;
    const size_t room = (size_t)((uint8_t *)walk->level - former->copy);
    if (room < sizeof(vnv_level)) {
        vnv_fail(former->heap, VNV_ERR_TOO_BIG);
        return;
    }
    if (former->copied > room - sizeof(vnv_level))
        former->copied = room - sizeof(vnv_level);
    load_fields(walk, old, own);
    *--walk->level = (vnv_level){
        .from = from + walk->old.node.offset,
        .to = to + walk->own.node.offset,
        .old = (uint16_t)old,
        .own = (uint16_t)own,
        .changed = walk->old.node.size != walk->own.node.size ||
                   walk->old.low_bit != walk->own.low_bit || walk->old.bits != walk->own.bits,
    };
}

/* Members of an anonymous record count from the record around it. */
static uint32_t origin(const vnv_node *record, uint32_t address)
{
    return record->size ? address : address - record->offset;
}

static bool next_member(vnv_walk *walk, vnv_level *level)
{
    const vnv_run old = walk->old.node.children;
    const vnv_run own = walk->own.node.children;
    while (level->next < old.count && !walk->former.heap->failure) {
        const unsigned position = (unsigned)level->next++;
        const unsigned heir = vnv_find_heir(&walk->former, old, position, own);
        if (heir != position)
            level->changed = true;
        if (heir != VNV_NO_HEIR) {
            descend(walk, old.first + position, own.first + heir,
                    origin(&walk->old.node, level->from), origin(&walk->own.node, level->to));
            return true;
        }
        vnv_walk_lose(walk, old.first + position);
    }
    if (old.count != own.count)
        level->changed = true;
    return false;
}

/* For a union and the records in it. A union is copied only if nothing in it has changed. It is
 * walked first to see that, up to the first change, unless the survey has found none in any. */
static bool next_in_union(vnv_walk *walk, vnv_level *level, bool converts)
{
    if (!walk->in_union) {
        const bool is_kept = walk->is_surveyed && !walk->has_lost_union;
        if (is_kept && !converts)
            return false;
        walk->in_union = level;
        walk->writes = is_kept;
    }
    if (walk->writes && walk->own.node.size)
        vnv_former_copy(&walk->former, level->to, level->from, walk->own.node.size);
    else if (!level->changed && next_member(walk, level))
        return true;
    if (walk->in_union != level)
        return false;
    if (converts && !walk->writes && !level->changed) {
        walk->writes = true;
        level->next = 0;
        return true;
    }
    walk->in_union = NULL;
    walk->writes = converts;
    if (level->changed) {
        walk->has_lost_union = true;
        vnv_walk_lose(walk, VNV_NO_HEIR);
    }
    return false;
}

/* The first element shows whether the others must be walked too, or can be copied at one go. */
static bool next_element(vnv_walk *walk, vnv_level *level)
{
    vnv_heap *heap = walk->former.heap;
    const uint32_t old_size = walk->old.node.size;
    const uint32_t own_size = walk->own.node.size;
    const unsigned old = walk->old.node.children.first;
    const unsigned own = walk->own.node.children.first;
    load_fields(walk, old, own);
    const uint32_t old_stride = walk->old.node.size;
    const uint32_t stride = walk->own.node.size;
    if (!old_stride || !stride) {
        vnv_fail(heap, VNV_ERR_DAMAGED);
        return false;
    }

    const uint32_t had = (old_size ? old_size : walk->from_end - level->from) / old_stride;
    const uint32_t has = own_size ? own_size / stride : had;
    uint32_t count = vnv_min(had, has);
    if (!own_size)
        walk->elements = had;
    else if (!old_size || had > has)
        vnv_walk_lose(walk, VNV_NO_HEIR);

    if (!walk->writes) {
        count = 1;
    } else if (!own_size && had > VNV_MAX_OBJECT_SIZE) {
        vnv_fail(heap, VNV_ERR_DAMAGED);
        return false;
    } else if (walk->old.node.kind == VNV_NODE_CHAR_ && walk->own.node.kind == VNV_NODE_CHAR_) {
        /* A string that is cut short stays terminated, and none runs on into its default. */
        count -= had > has;
        vnv_former_copy(&walk->former, level->to, level->from, count);
        if (!walk->former.rehearses)
            vnv_copy_bytes(heap, level->to + count, 0, has - count);
        return false;
    } else if (level->next == 1 && !level[-1].changed) {
        vnv_former_copy(&walk->former, level->to + stride, level->from + stride,
                        (count - 1) * stride);
        return false;
    }
    if (level->next >= count)
        return false;
    const uint32_t index = level->next++;
    descend(walk, old, own, level->from + (index * old_stride), level->to + (index * stride));
    return true;
}

static void carry_value(vnv_walk *walk, vnv_level *level)
{
    const vnv_field *old = &walk->old;
    const vnv_field *own = &walk->own;
    vnv_change change = vnv_value_compare(old, own);
    if (own->node.kind == VNV_NODE_HANDLE_ &&
        vnv_walk_heir_of_type(walk, old->node.children.first) != own->node.children.first)
        change = VNV_DROPPED;
    if (own->node.kind == VNV_NODE_ENUM_ && change != VNV_DROPPED) {
        /* To look one value up is quicker than to find out that there was no need. */
        const bool looks_up = walk->is_surveyed && !walk->in_union;
        const vnv_change names = looks_up ? VNV_CHANGED : vnv_enum_compare(&walk->former, old, own);
        change = names > change ? names : change;
        walk->has_enums = true;
    }

    if (change != VNV_SAME)
        level->changed = true;
    if (change >= VNV_NARROWED)
        vnv_walk_lose(walk, VNV_NO_HEIR);
    if (walk->writes && change != VNV_DROPPED &&
        !vnv_value_convert(&walk->former, old, level->from, own, level->to, change) &&
        walk->former.rehearses)
        vnv_walk_lose(walk, VNV_NO_HEIR);
}

static unsigned family_of(const vnv_field *field)
{
    return field->node.kind == VNV_NODE_SIGNED_ ? VNV_NODE_UNSIGNED_ : field->node.kind;
}

/* False once the innermost level is finished. */
static bool step(vnv_walk *walk, vnv_level *level, bool converts)
{
    load_fields(walk, level->old, level->own);
    const unsigned family = family_of(&walk->own);
    if (family != family_of(&walk->old))
        vnv_walk_lose(walk, VNV_NO_HEIR);
    else if (family == VNV_NODE_STRUCT_ && !walk->in_union)
        return next_member(walk, level);
    else if (vnv_node_is_record(&walk->own.node))
        return next_in_union(walk, level, converts);
    else if (vnv_node_has_elements(&walk->own.node))
        return next_element(walk, level);
    else
        carry_value(walk, level);
    return false;
}

bool vnv_walk_type(vnv_walk *walk, unsigned old, unsigned own, uint32_t from, uint32_t to)
{
    walk->writes = to != 0;
    descend(walk, old, own, from, to);
    while (!walk->former.heap->failure) {
        vnv_level *level = walk->level;
        if (step(walk, level, to != 0))
            continue;
        vnv_level *outer = ++walk->level;
        if (outer == walk->end)
            return level->changed;
        if (level->changed || level->from - outer->from != level->to - outer->to)
            outer->changed = true;
    }
    return true;
}
