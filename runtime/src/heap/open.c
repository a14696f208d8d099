/* Opening and formatting. */
#include "open.h"
#include "../cache/loans.h"
#include "../objects/schema.h"
#include "../persist/checkpoint.h"
#include "../persist/gate.h"
#include "../persist/log.h"
#include "../store/label.h"
#include "../store/record.h"
#include "../store/watch.h"
#include <vnv/internal/description.h>

_Static_assert(VNV_CHECKPOINT_OVERHEAD == VNV_RECORD_SIZE + 2,
               "a record, one byte to retire the last, and one that a failed write may have owed");
_Static_assert(VNV_MIN_DIRTY_LIMIT >= VNV_CHECKPOINT_OVERHEAD + VNV_JOURNAL_COST,
               "the journal must fit");
_Static_assert(sizeof(vnv_line_) == 16, "VNV_PIN_COST and vnv.h count on this");

vnv_status (*vnv_check_resume)(bool has_label);

static bool has_cache_in(const vnv_heap *heap, const vnv_config *config)
{
    const uintptr_t distance = (uintptr_t)heap->cache.base - (uintptr_t)config->cache;
    return distance < config->cache_size || 0 - distance < (uintptr_t)heap->cache.end * 8;
}

/* Finds the heap a place among the open ones, and drops whatever was open in it or in its cache. */
static bool enlist(vnv_heap *heap, const vnv_config *config)
{
    unsigned place = VNV_MAX_HEAPS;
    bool agrees = true;
    for (unsigned number = VNV_MAX_HEAPS; number--;) {
        vnv_heap *other = vnv_heaps[number];
        if (other && (other == heap || (config && has_cache_in(other, config)))) {
            other->is_open = other->cache.inlines_hits = false;
            VNV_BARRIER_();
            other = vnv_heaps[number] = NULL;
        }
        if (!other)
            place = number;
        else if (config && other->is_open)
            agrees = agrees && other->on_persist == config->on_persist;
    }
    VNV_BARRIER_();
    memset(heap, 0, sizeof *heap);
    heap->number = (uint8_t)place;
    return agrees && place < VNV_MAX_HEAPS;
}

static bool is_complete(const vnv_config *config)
{
    const vnv_storage *storage = config->storage;
    const vnv_lock *lock = config->lock;
    return storage && storage->read && storage->write && storage->size >= VNV_MIN_STORAGE_SIZE &&
           config->cache && config->cache_size >= VNV_MIN_CACHE_SIZE &&
           (!lock || (lock->lock && lock->try_lock && lock->unlock));
}

/* The part of the dirty limit that lines and the journal cannot use. */
static uint32_t fixed_cost(const vnv_config *config)
{
    return VNV_CHECKPOINT_OVERHEAD + (config->on_persist ? VNV_OWN_PINS * VNV_PIN_COST : 0);
}

static void configure(vnv_heap *heap, const vnv_config *config)
{
    struct vnv_cache_ *cache = &heap->cache;
    const size_t skipped = (0 - (uintptr_t)config->cache) % 8;
    const size_t units = (config->cache_size - skipped) / 8;
    cache->base = (vnv_line_ *)(void *)((uint8_t *)config->cache + skipped);
    cache->end = units < UINT16_MAX ? (uint16_t)units : UINT16_MAX;
    vnv_loans_forget(heap);
    heap->store.storage = *config->storage;
    heap->lock = config->lock;
    heap->on_persisted = config->on_persisted;
    heap->on_persist = config->on_persist;
    vnv_label_set_geometry(heap, config->storage->size / 2 / VNV_CHUNK_SIZE * VNV_CHUNK_SIZE);

    const uint32_t cache_size = UINT32_C(8) * cache->end;
    const uint32_t least = VNV_MIN_DIRTY_LIMIT - VNV_CHECKPOINT_OVERHEAD + fixed_cost(config);
    uint32_t limit = config->dirty_limit;
    if (!limit) {
        limit = vnv_min(cache_size + fixed_cost(config), config->storage->size / 16);
        limit = limit < least ? least : limit;
    }
    /* More than this could never be dirty, so no storage is set aside for it. */
    cache->dirty_room = vnv_min(limit - fixed_cost(config), (2 * cache_size) + VNV_JOURNAL_COST);
    const uint32_t half = heap->store.half;
    if (limit < least || config->context_size > half ||
        cache->dirty_room + fixed_cost(config) + config->context_size >
            half - heap->store.first - VNV_ANCHOR_SIZE)
        vnv_fail(heap, VNV_ERR_CONFIG);
}

static void locate_bits(vnv_heap *heap, const struct vnv_generated_ *generated)
{
    if (!generated || !generated->locate_bits)
        return;
    uint8_t *scratch = (uint8_t *)heap->cache.base;
    const size_t size = generated->scratch_size;
    const size_t skipped = (0 - (uintptr_t)scratch) & (generated->scratch_align - 1U);
    if (skipped + size > (size_t)heap->cache.end * 8) {
        vnv_fail(heap, VNV_ERR_TOO_BIG);
        return;
    }
    generated->locate_bits(memset(scratch + skipped, 0, size));
}

/* Of this heap alone, to restart from. */
static void checkpoint(vnv_heap *heap, uint8_t mark)
{
    vnv_checkpoint_log(heap);
    vnv_record_write(heap, mark);
    vnv_device_pay(heap);
}

/* Gives the log a larger block if this configuration needs one, with a checkpoint that has the
 * `mark` of the last. Where storage has no room for it, or would then have none for a migration,
 * less is let get dirty instead, so that a full heap still opens. */
static void fit_log(vnv_heap *heap, const vnv_config *config, uint8_t mark, bool migrates)
{
    const uint32_t beside = fixed_cost(config) - VNV_CHECKPOINT_OVERHEAD + config->context_size;
    const uint32_t size = vnv_log_block_size(heap->cache.dirty_room + beside);
    const uint32_t pointer = heap->store.first + VNV_ANCHOR_LOG;
    const uint32_t capacity = heap->log.capacity;
    if (heap->failure || heap->cache.dirty_room + beside <= capacity)
        return;
    if (migrates) {
        vnv_block_take(heap, size);
        heap->schema->generated_->migrate(heap, config, VNV_TRIAL_);
    }
    vnv_block_take(heap, size);
    if (heap->failure && heap->failure != VNV_ERR_IO &&
        capacity >= beside + VNV_MIN_DIRTY_LIMIT - VNV_CHECKPOINT_OVERHEAD) {
        heap->failure = VNV_OK;
        heap->cache.dirty_room = capacity - beside;
        return;
    }
    /* The old block stays in limbo, untouched, until a checkpoint no longer needs the log in it. */
    vnv_block_publish(heap, pointer, 0, vnv_read_word(heap, pointer));
    vnv_log_locate(heap);
    checkpoint(heap, mark);
}

/* Follows vnv_label_begin_format(). */
static void format(vnv_heap *heap, const vnv_config *config)
{
    vnv_lines_init(heap);
    heap->space.top = heap->store.first + VNV_ANCHOR_SIZE;
    vnv_copy_bytes(heap, heap->store.first, 0, VNV_ANCHOR_SIZE);
    fit_log(heap, config, VNV_MARK_WHOLE, false);
    const uint32_t handles = vnv_schema_write(heap);
    vnv_block_publish(heap, heap->store.first + VNV_ANCHOR_SCHEMA, 0, 0);
    for (unsigned root = 0; root < heap->schema->root_count; root++)
        vnv_write_word(heap, handles + (UINT32_C(4) * root), vnv_schema_create_root(heap, root));
    vnv_schema_bind_roots(heap);
    checkpoint(heap, VNV_MARK_WHOLE);
    vnv_label_end_format(heap);
}

/* Everything that can refuse the image comes before the first write. */
static void recover(vnv_heap *heap, const vnv_config *config, vnv_label label)
{
    const struct vnv_generated_ *generated = heap->schema->generated_;
    vnv_lines_init(heap);
    uint8_t mark = VNV_MARK_RETIRED;
    const bool has_two_records = vnv_record_adopt_last(heap, &mark);
    if (mark != VNV_MARK_WHOLE && !config->accept_interrupted)
        vnv_fail(heap, VNV_ERR_INTERRUPTED);
    vnv_log_locate(heap);
    vnv_log_replay(heap, false);
    const bool matches = vnv_schema_matches(heap);
    const bool migrates = !matches && generated && generated->migrate && !heap->failure;
    const bool has_log = heap->log.size != 0; /* objects are not to be read before its replay */
    if (matches)
        vnv_schema_bind_roots(heap);
    else if (migrates)
        generated->migrate(heap, config, has_log ? VNV_SURVEY_ : VNV_REHEARSAL_);
    else
        vnv_fail(heap, VNV_ERR_SCHEMA);
    if (heap->failure)
        return;

    if (label == VNV_HEAP_AND_INTENT)
        vnv_label_clear_intent(heap);
    if (has_two_records) {
        vnv_device_sync(heap); /* a process that was killed may not have got that far */
        vnv_record_owe_retirement(heap);
    }
    vnv_log_replay(heap, true);
    if (migrates && has_log && !heap->failure)
        generated->migrate(heap, config, VNV_REHEARSAL_);
    fit_log(heap, config, mark, migrates);
    if (migrates && !heap->failure) {
        generated->migrate(heap, config, VNV_CONVERSION_);
        vnv_schema_bind_roots(heap);
    }
}

static void open_or_format(vnv_heap *heap, const vnv_config *config, bool wipes)
{
    const vnv_label label = wipes ? VNV_NO_HEAP : vnv_label_read(heap);
    const bool has_heap = label >= VNV_HEAP;
    if (vnv_check_resume && !heap->failure)
        vnv_fail(heap, vnv_check_resume(has_heap));
    if (!has_heap) {
        if (config->never_format && !wipes)
            vnv_fail(heap, VNV_ERR_BLANK);
        if (label == VNV_NO_SIGN_OF_LIFE)
            vnv_label_prove_blank(heap);
        vnv_label_begin_format(heap);
    }
    if (heap->failure)
        return;

    vnv_watch watch;
    vnv_watch_begin(&watch, heap);
    if (has_heap)
        recover(heap, config, label);
    else
        format(heap, config);
    vnv_watch_end(&watch);
}

static vnv_status start(vnv_heap *heap, const vnv_schema *schema, const vnv_config *config,
                        bool wipes)
{
    const bool has_place = enlist(heap, config);
    if (!config || !schema)
        return VNV_ERR_CONFIG;
    const struct vnv_generated_ *generated = schema->generated_;
    heap->on_fault = config->on_fault || !generated ? config->on_fault : generated->on_fault;
    if (!has_place || !is_complete(config))
        return VNV_ERR_CONFIG;
    heap->schema = schema;
    configure(heap, config);
    vnv_schema_check(heap);
    locate_bits(heap, generated);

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
    return start(heap, schema, config, false);
}

vnv_status vnv_format(vnv_heap *heap, const vnv_schema *schema, const vnv_config *config)
{
    return start(heap, schema, config, true);
}
