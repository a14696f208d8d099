/* Walking down through members and elements, and converting each single value. */
#include "walk.h"
#include "../allocation/table.h"
#include "../cache/lines.h"
#include "extension.h"
#include "values.h"

void vnv_walk_begin(vnv_walk *walk, vnv_heap *heap, const vnv_config *config)
{
    const vnv_scratch cache = vnv_cache_as_scratch(heap);
    vnv_level *end = (vnv_level *)(void *)(cache.bytes + cache.size);
    *walk = (vnv_walk){.config = config, .types = (void *)cache.bytes, .end = end, .level = end};
    walk->extension = heap->schema->generated_->extension;
    VNV_UNPOISON(cache.bytes, cache.size);
    vnv_old_image_open(&walk->image, heap);

    const size_t types = walk->image.types.count;
    if (types > cache.size / sizeof *walk->types)
        vnv_fail(heap, VNV_ERR_TOO_BIG);
    else
        vnv_old_schema_keep_copy(&walk->image, (uint8_t *)(walk->types + types),
                                 cache.size - (types * sizeof *walk->types));
}

unsigned vnv_walk_match_of_type(const vnv_walk *walk, uint32_t type)
{
    if (type >= walk->image.types.count)
        vnv_fail(walk->image.heap, VNV_ERR_DAMAGED);
    return walk->image.heap->failure ? VNV_TYPE_GONE : walk->types[type] & ~VNV_TYPE_CHANGED;
}

/* Adds a node's name to the path of the lost field, and returns the new length. Elements have no
 * name, and add nothing. */
static size_t add_to_path(const vnv_walk *walk, size_t length, vnv_which_schema which,
                          unsigned index)
{
    char *path = walk->config->loss->field;
    const size_t room = sizeof walk->config->loss->field - 1;
    vnv_field field;
    vnv_field_of(&walk->image, which, index, &field);
    for (uint32_t at = field.node.name; length < room; at++) {
        const uint8_t letter = vnv_letter_of(&walk->image, which, at);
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

void vnv_walk_lose(vnv_walk *walk, unsigned old)
{
    vnv_heap *heap = walk->image.heap;
    if (walk->level != walk->end)
        walk->level->changed = true;
    else if (walk->extension && walk->extension->excuses(walk, old))
        return;
    if (walk->in_union || walk->has_lost || heap->failure)
        return;
    walk->has_lost = true;
    if (walk->config->loss) {
        size_t length = 0;
        for (const vnv_level *level = walk->end; level != walk->level;)
            length = add_to_path(walk, length, VNV_CURRENT, (--level)->current);
        if (old != VNV_NO_MATCH)
            add_to_path(walk, length, VNV_OLD, old);
    }
    if (!walk->config->accept_loss)
        vnv_fail(heap, VNV_ERR_LOSS);
}

void vnv_walk_load(vnv_walk *walk, unsigned old, unsigned current)
{
    vnv_field_of(&walk->image, VNV_OLD, old, &walk->old);
    vnv_field_of(&walk->image, VNV_CURRENT, current, &walk->current);
}

void vnv_walk_descend(vnv_walk *walk, unsigned old, unsigned current, uint32_t from, uint32_t to)
{
    vnv_old_image *image = &walk->image;
    const size_t room = (size_t)((uint8_t *)walk->level - image->copy);
    if (room < sizeof(vnv_level)) {
        vnv_fail(image->heap, VNV_ERR_TOO_BIG);
        return;
    }
    if (image->copied > room - sizeof(vnv_level))
        image->copied = room - sizeof(vnv_level);
    vnv_walk_load(walk, old, current);
    vnv_level *level = --walk->level;
    level->from = from + walk->old.node.offset;
    level->to = to + walk->current.node.offset;
    level->next = 0;
    level->old = (uint16_t)old;
    level->current = (uint16_t)current;
    level->changed = walk->old.node.size != walk->current.node.size ||
                     walk->old.low_bit != walk->current.low_bit ||
                     walk->old.bits != walk->current.bits;
}

/* Members of an anonymous compound count from the compound around it. */
static uint32_t origin(const vnv_node *compound, uint32_t address)
{
    return compound->size ? address : address - compound->offset;
}

static bool next_member(vnv_walk *walk, vnv_level *level)
{
    const vnv_node_list old = walk->old.node.children;
    const vnv_node_list current = walk->current.node.children;
    while (level->next < old.count && !walk->image.heap->failure) {
        const unsigned position = (unsigned)level->next++;
        const unsigned match = vnv_find_match(&walk->image, old, position, current);
        if (match != position)
            level->changed = true;
        if (match != VNV_NO_MATCH) {
            vnv_walk_descend(walk, old.first + position, current.first + match,
                             origin(&walk->old.node, level->from),
                             origin(&walk->current.node, level->to));
            return true;
        }
        vnv_walk_lose(walk, old.first + position);
    }
    if (old.count != current.count)
        level->changed = true;
    return false;
}

/* For a union and the compounds in it. Nothing says which member a union holds, so it cannot be
 * converted: it is copied if nothing in it has changed, and is lost otherwise. A first walk, which
 * writes nothing, looks for a change. That is left out if the comparison found none in
 * any union. */
static bool next_in_union(vnv_walk *walk, vnv_level *level, bool converts)
{
    if (!walk->in_union) {
        const bool is_kept = walk->is_compared && !walk->has_lost_union;
        if (is_kept && !converts)
            return false;
        walk->in_union = level;
        walk->writes = is_kept;
    }
    if (walk->writes && walk->current.node.size)
        vnv_old_object_copy(&walk->image, level->to, level->from, walk->current.node.size);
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
        vnv_walk_lose(walk, VNV_NO_MATCH);
    }
    return false;
}

/* The first element shows whether the others must be walked too, or can be copied at one go. A size
 * of 0 is that of a flexible member or a queue. */
static bool next_element(vnv_walk *walk, vnv_level *level)
{
    vnv_heap *heap = walk->image.heap;
    const uint32_t old_size = walk->old.node.size;
    const uint32_t current_size = walk->current.node.size;
    const unsigned old = walk->old.node.children.first;
    const unsigned current = walk->current.node.children.first;
    vnv_walk_load(walk, old, current);
    const uint32_t old_stride = walk->old.node.size;
    const uint32_t stride = walk->current.node.size;
    if (!old_stride || !stride) {
        vnv_fail(heap, VNV_ERR_DAMAGED);
        return false;
    }

    const uint32_t had = (old_size ? old_size : walk->from_end - level->from) / old_stride;
    const uint32_t has = current_size ? current_size / stride : had;
    uint32_t count = vnv_min(had, has);
    if (!current_size)
        walk->elements = had;
    else if (!old_size || had > has)
        vnv_walk_lose(walk, VNV_NO_MATCH);

    if (!walk->writes) {
        count = 1;
    } else if (!current_size && had > VNV_MAX_OBJECT_SIZE) {
        vnv_fail(heap, VNV_ERR_DAMAGED);
        return false;
    } else if (walk->old.node.kind == VNV_NODE_CHAR_ && walk->current.node.kind == VNV_NODE_CHAR_) {
        /* A string gets zeros after it. So one that is cut short stays terminated, and one that
         * filled its old array does not run on into the new default. */
        count -= had > has;
        vnv_old_object_copy(&walk->image, level->to, level->from, count);
        if (!walk->image.rehearses)
            vnv_write_zeros(heap, level->to + count, has - count);
        return false;
    } else if (level->next == 1 && !level[-1].changed) {
        vnv_old_object_copy(&walk->image, level->to + stride, level->from + stride,
                            (count - 1) * stride);
        return false;
    }
    if (level->next >= count)
        return false;
    const uint32_t index = level->next++;
    vnv_walk_descend(walk, old, current, level->from + (index * old_stride),
                     level->to + (index * stride));
    return true;
}

static void carry_value(vnv_walk *walk, vnv_level *level)
{
    const vnv_field *old = &walk->old;
    const vnv_field *current = &walk->current;
    vnv_change change = vnv_value_compare(old, current);
    if (current->node.kind == VNV_NODE_HANDLE_ &&
        vnv_walk_match_of_type(walk, old->node.children.first) != current->node.children.first)
        change = VNV_DROPPED;
    if (current->node.kind == VNV_NODE_ENUM_ && change != VNV_DROPPED) {
        /* Comparing two enums takes longer than looking one value up by name. So when values are
         * converted, each is looked up as if the enum had changed. */
        const bool looks_up = walk->is_compared && !walk->in_union;
        const vnv_change names =
            looks_up ? VNV_CHANGED : vnv_enum_compare(&walk->image, old, current);
        change = names > change ? names : change;
        walk->has_enums = true;
    }

    if (change != VNV_SAME)
        level->changed = true;
    if (change >= VNV_NARROWED)
        vnv_walk_lose(walk, VNV_NO_MATCH);
    if (walk->writes && change != VNV_DROPPED &&
        !vnv_value_convert(&walk->image, old, level->from, current, level->to, change) &&
        walk->image.rehearses)
        vnv_walk_lose(walk, VNV_NO_MATCH);
}

/* False once the innermost level is finished. */
static bool advance(vnv_walk *walk, vnv_level *level, bool converts)
{
    vnv_walk_load(walk, level->old, level->current);
    const unsigned family = vnv_family_of(&walk->current);
    const bool is_unlike = family != vnv_family_of(&walk->old) || family == VNV_NODE_ARENA_;
    if (is_unlike && walk->extension)
        return walk->extension->advance(walk, level);
    if (is_unlike)
        vnv_walk_lose(walk, VNV_NO_MATCH);
    else if (family == VNV_NODE_STRUCT_ && !walk->in_union)
        return next_member(walk, level);
    else if (vnv_node_is_compound(&walk->current.node))
        return next_in_union(walk, level, converts);
    else if (vnv_node_has_elements(&walk->current.node))
        return next_element(walk, level);
    else
        carry_value(walk, level);
    return false;
}

bool vnv_walk_type(vnv_walk *walk, unsigned old, unsigned current, uint32_t from, uint32_t to)
{
    const vnv_level *const around = walk->level;
    walk->writes = to != 0;
    vnv_walk_descend(walk, old, current, from, to);
    while (!walk->image.heap->failure) {
        vnv_level *level = walk->level;
        if (advance(walk, level, to != 0))
            continue;
        vnv_level *outer = ++walk->level;
        if (outer == around)
            return level->changed;
        if (level->changed || level->from - outer->from != level->to - outer->to)
            outer->changed = true;
    }
    return true;
}
