/* Opening: finding the last checkpoint and going on from it, or formatting storage that
 * has none. */
#include "open.h"
#include "../objects/schema.h"
#include "../persist/checkpoint.h"
#include "../persist/gate.h"
#include "../persist/log.h"
#include "config.h"
#include <vnv/internal/description.h>

vnv_status (*vnv_check_resume)(bool has_heap);

static bool has_cache_in(const vnv_heap *heap, const vnv_config *config)
{
    const uintptr_t own = (uintptr_t)heap->cache.base;
    const uintptr_t other = (uintptr_t)config->cache;
    return own - other < config->cache_size || other - own < (uintptr_t)heap->cache.end * 8;
}

/* Zeroes the heap and gives it a number, having dropped whatever was open in it or in its cache.
 * False if no number is free, or if another heap is open in the other way to wake. */
static bool enlist(vnv_heap *heap, const vnv_config *config)
{
    unsigned lowest_free = VNV_MAX_HEAPS;
    bool agrees = true;
    for (unsigned number = VNV_MAX_HEAPS; number--;) {
        vnv_heap *other = vnv_heaps[number];
        if (other && (other == heap || (config && has_cache_in(other, config)))) {
            vnv_shut(other);
            VNV_BARRIER_();
            other = vnv_heaps[number] = NULL;
        }
        if (!other)
            lowest_free = number;
        else if (config && other->is_open)
            agrees = agrees && other->on_persist == config->on_persist;
    }
    VNV_BARRIER_();
    memset(heap, 0, sizeof *heap);
    heap->number = (uint8_t)lowest_free;
    return agrees && lowest_free < VNV_MAX_HEAPS;
}

/* Gives the log a larger block if this configuration needs one. That takes a checkpoint, which
 * cannot be undone, so a migration that is to follow is first tried beside the new block. Where
 * storage has no room for the block, or for both, less is let get dirty instead: a full heap must
 * still open. */
static void fit_log(vnv_heap *heap, const vnv_config *config, bool is_interrupted, bool migrates)
{
    const uint32_t extra = vnv_config_log_extra(config);
    const uint32_t size = vnv_log_block_size(heap->cache.dirty_room + extra);
    const uint32_t capacity = heap->log.capacity;
    if (heap->failure || heap->cache.dirty_room + extra <= capacity)
        return;
    if (migrates) {
        vnv_block_take(heap, size);
        heap->schema->generated_->migrate(heap, config, VNV_TRIAL_);
    }
    vnv_block_take(heap, size);
    if (heap->failure && heap->failure != VNV_ERR_IO && capacity >= extra + VNV_MIN_DIRTY_ROOM) {
        heap->failure = VNV_OK;
        heap->cache.dirty_room = capacity - extra;
        return;
    }
    /* The old block stays in limbo, untouched, until a checkpoint no longer needs the log in it. */
    const uint32_t pointer = vnv_anchor(heap, VNV_ANCHOR_LOG);
    vnv_block_publish(heap, pointer, 0, vnv_read_word(heap, pointer));
    vnv_log_locate(heap);
    vnv_checkpoint_alone(heap, is_interrupted);
}

/* Follows the store's begin_format. */
static void format(vnv_heap *heap, const vnv_config *config)
{
    vnv_table_init(heap);
    vnv_blocks_format(heap);
    fit_log(heap, config, false, false);
    const uint32_t handles = vnv_schema_write(heap);
    vnv_block_publish(heap, vnv_anchor(heap, VNV_ANCHOR_SCHEMA), 0, 0);
    for (unsigned root = 0; root < heap->schema->root_count; root++)
        vnv_write_word(heap, handles + (UINT32_C(4) * root), vnv_schema_create_root(heap, root));
    vnv_schema_bind_roots(heap);
    vnv_checkpoint_alone(heap, false);
    vnv_store(heap)->end_format(heap);
}

static void recover(vnv_heap *heap, const vnv_config *config)
{
    const struct vnv_generated_ *generated = heap->schema->generated_;

    /* First, without a write, everything that can refuse the image. */
    const bool is_interrupted = vnv_checkpoint_load(heap, VNV_LAST_CHECKPOINT);
    if (is_interrupted && !config->accept_interrupted)
        vnv_fail(heap, VNV_ERR_INTERRUPTED);
    vnv_log_locate(heap);
    vnv_log_check(heap);
    const bool matches = vnv_schema_matches(heap);
    const bool migrates = !matches && generated && generated->migrate && !heap->failure;
    const bool has_log = heap->log.size != 0; /* objects are not to be read before its replay */
    if (matches)
        vnv_schema_bind_roots(heap);
    else if (migrates)
        generated->migrate(heap, config, has_log ? VNV_COMPARISON_ : VNV_REHEARSAL_);
    else
        vnv_fail(heap, VNV_ERR_SCHEMA);
    if (heap->failure)
        return;
    VNV_ASSERT(!heap->bytes_written);

    vnv_store(heap)->take_over(heap);
    vnv_log_replay(heap);
    if (migrates && has_log && !heap->failure)
        generated->migrate(heap, config, VNV_REHEARSAL_);
    fit_log(heap, config, is_interrupted, migrates);
    if (migrates && !heap->failure) {
        generated->migrate(heap, config, VNV_CONVERSION_);
        vnv_schema_bind_roots(heap);
    } else {
        vnv_store_upgrade(heap); /* if only persists have followed a migration */
    }
}

static void open_or_format(vnv_heap *heap, const vnv_config *config, bool wipes)
{
    const vnv_scratch cache = vnv_cache_as_scratch(heap);
    const vnv_contents found = wipes ? VNV_NO_HEAP : vnv_store(heap)->probe(heap, cache);
    if (vnv_check_resume && !heap->failure)
        vnv_fail(heap, vnv_check_resume(found == VNV_HEAP));
    if (found != VNV_HEAP) {
        if (config->never_format && !wipes)
            vnv_fail(heap, VNV_ERR_BLANK);
        vnv_store(heap)->begin_format(heap, found, cache);
    }
    if (heap->failure)
        return;

    vnv_lines_init(heap);
    vnv_store_begin_watch(heap);
    if (found == VNV_HEAP)
        recover(heap, config);
    else
        format(heap, config);
    vnv_store_end_watch(heap);
}

vnv_status vnv_start_(vnv_heap *heap, const vnv_schema *schema, const vnv_config *config,
                      bool wipes)
{
    const bool is_enlisted = enlist(heap, config);
    if (!config)
        return VNV_ERR_CONFIG;
    const struct vnv_generated_ *generated = schema ? schema->generated_ : NULL;
    heap->on_fault = config->on_fault || !generated ? config->on_fault : generated->on_fault;
    if (!schema || !is_enlisted || !vnv_config_is_complete(config))
        return VNV_ERR_CONFIG;
    vnv_configure(heap, schema, config);

    /* Other heaps may be persisted meanwhile, but no CPU state is saved in the midst of this. */
    heap->safe_point = config->on_persist ? NULL : vnv_safe_point;
    if (heap->lock)
        heap->lock->lock(heap->lock->ctx);
    heap->busy = true;
    VNV_BARRIER_();
    vnv_heaps[heap->number] = heap;

    open_or_format(heap, config, wipes);
    if (heap->failure)
        return vnv_leave_closed(heap);
    heap->cache.inlines_hits = !heap->lock && !heap->on_persist && !VNV_POISONS;
    heap->safe_point = vnv_safe_point;
    heap->is_open = true;
    return vnv_leave(heap);
}

vnv_status vnv_open(vnv_heap *heap, const vnv_schema *schema, const vnv_config *config)
{
    return vnv_start_(heap, vnv_schema_if_valid(schema), config, false);
}

vnv_status vnv_format(vnv_heap *heap, const vnv_schema *schema, const vnv_config *config)
{
    return vnv_start_(heap, vnv_schema_if_valid(schema), config, true);
}
