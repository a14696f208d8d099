/* Migration: carries an image over to this build's schema.
 *
 * It makes no checkpoint, and a heap that is being opened is not persisted. So it needs no care
 * for atomicity: until the program's first checkpoint, the old image is the only one there is. */
#include "../containers/ring.h"
#include "../persist/log.h"
#include "../store/record.h"
#include "walk.h"

static unsigned heir_of_root(const vnv_walk *walk, unsigned root)
{
    const vnv_former *former = &walk->former;
    const vnv_schema *schema = former->heap->schema;
    const uint32_t root_types = VNV_SCHEMA_TYPES + (former->types.count * VNV_SCHEMA_TYPE_SIZE);
    const unsigned type =
        vnv_walk_heir_of_type(walk, vnv_former_word(former, root_types + (UINT32_C(4) * root)));
    const unsigned namesake = vnv_find_heir(former, former->roots, root,
                                            (vnv_run){schema->type_count, schema->root_count});
    for (unsigned heir = 0; heir < schema->root_count; heir++)
        if (schema->roots[heir].type == type &&
            (heir == namesake || schema->types[type].kind != VNV_KIND_OBJECT))
            return heir;
    return VNV_NO_HEIR;
}

static uint32_t former_handle(const vnv_former *former, unsigned root)
{
    return vnv_former_word(former, former->handles + (UINT32_C(4) * root));
}

/* Fills in the map of types and reports the first loss, from the two schemas alone. */
static void survey(vnv_walk *walk)
{
    const vnv_former *former = &walk->former;
    const vnv_heap *heap = former->heap;
    const vnv_schema *schema = heap->schema;
    for (unsigned type = 0; type < former->types.count && !heap->failure; type++) {
        const uint32_t kind =
            vnv_former_word(former, VNV_SCHEMA_TYPES + (type * VNV_SCHEMA_TYPE_SIZE) + 8);
        unsigned heir =
            vnv_find_heir(former, former->types, type, (vnv_run){0, schema->type_count});
        if (heir == VNV_NO_HEIR || schema->types[heir].kind != kind) {
            vnv_walk_lose(walk, type);
            heir = VNV_TYPE_GONE;
        }
        walk->types[type] = (uint16_t)heir;
    }
    for (unsigned type = 0; type < former->types.count && !heap->failure; type++) {
        const unsigned heir = walk->types[type];
        if (heir != VNV_TYPE_GONE && vnv_walk_type(walk, type, heir, 0, 0))
            walk->types[type] = (uint16_t)(heir | VNV_TYPE_CHANGED);
    }
    for (unsigned root = 0; root < former->roots.count && !heap->failure; root++) {
        if (!former_handle(former, root))
            vnv_fail(former->heap, VNV_ERR_DAMAGED);
        if (heir_of_root(walk, root) == VNV_NO_HEIR)
            vnv_walk_lose(walk, former->roots.first + root);
    }
    walk->is_surveyed = true;
}

/* The next vnv_block_take() frees it. */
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

static void convert_object(vnv_walk *walk, uint32_t id, uint32_t block, unsigned old, unsigned own)
{
    const vnv_former *former = &walk->former;
    vnv_heap *heap = former->heap;
    vnv_type type = heap->schema->types[own];
    const uint32_t links = type.kind == VNV_KIND_QUEUE ? VNV_SEGMENT_LINKS : 0;
    const uint32_t old_size = vnv_block_size(heap, block);
    vnv_former_field(former, VNV_FORMER, old, &walk->old);
    if (old_size < links || old_size - links < walk->old.node.size)
        vnv_fail(heap, VNV_ERR_DAMAGED);

    walk->from_end = block + old_size;
    walk->elements = type.length;
    if (type.element_size && type.kind != VNV_KIND_ARRAY) {
        vnv_walk_type(walk, old, own, block + links, 0);
        if (walk->elements > (VNV_MAX_OBJECT_SIZE - links - type.size) / type.element_size)
            vnv_fail(heap, VNV_ERR_TOO_BIG);
    }
    const uint32_t size = type.size + (walk->elements * type.element_size);
    if (former->rehearses) {
        if (walk->has_enums && !links)
            vnv_walk_type(walk, old, own, block + links, block);
        return;
    }

    /* Where the old bytes stay readable, their room can go to the new ones. */
    const bool reuses = vnv_former_keeps_objects(former);
    if (reuses)
        give_up_block(heap, block);
    const uint32_t to = vnv_block_take(heap, links + size);
    type.kind = VNV_KIND_OBJECT; /* the slots of a segment get defaults like any elements */
    vnv_object_write_defaults(heap, &type, to + links, size);
    vnv_former_copy(former, to, block, links);
    vnv_walk_type(walk, old, own, block + links, to + links);
    vnv_block_publish(heap, vnv_entry_at(heap, id), 2 * id, reuses ? 0 : block);
}

/* Its segments are converted whole, but a slot that holds no element has nothing to lose. */
static void rehearse_queue(vnv_walk *walk, uint32_t header, unsigned old, unsigned own)
{
    const uint32_t sizes = VNV_SCHEMA_TYPES + (old * VNV_SCHEMA_TYPE_SIZE) + 4;
    vnv_elements run = {.type = old, .stride = vnv_former_word(&walk->former, sizes) >> 16};
    while (vnv_ring_next_elements(walk->former.heap, header, &run)) {
        walk->from_end = run.address + run.size;
        vnv_walk_type(walk, old, own, run.address, run.address);
    }
}

static void delete_objects_without_type(const vnv_walk *walk)
{
    vnv_heap *heap = walk->former.heap;
    for (uint32_t id = heap->space.slots; id && !heap->failure; id--) {
        const vnv_entry entry = vnv_table_entry(heap, id);
        if (vnv_entry_is_used(entry) &&
            vnv_walk_heir_of_type(walk, entry.label & VNV_ENTRY_TYPE) == VNV_TYPE_GONE)
            delete_object(heap, id, entry);
    }
}

static void carry_objects(vnv_walk *walk)
{
    vnv_heap *heap = walk->former.heap;
    for (uint32_t id = 1; id <= heap->space.slots && !heap->failure; id++) {
        const vnv_entry entry = vnv_table_entry(heap, id);
        if (!vnv_entry_is_used(entry))
            continue;
        const unsigned old = entry.label & VNV_ENTRY_TYPE;
        const unsigned own = vnv_walk_heir_of_type(walk, old);
        if (own == VNV_TYPE_GONE) {
            if (!walk->former.rehearses)
                vnv_fail(heap, VNV_ERR_DAMAGED);
            continue;
        }
        if (own != old && !walk->former.rehearses)
            vnv_write_word(heap, vnv_entry_at(heap, id) + 4, entry.label - old + own);
        const bool is_queue_header =
            (entry.label & VNV_ENTRY_ROOT) && heap->schema->types[own].kind == VNV_KIND_QUEUE;
        if (!(walk->types[old] & VNV_TYPE_CHANGED))
            continue;
        if (!is_queue_header)
            convert_object(walk, id, entry.block, old, own);
        else if (walk->former.rehearses && walk->has_enums)
            rehearse_queue(walk, entry.block, old, own);
    }
}

/* Handles may still refer to the object, so it stays, as an ordinary one, for vnv_collect(). */
static void drop_root(vnv_heap *heap, uint32_t handle)
{
    const uint32_t id = vnv_handle_id(heap, handle);
    const vnv_entry entry = vnv_table_entry(heap, id);
    if (vnv_entry_is_used(entry))
        vnv_write_word(heap, vnv_entry_at(heap, id) + 4, entry.label & ~VNV_ENTRY_ROOT);
}

/* `handles` is their place in the new schema. */
static void keep_roots(const vnv_walk *walk, uint32_t handles)
{
    const vnv_former *former = &walk->former;
    vnv_heap *heap = former->heap;
    vnv_copy_bytes(heap, handles, 0, UINT32_C(4) * heap->schema->root_count);
    for (unsigned root = 0; root < former->roots.count && !heap->failure; root++) {
        const uint32_t handle = former_handle(former, root);
        const unsigned heir = heir_of_root(walk, root);
        if (heir == VNV_NO_HEIR)
            drop_root(heap, handle);
        else
            vnv_write_word(heap, handles + (UINT32_C(4) * heir), handle);
    }
}

static void migrate(vnv_heap *heap, const vnv_config *config, vnv_stage_ stage)
{
    vnv_walk walk;
    uint32_t handles = 0;
    vnv_walk_begin(&walk, heap, config);
    survey(&walk);
    walk.former.rehearses = stage == VNV_REHEARSAL_;
    if (stage == VNV_CONVERSION_ && !heap->failure) {
        if (walk.has_lost)
            delete_objects_without_type(&walk);
        give_up_block(heap, walk.former.block);
        handles = vnv_schema_write(heap);
        vnv_block_publish(heap, heap->store.first + VNV_ANCHOR_SCHEMA, 0, 0);
        keep_roots(&walk, handles);
    }
    if (stage != VNV_SURVEY_)
        carry_objects(&walk);
    vnv_lines_init(heap);
    for (unsigned root = 0; handles && root < heap->schema->root_count; root++, handles += 4)
        if (!vnv_read_word(heap, handles))
            vnv_write_word(heap, handles, vnv_schema_create_root(heap, root));
}

/* Back to the last checkpoint. What has failed since then stays the call's failure. */
static void undo(vnv_heap *heap)
{
    const vnv_status status = (vnv_status)heap->failure;
    uint8_t mark;
    if (status == VNV_ERR_IO)
        return;
    heap->failure = VNV_OK;
    heap->staged = heap->journaled = 0;
    heap->empty_classes = 0;
    vnv_lines_init(heap);
    vnv_record_adopt_last(heap, &mark);
    vnv_log_replay(heap, true);
    vnv_fail(heap, status);
}

void vnv_migrate_(vnv_heap *heap, const vnv_config *config, vnv_stage_ stage)
{
    const bool is_trial = stage == VNV_TRIAL_;
    if (is_trial) {
        /* The old block's room is free only if no log has to be replayed from it afterwards. */
        const uint32_t pointer = heap->store.first + VNV_ANCHOR_LOG;
        vnv_block_publish(heap, pointer, 0, heap->log.size ? 0 : vnv_read_word(heap, pointer));
    }
    migrate(heap, config, is_trial ? VNV_CONVERSION_ : stage);
    if (is_trial)
        undo(heap);
}
