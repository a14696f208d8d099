#include "checkpoint.h"
#include "../cache/loans.h"
#include "../cache/swap.h"
#include "../store/record.h"
#include "log.h"

vnv_heap *vnv_heaps[VNV_MAX_HEAPS];
const vnv_resumer *vnv_the_resumer;

static void log_line(vnv_heap *heap, vnv_line_ *line)
{
    for (unsigned i = 0; vnv_has_range(line, i); i++) {
        const vnv_range range = vnv_range_get(line, i);
        const uint32_t target =
            vnv_line_type(line) == VNV_CHUNK_TYPE
                ? vnv_chunk_address(line->key) + range.offset
                : vnv_log_object_target(vnv_handle_id(heap, line->key),
                                        vnv_grain_shift_(line->size), line->dirty[(size_t)2 * i]);
        VNV_UNPOISON(line + 1, line->size);
        vnv_log_append(heap, target, vnv_line_data_(line) + range.offset, range.size);
        if (!(line->state & VNV_LINE_PINNED))
            VNV_POISON(line + 1, line->size);
    }
    if (heap->on_persist && (line->state & VNV_LINE_PINNED)) {
        const uint16_t next = line->next;
        line->next = vnv_line_position(heap, line);
        vnv_log_append(heap, VNV_TARGET_PIN, line, sizeof *line);
        line->next = next;
    }
}

/* The journal goes first, since it may say where an object is. */
void vnv_checkpoint_log(vnv_heap *heap)
{
    vnv_log_begin(heap);
    for (unsigned i = 0; i < heap->journaled; i++)
        vnv_log_append(heap, heap->journal[i].address, heap->journal[i].value, 4);
    if (!heap->cache.dirty && !heap->on_persist)
        return;
    const bool was_fenced = vnv_loans_unfence(heap); /* another heap's call may be serving it */
    for (vnv_line_ *line = heap->cache.base; (line = vnv_lines_next(heap, line)) != NULL;)
        log_line(heap, line);
    if (was_fenced)
        vnv_loans_fence(heap);
}

void vnv_checkpoint_seal(vnv_heap *heap, vnv_status (*save)(vnv_heap *heap))
{
    if (save && !heap->failure)
        vnv_fail(heap, save(heap));
    vnv_record_write(heap, heap->holds ? VNV_MARK_INTERRUPTED : VNV_MARK_WHOLE);
}
