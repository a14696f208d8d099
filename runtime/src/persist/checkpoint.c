/* What goes into the log and the note, and taking the note up again. */
#include "checkpoint.h"
#include "../cache/loans.h"
#include "../cache/swap.h"
#include "log.h"

/* The words of the note, in stored order. */
enum { TOP, ENTRY_COUNT, FREE_ENTRY, LIMBO, LOG_SIZE, LOG_CRC };

void vnv_checkpoint_log_line(vnv_heap *heap, vnv_line_ *line)
{
    for (unsigned i = 0; vnv_has_range(line, i); i++) {
        const vnv_range range = vnv_range_get(line, i);
        const uint32_t target =
            vnv_line_has_address(line)
                ? vnv_chunk_address(line->key) + range.offset
                : vnv_log_object_target(vnv_handle_id(heap, line->key),
                                        vnv_grain_shift_(line->size), line->dirty[(size_t)2 * i]);
        VNV_UNPOISON(line + 1, line->size);
        vnv_log_append(heap, target, vnv_line_data_(line) + range.offset, range.size);
        if (!(line->state & VNV_LINE_PINNED))
            VNV_POISON(line + 1, line->size);
    }
}

/* The journal goes first, since it may say where an object is. */
void vnv_checkpoint_begin(vnv_heap *heap)
{
    vnv_log_begin(heap);
    for (unsigned i = 0; i < heap->published; i++)
        vnv_log_append(heap, heap->journal[i].address, heap->journal[i].value, 4);
}

void vnv_checkpoint_log(vnv_heap *heap)
{
    vnv_checkpoint_begin(heap);
    if (!heap->cache.dirty)
        return;
    const bool was_fenced = vnv_loans_unfence(heap); /* another heap's call may be serving it */
    for (vnv_line_ *line = heap->cache.base; (line = vnv_lines_next(heap, line)) != NULL;)
        vnv_checkpoint_log_line(heap, line);
    if (was_fenced)
        vnv_loans_fence(heap);
    VNV_ASSERT(heap->log.size <= heap->cache.dirty_room);
}

static void checkpoint_with_note(vnv_heap *heap, bool is_interrupted)
{
    const vnv_note note = {
        .words[TOP] = heap->space.top,
        .words[ENTRY_COUNT] = heap->space.entry_count,
        .words[FREE_ENTRY] = heap->space.free_entry,
        .words[LIMBO] = heap->space.limbo,
        .words[LOG_SIZE] = heap->log.size,
        .words[LOG_CRC] = heap->log.crc,
        .is_interrupted = is_interrupted,
    };
    vnv_store(heap)->checkpoint(heap, &note);
}

void vnv_checkpoint_seal(vnv_heap *heap, vnv_status (*save)(vnv_heap *heap))
{
    VNV_ASSERT(!heap->holds || heap->on_persist); /* restart mode never shows half an update */
    if (save && !heap->failure)
        vnv_fail(heap, save(heap));
    checkpoint_with_note(heap, heap->holds != 0);
}

void vnv_checkpoint_alone(vnv_heap *heap, bool is_interrupted)
{
    vnv_checkpoint_log(heap);
    checkpoint_with_note(heap, is_interrupted);
    vnv_store(heap)->settle(heap);
}

bool vnv_checkpoint_load(vnv_heap *heap, uint32_t id)
{
    struct vnv_space_ *space = &heap->space;
    vnv_note note;
    vnv_store(heap)->find_checkpoint(heap, id, &note);
    if (heap->failure)
        return false;
    space->top = note.words[TOP];
    space->entry_count = note.words[ENTRY_COUNT];
    space->free_entry = note.words[FREE_ENTRY];
    space->limbo = note.words[LIMBO];
    heap->log.size = note.words[LOG_SIZE];
    heap->log.crc = note.words[LOG_CRC];
    vnv_table_init(heap);
    if (space->entry_count >> heap->id_bits ||
        !vnv_store_contains(heap, space->top, space->entry_count * VNV_ENTRY_SIZE))
        vnv_fail(heap, VNV_ERR_DAMAGED);
    return note.is_interrupted;
}
