/* Checking a configuration, and sharing out the cache and the dirty limit. */
#include "config.h"
#include "../cache/loans.h"
#include "../objects/schema.h"
#include <vnv/internal/description.h>

_Static_assert(VNV_MIN_DIRTY_ROOM >= VNV_JOURNAL_COST, "the journal must fit");

bool vnv_config_is_complete(const vnv_config *config)
{
    const vnv_storage *storage = config->storage;
    const vnv_lock *lock = config->lock;
    return storage && storage->read && storage->write && storage->size >= VNV_MIN_STORAGE_SIZE &&
           config->cache && config->cache_size >= VNV_MIN_CACHE_SIZE &&
           (!lock || (lock->lock && lock->try_lock && lock->unlock));
}

static uint32_t own_pins_cost(const vnv_config *config)
{
    return config->on_persist ? VNV_OWN_PINS * VNV_PIN_COST : 0;
}

uint32_t vnv_config_log_extra(const vnv_config *config)
{
    return own_pins_cost(config) + config->context_size;
}

static void set_cache(vnv_heap *heap, const vnv_config *config)
{
    const size_t skipped = vnv_bytes_to_align(config->cache, 8);
    const size_t units = (config->cache_size - skipped) / 8;
    heap->cache.base = (vnv_line_ *)(void *)((uint8_t *)config->cache + skipped);
    heap->cache.end = units < UINT16_MAX ? (uint16_t)units : UINT16_MAX;
    vnv_loans_forget(heap);
}

static void set_dirty_room(vnv_heap *heap, const vnv_config *config)
{
    /* The part of the dirty limit that lines and the journal cannot use. */
    const uint32_t fixed = VNV_CHECKPOINT_OVERHEAD + own_pins_cost(config);
    const uint32_t least = VNV_MIN_DIRTY_ROOM + fixed;
    const uint32_t cache_size = UINT32_C(8) * heap->cache.end;
    uint32_t limit = config->dirty_limit;
    if (!limit) {
        limit = vnv_min(cache_size + fixed, config->storage->size / 16);
        limit = limit < least ? least : limit;
    }
    /* More than this could never be dirty, so no storage is set aside for it. */
    heap->cache.dirty_room = vnv_min(limit - fixed, (2 * cache_size) + VNV_JOURNAL_COST);

    const uint32_t for_blocks = vnv_store_end(heap) - vnv_anchor(heap, VNV_ANCHOR_SIZE);
    if (limit < least || config->context_size > for_blocks ||
        heap->cache.dirty_room + fixed + config->context_size > for_blocks)
        vnv_fail(heap, VNV_ERR_CONFIG);
}

void *vnv_lend_cache_(vnv_heap *heap, size_t size, size_t align)
{
    const vnv_scratch cache = vnv_cache_as_scratch(heap);
    const size_t skipped = vnv_bytes_to_align(cache.bytes, align);
    if (skipped + size <= cache.size)
        return memset(cache.bytes + skipped, 0, size);
    vnv_fail(heap, VNV_ERR_TOO_BIG);
    return NULL;
}

void vnv_configure(vnv_heap *heap, const vnv_schema *schema, const vnv_config *config)
{
    heap->schema = schema;
    heap->is_format_2 = schema->generated_ && schema->generated_->is_format_2;
    heap->lock = config->lock;
    heap->far_part = config->far_part;
    heap->on_persisted = config->on_persisted;
    heap->on_persist = config->on_persist;
    vnv_store_attach(heap, config->storage);
    set_cache(heap, config);
    set_dirty_room(heap, config);
    if (schema->generated_ && schema->generated_->locate_bits)
        schema->generated_->locate_bits(heap);
}
