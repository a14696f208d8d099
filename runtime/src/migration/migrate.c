/* Migration: carries an image over to this build's schema. Opening calls it in stages, which
 * vnv_stage_ lists, so that an image which is refused has not been changed.
 *
 * It makes no checkpoint, and a heap that is being opened is not persisted. So it needs no care
 * for atomicity: until the program's first checkpoint, the old image is the only one there is. */
#include "migrate.h"
#include "../containers/segments.h"
#include "../persist/checkpoint.h"
#include "../persist/log.h"
#include "extension.h"

/* A root of objects goes by its name. An array or a queue has a type of its own, and
 * follows that. */
unsigned vnv_match_of_root(const vnv_walk *walk, unsigned root)
{
    const vnv_old_image *image = &walk->image;
    const vnv_schema *schema = image->heap->schema;
    const unsigned type = vnv_walk_match_of_type(walk, vnv_old_root_type(image, root));
    const unsigned namesake = vnv_namesake_of_root(image, root);
    for (unsigned match = 0; match < schema->root_count; match++)
        if (schema->roots[match].type == type &&
            (match == namesake || schema->types[type].kind != VNV_KIND_OBJECT))
            return match;
    return VNV_NO_MATCH;
}

/* Fills in the map of types and reports the first loss, from the two schemas alone. */
static void compare_schemas(vnv_walk *walk)
{
    const vnv_old_image *image = &walk->image;
    const vnv_heap *heap = image->heap;
    const vnv_schema *schema = heap->schema;
    for (unsigned type = 0; type < image->types.count && !heap->failure; type++) {
        const uint32_t kind = vnv_old_type_word(image, type, VNV_SCHEMA_TYPE_KIND);
        unsigned match =
            vnv_find_match(image, image->types, type, (vnv_node_list){0, schema->type_count});
        if (match == VNV_NO_MATCH || schema->types[match].kind != kind) {
            vnv_walk_lose(walk, type);
            match = VNV_TYPE_GONE;
        }
        walk->types[type] = (uint16_t)match;
    }
    for (unsigned type = 0; type < image->types.count && !heap->failure; type++) {
        const unsigned match = walk->types[type];
        if (match != VNV_TYPE_GONE && vnv_walk_type(walk, type, match, 0, 0))
            walk->types[type] = (uint16_t)(match | VNV_TYPE_CHANGED);
    }
    for (unsigned root = 0; root < image->roots.count && !heap->failure; root++) {
        if (!vnv_old_root_handle(image, root))
            vnv_fail(image->heap, VNV_ERR_DAMAGED);
        if (vnv_match_of_root(walk, root) == VNV_NO_MATCH)
            vnv_walk_lose(walk, image->roots.first + root);
    }
    walk->is_compared = true;
}

/* Puts the block in limbo, from where the next vnv_block_take() frees it. */
static void give_up_block(vnv_heap *heap, uint32_t block)
{
    vnv_block_free_limbo(heap);
    heap->space.limbo = block;
}

static void delete_object(vnv_heap *heap, uint32_t id, vnv_entry entry)
{
    vnv_block_free_limbo(heap);
    vnv_table_remove(heap, id, entry);
}

/* In line, so that a program without variables has no frame for it on its deepest stack. */
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void convert_object(vnv_walk *walk, uint32_t id, uint32_t block, unsigned old,
                                  unsigned current)
{
    const vnv_old_image *image = &walk->image;
    vnv_heap *heap = image->heap;
    vnv_type type = heap->schema->types[current];
    const uint32_t links = type.kind == VNV_KIND_QUEUE ? VNV_SEGMENT_LINKS : 0;
    const uint32_t old_size = vnv_block_size(heap, block);
    vnv_field_of(image, VNV_OLD, old, &walk->old);
    if (old_size < links || old_size - links < walk->old.node.size)
        vnv_fail(heap, VNV_ERR_DAMAGED);

    walk->from_end = block + old_size;
    walk->elements = type.length;
    if (type.element_size && type.kind != VNV_KIND_ARRAY) {
        vnv_walk_type(walk, old, current, block + links, 0);
        if (walk->elements > (VNV_MAX_OBJECT_SIZE - links - type.size) / type.element_size)
            vnv_fail(heap, VNV_ERR_TOO_BIG);
    }
    const uint32_t size = type.size + (walk->elements * type.element_size);
    if (image->rehearses) {
        if (walk->has_enums && !links)
            vnv_walk_type(walk, old, current, block + links, block);
        return;
    }

    /* Where the old bytes stay readable, their room can go to the new ones. */
    const bool reuses = vnv_old_objects_stay_readable(image);
    if (reuses)
        give_up_block(heap, block);
    const uint32_t to = vnv_block_take(heap, links + size);
    type.kind = VNV_KIND_OBJECT; /* the slots of a segment get defaults like any elements */
    vnv_object_write_defaults(heap, &type, to + links, size);
    vnv_old_object_copy(image, to, block, links);
    vnv_walk_type(walk, old, current, block + links, to + links);
    vnv_block_publish(heap, vnv_entry_at(heap, id), 2 * id, reuses ? 0 : block);
}

void vnv_convert_object(vnv_walk *walk, uint32_t id, uint32_t block, unsigned old, unsigned current)
{
    convert_object(walk, id, block, old, current);
}

/* A queue's segments are converted whole, like other objects. Only its elements are rehearsed,
 * since what is left in an empty slot cannot be lost. */
static void rehearse_queue(vnv_walk *walk, uint32_t header, unsigned old, unsigned current)
{
    const uint32_t old_element_size =
        vnv_old_type_word(&walk->image, old, VNV_SCHEMA_TYPE_SIZES) >> 16;
    vnv_elements run = {.type = old, .stride = old_element_size};
    while (vnv_segments_next_elements(walk->image.heap, header, &run)) {
        walk->from_end = run.address + run.size;
        vnv_walk_type(walk, old, current, run.address, run.address);
    }
}

static void delete_objects_without_type(const vnv_walk *walk)
{
    vnv_heap *heap = walk->image.heap;
    for (uint32_t id = heap->space.entry_count; id && !heap->failure; id--) {
        const vnv_entry entry = vnv_table_entry(heap, id);
        if (vnv_entry_is_used(entry) &&
            vnv_walk_match_of_type(walk, entry.info & VNV_ENTRY_TYPE) == VNV_TYPE_GONE)
            delete_object(heap, id, entry);
    }
}

static void carry_objects(vnv_walk *walk)
{
    vnv_heap *heap = walk->image.heap;
    for (uint32_t id = 1; id <= heap->space.entry_count && !heap->failure; id++) {
        const vnv_entry entry = vnv_table_entry(heap, id);
        if (!vnv_entry_is_used(entry))
            continue;
        const unsigned old = entry.info & VNV_ENTRY_TYPE;
        const unsigned current = vnv_walk_match_of_type(walk, old);
        if (current == VNV_TYPE_GONE) {
            if (!walk->image.rehearses)
                vnv_fail(heap, VNV_ERR_DAMAGED);
            continue;
        }
        if (current != old && !walk->image.rehearses)
            vnv_write_word(heap, vnv_entry_at(heap, id) + 4, entry.info - old + current);
        const bool is_queue_header =
            (entry.info & VNV_ENTRY_ROOT) && heap->schema->types[current].kind == VNV_KIND_QUEUE;
        if (!(walk->types[old] & VNV_TYPE_CHANGED))
            continue;
        if (!is_queue_header)
            convert_object(walk, id, entry.block, old, current);
        else if (walk->image.rehearses && walk->has_enums)
            rehearse_queue(walk, entry.block, old, current);
    }
}

/* Handles may still refer to the object, so it stays, as an ordinary one, for vnv_collect(). */
static void drop_root(vnv_heap *heap, uint32_t handle)
{
    const uint32_t id = vnv_handle_id(heap, handle);
    const vnv_entry entry = vnv_table_entry(heap, id);
    if (vnv_entry_is_used(entry))
        vnv_write_word(heap, vnv_entry_at(heap, id) + 4, entry.info & ~VNV_ENTRY_ROOT);
}

/* `handles` is where the roots' handles go in the new schema's block. Those of new roots stay 0. */
static void keep_roots(const vnv_walk *walk, uint32_t handles)
{
    const vnv_old_image *image = &walk->image;
    vnv_heap *heap = image->heap;
    for (unsigned root = 0; root < image->roots.count && !heap->failure; root++) {
        const uint32_t handle = vnv_old_root_handle(image, root);
        const unsigned match = vnv_match_of_root(walk, root);
        if (match == VNV_NO_MATCH)
            drop_root(heap, handle);
        else
            vnv_write_word(heap, handles + (UINT32_C(4) * match), handle);
    }
}

static void migrate(vnv_heap *heap, const vnv_config *config, vnv_stage_ stage)
{
    vnv_walk walk;
    uint32_t handles = 0;
    vnv_walk_begin(&walk, heap, config);
    compare_schemas(&walk);
    walk.image.rehearses = stage == VNV_REHEARSAL_;
    if (walk.extension)
        walk.extension->begin(&walk, stage);
    if (stage == VNV_CONVERSION_ && !heap->failure) {
        if (walk.has_lost)
            delete_objects_without_type(&walk);
        give_up_block(heap, walk.image.block);
        handles = vnv_schema_write(heap);
        vnv_block_publish(heap, vnv_anchor(heap, VNV_ANCHOR_SCHEMA), 0, 0);
        keep_roots(&walk, handles);
    }
    if (stage != VNV_COMPARISON_)
        carry_objects(&walk);
    if (handles && walk.extension)
        walk.extension->finish(&walk, handles);
    vnv_lines_init(heap); /* the walk is over, and new roots are made as usual */
    for (unsigned root = 0; handles && root < heap->schema->root_count; root++, handles += 4)
        if (!vnv_read_word(heap, handles))
            vnv_write_word(heap, handles, vnv_schema_create_root(heap, root));
}

/* Back to the last checkpoint. What has failed since then stays the call's failure. */
static void undo(vnv_heap *heap)
{
    if (heap->failure == VNV_ERR_IO)
        return;
    const vnv_status status = vnv_take_failure(heap);
    heap->staged = heap->published = 0;
    heap->empty_classes = 0;
    vnv_lines_init(heap);
    vnv_checkpoint_load(heap, VNV_LAST_CHECKPOINT);
    vnv_log_replay(heap);
    vnv_fail(heap, status);
}

void vnv_migrate_(vnv_heap *heap, const vnv_config *config, vnv_stage_ stage)
{
    const bool is_trial = stage == VNV_TRIAL_;
    if (is_trial) {
        /* The block in limbo becomes the log's. The old one may be used again only if it holds no
         * log, which undo() would have to replay. */
        const uint32_t pointer = vnv_anchor(heap, VNV_ANCHOR_LOG);
        vnv_block_publish(heap, pointer, 0, heap->log.size ? 0 : vnv_read_word(heap, pointer));
    }
    migrate(heap, config, is_trial ? VNV_CONVERSION_ : stage);
    if (is_trial)
        undo(heap);
}
