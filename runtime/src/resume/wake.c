/* Logs the pinned lines; and replays the log, and puts them back where the program's pointers lead.
 */
#include "wake.h"
#include "../cache/loans.h"
#include "../cache/swap.h"
#include "../persist/checkpoint.h"
#include "../persist/log.h"

/* The program holds pointers into a pinned line, so waking must put it back in the same place. The
 * logged header has that position in `next`. */
static void log_pin(vnv_heap *heap, const vnv_line_ *line)
{
    vnv_line_ header = *line;
    header.next = vnv_line_position(heap, line);
    vnv_log_append(heap, VNV_TARGET_PIN, &header, sizeof header);
}

/* The ranges of spans go last, since a chunk may hold older values of the same bytes. */
void vnv_log_for_waking(vnv_heap *heap)
{
    vnv_checkpoint_begin(heap);
    const bool was_fenced = vnv_loans_unfence(heap);
    for (vnv_line_ *line = heap->cache.base; (line = vnv_lines_next(heap, line)) != NULL;) {
        if (vnv_line_type(line) != VNV_SPAN_TYPE)
            vnv_checkpoint_log_line(heap, line);
        if (line->state & VNV_LINE_PINNED)
            log_pin(heap, line);
    }
    for (vnv_line_ *line = heap->cache.base; heap->end_guard && line;
         line = vnv_lines_next(heap, line))
        if (vnv_line_type(line) == VNV_SPAN_TYPE)
            vnv_checkpoint_log_line(heap, line);
    if (was_fenced)
        vnv_loans_fence(heap);
    VNV_ASSERT(heap->log.size <= heap->cache.dirty_room + (VNV_OWN_PINS * VNV_PIN_COST));
}

uint32_t vnv_wake_find_context(vnv_heap *heap)
{
    for (uint32_t position = 0; position < heap->log.size && !heap->failure;) {
        const vnv_log_entry entry = vnv_log_entry_at(heap, position);
        if (entry.target == VNV_TARGET_CONTEXT)
            return position;
        position += VNV_RANGE_OVERHEAD + entry.size;
    }
    return heap->log.size;
}

/* The line goes where it was, in the hole from `*free` to the end of the cache. */
static void pin_again(vnv_heap *heap, const vnv_line_ *saved, size_t *free)
{
    const size_t position = saved->next;
    if (position < *free || position + vnv_extent_of_size(saved->size) > heap->cache.end)
        vnv_fail(heap, VNV_ERR_DAMAGED);
    if (heap->failure)
        return;
    vnv_lines_make_hole(heap, *free, position);
    VNV_UNPOISON(vnv_line_at(heap, position), 8);
    vnv_lines_make_hole(heap, position, heap->cache.end);
    const vnv_line_spec wanted = {saved->key, (uint16_t)vnv_line_type(saved), saved->size, 0,
                                  VNV_EVICT_NONE};
    vnv_line_ *line = vnv_lines_place(heap, &wanted, position, heap->cache.end);
    line->state = saved->state;
    memcpy(line->dirty, saved->dirty, sizeof line->dirty);
    *free = position + vnv_line_extent(line);

    /* An object that is still being made has no entry yet, and nothing in its line. */
    const uint32_t address = vnv_swap_address(heap, line);
    if (vnv_line_has_address(line) || vnv_entry_is_used((vnv_entry){address, 0}))
        vnv_read_bytes(heap, address, vnv_line_data_(line), line->size);
}

/* Only pinned lines come back, as dirty as they were. `dirty` is what the journal and the lines
 * counted at the checkpoint. All that they logged is taken off it, and what comes back is added. */
static void rebuild_cache(vnv_heap *heap, uint32_t dirty)
{
    vnv_loans_forget(heap);
    vnv_lines_forget(heap, NULL);
    vnv_lines_init(heap);
    size_t free = vnv_line_extent(heap->cache.base);
    for (uint32_t position = 0; position < heap->log.size && !heap->failure;) {
        const vnv_log_entry entry = vnv_log_entry_at(heap, position);
        const uint32_t size = VNV_RANGE_OVERHEAD + entry.size;
        if (entry.target == VNV_TARGET_PIN) {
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

static void take_up(vnv_heap *heap)
{
    vnv_store(heap)->take_over(heap);
    heap->log.size = vnv_wake_find_context(heap); /* the context is in RAM by now */
    const uint8_t published = heap->published;
    heap->published = 0;
    vnv_log_replay(heap);
    rebuild_cache(heap, heap->cache.dirty + (published * VNV_WORD_COST));

    /* The interrupted call may be in the midst of applying the journal, and a later power loss may
     * tear a word of it. So the journal must stay published. But a dirty line may have had a newer
     * value for one of its words, which the replay has just written. So the values are
     * read anew. */
    for (unsigned i = 0; i < published; i++)
        vnv_read_bytes(heap, heap->journal[i].address, heap->journal[i].value, 4);
    heap->published = published;
}

void vnv_wake(vnv_heap *heap, uint32_t checkpoint_id)
{
    void (*const safe_point)(vnv_heap *) = heap->safe_point;
    heap->safe_point = NULL; /* the request that made this checkpoint is still there */
    vnv_store_begin_watch(heap);
    vnv_checkpoint_load(heap, checkpoint_id);
    if (!heap->failure)
        take_up(heap);
    vnv_store_end_watch(heap);
    heap->safe_point = safe_point;
}
