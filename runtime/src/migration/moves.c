/* Finding the roots that become variables, and converting them ahead of the other objects. */
#include "moves.h"
#include "migrate.h"

/* Makes a table entry look unused, so that the rest of the migration leaves its object alone. */
#define SET_ASIDE 1U

static bool is_variable(const vnv_heap *heap, unsigned type)
{
    return heap->schema->generated_->description[vnv_node_at(type)] == VNV_NODE_VARIABLE_;
}

static unsigned type_of_root(const vnv_walk *walk, unsigned root)
{
    return walk->image.heap->schema->roots[root].type;
}

/* The variable that has the name of an old root of objects, or VNV_NO_MATCH. */
static unsigned variable_named_like(const vnv_walk *walk, unsigned root)
{
    const vnv_old_image *image = &walk->image;
    const uint32_t type = vnv_old_root_type(image, root);
    if (type >= image->types.count ||
        vnv_old_type_word(image, (unsigned)type, VNV_SCHEMA_TYPE_KIND) != VNV_KIND_OBJECT)
        return VNV_NO_MATCH;
    const unsigned namesake = vnv_namesake_of_root(image, root);
    if (namesake == VNV_NO_MATCH || !is_variable(image->heap, type_of_root(walk, namesake)))
        return VNV_NO_MATCH;
    return namesake;
}

static bool has_handles_of(const vnv_heap *heap, unsigned type)
{
    for (unsigned index = vnv_get32(heap->schema->generated_->description) & 0xFFFF; index--;) {
        vnv_node node;
        vnv_current_node(heap, index, &node);
        if (node.kind == VNV_NODE_HANDLE_ && node.children.first == type)
            return true;
    }
    return false;
}

static unsigned move_of_root(const vnv_walk *walk, unsigned root)
{
    const vnv_old_image *image = &walk->image;
    const unsigned variable = variable_named_like(walk, root);
    if (variable == VNV_NO_MATCH ||
        has_handles_of(image->heap, vnv_walk_match_of_type(walk, vnv_old_root_type(image, root))))
        return VNV_NO_MATCH;
    /* Under another of its names, the variable may take over from an array or a variable. */
    for (unsigned type = 0; type < image->types.count; type++)
        if (vnv_walk_match_of_type(walk, type) == type_of_root(walk, variable))
            return VNV_NO_MATCH;
    return image->heap->failure ? VNV_NO_MATCH : variable;
}

static uint32_t id_of_root(const vnv_walk *walk, unsigned root)
{
    return vnv_handle_id(walk->image.heap, vnv_old_root_handle(&walk->image, root));
}

unsigned vnv_move_of_object(const vnv_walk *walk, uint32_t id, uint32_t info)
{
    for (unsigned root = 0; (info & VNV_ENTRY_ROOT) && root < walk->image.roots.count; root++)
        if (id_of_root(walk, root) == id)
            return move_of_root(walk, root);
    return VNV_NO_MATCH;
}

/* A struct that is no object type any more is excused if it seems to have been one only for the
 * sake of its root. lose_other_objects() sees whether that is so. */
bool vnv_moves_excuse(const vnv_walk *walk, unsigned old)
{
    const vnv_old_image *image = &walk->image;
    if (old >= image->roots.first)
        return move_of_root(walk, old - image->roots.first) != VNV_NO_MATCH;
    for (unsigned root = 0; root < image->roots.count; root++)
        if (vnv_old_root_type(image, root) == old &&
            variable_named_like(walk, root) != VNV_NO_MATCH)
            return true;
    return false;
}

bool vnv_is_move(const vnv_walk *walk, const vnv_level *level)
{
    return vnv_node_is_compound(&walk->old.node) && is_variable(walk->image.heap, level->current);
}

/* The object of a root is walked beside the value of its variable. */
bool vnv_moves_advance(vnv_walk *walk, vnv_level *level)
{
    if (!vnv_is_move(walk, level)) {
        vnv_walk_lose(walk, VNV_NO_MATCH);
        return false;
    }
    if (level->next++)
        return false;
    vnv_walk_descend(walk, level->old, walk->current.node.children.first, level->from, level->to);
    return true;
}

void vnv_moves_compare(vnv_walk *walk)
{
    const vnv_old_image *image = &walk->image;
    walk->is_compared = false;
    for (unsigned root = 0; root < image->roots.count; root++) {
        const unsigned variable = move_of_root(walk, root);
        if (variable != VNV_NO_MATCH)
            vnv_walk_type(walk, (unsigned)vnv_old_root_type(image, root),
                          type_of_root(walk, variable), 0, 0);
    }
    walk->is_compared = true;
}

static void lose_other_objects(vnv_walk *walk, unsigned type)
{
    vnv_heap *heap = walk->image.heap;
    for (uint32_t id = heap->space.entry_count; id && !walk->has_lost && !heap->failure; id--) {
        const vnv_entry entry = vnv_table_entry(heap, id);
        if (vnv_entry_is_used(entry) && (entry.info & VNV_ENTRY_TYPE) == type &&
            vnv_move_of_object(walk, id, entry.info) == VNV_NO_MATCH) {
            const struct vnv_extension_ *extension = walk->extension;
            walk->extension = NULL; /* this time there is no excuse */
            vnv_walk_lose(walk, type);
            walk->extension = extension;
        }
    }
}

void vnv_moves_carry(vnv_walk *walk, vnv_stage_ stage)
{
    vnv_heap *heap = walk->image.heap;
    for (unsigned root = 0; stage != VNV_COMPARISON_ && root < walk->image.roots.count; root++) {
        const unsigned variable = move_of_root(walk, root);
        if (variable == VNV_NO_MATCH)
            continue;
        const unsigned type = (unsigned)vnv_old_root_type(&walk->image, root);
        const uint32_t id = id_of_root(walk, root);
        const vnv_entry entry = vnv_table_entry(heap, id);
        if (!vnv_entry_is_used(entry) || (entry.info & VNV_ENTRY_TYPE) != type)
            vnv_fail(heap, VNV_ERR_DAMAGED);
        if (vnv_walk_match_of_type(walk, type) == VNV_TYPE_GONE)
            lose_other_objects(walk, type);
        vnv_convert_object(walk, id, entry.block, type, type_of_root(walk, variable));
        if (stage == VNV_CONVERSION_)
            vnv_write_word(heap, vnv_entry_at(heap, id), vnv_table_block(heap, id) | SET_ASIDE);
    }
}

void vnv_moves_finish(vnv_walk *walk, uint32_t handles)
{
    vnv_heap *heap = walk->image.heap;
    for (unsigned root = 0; root < walk->image.roots.count; root++) {
        const unsigned variable = move_of_root(walk, root);
        if (variable == VNV_NO_MATCH)
            continue;
        const uint32_t id = id_of_root(walk, root);
        const vnv_entry entry = vnv_table_entry(heap, id);
        vnv_write_word(heap, vnv_entry_at(heap, id), entry.block - SET_ASIDE);
        vnv_write_word(heap, vnv_entry_at(heap, id) + 4,
                       (entry.info & ~VNV_ENTRY_TYPE) | type_of_root(walk, variable));
        vnv_write_word(heap, handles + (UINT32_C(4) * variable),
                       vnv_old_root_handle(&walk->image, root));
    }
}

static void begin_moves(vnv_walk *walk, vnv_stage_ stage)
{
    vnv_moves_compare(walk);
    vnv_moves_carry(walk, stage);
}

const struct vnv_extension_ vnv_moves_ = {
    .excuses = vnv_moves_excuse,
    .advance = vnv_moves_advance,
    .begin = begin_moves,
    .finish = vnv_moves_finish,
};
