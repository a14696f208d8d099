#include "wake.h"
#include "../cache/loans.h"
#include "../cache/swap.h"
#include "../persist/log.h"
#include "../store/record.h"
#include "../store/watch.h"

/* Returns the size of the entry at this position. */
static uint32_t read_header(vnv_heap *heap, uint32_t position, uint32_t *target)
{
    uint8_t header[8] = {0};
    vnv_log_read(heap, position, header, VNV_RANGE_OVERHEAD);
    *target = vnv_get32(header);
    return VNV_RANGE_OVERHEAD + vnv_get32(header + 4);
}

uint32_t vnv_wake_find_context(vnv_heap *heap)
{
    uint32_t position = 0;
    while (position < heap->log.size && !heap->failure) {
        uint32_t target;
        const uint32_t size = read_header(heap, position, &target);
        if (target == VNV_TARGET_CONTEXT)
            return position;
        position += size;
    }
    return heap->log.size;
}

/* The line goes where it was, in the hole from `*free` to the end of the cache. */
static void pin_again(vnv_heap *heap, const vnv_line_ *saved, size_t *free)
{
    const size_t position = saved->next;
    if (position < *free || position + vnv_span_of_size(saved->size) > heap->cache.end)
        vnv_fail(heap, VNV_ERR_DAMAGED);
    if (heap->failure)
        return;
    vnv_lines_make_hole(heap, *free, position);
    VNV_UNPOISON(vnv_line_at(heap, position), 8);
    vnv_lines_make_hole(heap, position, heap->cache.end);
    const vnv_request request = {saved->key, (uint16_t)vnv_line_type(saved), saved->size, 0,
                                 VNV_EVICT_NONE};
    vnv_line_ *line = vnv_lines_place(heap, &request, position, heap->cache.end);
    line->state = saved->state;
    memcpy(line->dirty, saved->dirty, sizeof line->dirty);
    *free = position + vnv_line_span(line);

    /* An object that is still being made has no entry yet, and nothing in its line. */
    const uint32_t address = vnv_swap_address(heap, line);
    if (vnv_line_type(line) == VNV_CHUNK_TYPE || vnv_entry_is_used((vnv_entry){address, 0}))
        vnv_read_bytes(heap, address, vnv_line_data_(line), line->size);
}

/* `dirty` counts all that was logged. Only pinned lines come back, so the rest is taken off. */
static void rebuild_cache(vnv_heap *heap, uint32_t dirty)
{
    vnv_loans_forget(heap);
    vnv_lines_init(heap);
    size_t free = vnv_line_span(heap->cache.base);
    for (uint32_t position = 0; position < heap->log.size && !heap->failure;) {
        uint32_t target;
        const uint32_t size = read_header(heap, position, &target);
        if (target == VNV_TARGET_PIN) {
            vnv_line_ saved = {0};
            vnv_log_read(heap, position + VNV_RANGE_OVERHEAD, &saved, sizeof saved);
            pin_again(heap, &saved, &free);
            dirty += vnv_ranges_cost(&saved);
        } else {
            dirty -= size;
        }
        position += size;
    }
    heap->cache.dirty = dirty;
}

static void take_up(vnv_heap *heap, unsigned side)
{
    void (*const safe_point)(vnv_heap *) = heap->safe_point;
    uint8_t record[VNV_RECORD_SIZE];
    if (!vnv_record_read(heap, side, record)) {
        vnv_fail(heap, VNV_ERR_DAMAGED);
        return;
    }
    heap->safe_point = NULL;
    vnv_record_adopt(heap, side, record);
    vnv_record_owe_retirement(heap);
    heap->log.size = vnv_wake_find_context(heap);
    const uint8_t journaled = heap->journaled;
    heap->journaled = 0;
    vnv_log_replay(heap, true);
    rebuild_cache(heap, heap->cache.dirty + (journaled * VNV_WORD_COST));

    /* The interrupted call may be applying the journal, and may tear a word of it. So the journal
     * stays, but must not undo a later entry of the log, whose line is gone. */
    for (unsigned i = 0; i < journaled; i++)
        vnv_read_bytes(heap, heap->journal[i].address, heap->journal[i].value, 4);
    heap->journaled = journaled;
    heap->safe_point = safe_point;
}

void vnv_wake(vnv_heap *heap, unsigned side)
{
    vnv_watch watch;
    vnv_watch_begin(&watch, heap);
    take_up(heap, side);
    vnv_watch_end(&watch);
}
