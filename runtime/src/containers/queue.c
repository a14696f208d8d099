/* The calls on queues: each enters the heap, pins the header, and leaves the rest to slots.c. */
#include "../persist/gate.h"
#include "slots.h"

/* On success the caller ends with finish(). */
static vnv_status begin(vnv_pinned_queue *queue, vnv_heap *heap, unsigned root, vnv_end end)
{
    vnv_status status = vnv_enter(heap);
    if (status != VNV_OK)
        return status;
    if (end != VNV_FRONT && end != VNV_BACK)
        vnv_fail(heap, VNV_ERR_RANGE);
    return vnv_queue_header_pin(queue, heap, root) ? VNV_OK : vnv_leave(heap);
}

static vnv_status finish(const vnv_pinned_queue *queue)
{
    vnv_line_unpin(queue->header, VNV_READS_);
    return vnv_leave(queue->heap);
}

vnv_status vnv_queue_push(vnv_heap *heap, unsigned root, vnv_end end, const void *value)
{
    vnv_pinned_queue queue = {0};
    vnv_status status = begin(&queue, heap, root, end);
    if (status != VNV_OK)
        return status;
    if (vnv_slots_need_spare(&queue, end))
        vnv_segments_add_spare(&queue, vnv_object_prepare(heap, vnv_segment_size(&queue)));
    vnv_slots_push(&queue, end, value);
    return finish(&queue);
}

static vnv_status pop_or_peek(vnv_heap *heap, unsigned root, vnv_end end, void *value, bool removes)
{
    vnv_pinned_queue queue = {0};
    vnv_status status = begin(&queue, heap, root, end);
    if (status != VNV_OK)
        return status;
    /* Spares beyond what the cache could hold go back to the heap. If the dirty limit has no room
     * for that now, a later pop does it. */
    if (removes && vnv_queue_header_length(&queue) && !heap->failure) {
        vnv_segments_trim(&queue, vnv_segments_cacheable(&queue) + 1);
        vnv_catch(heap, VNV_ERR_DIRTY_LIMIT);
    }
    vnv_slots_take(&queue, end, value, removes);
    return finish(&queue);
}

vnv_status vnv_queue_pop(vnv_heap *heap, unsigned root, vnv_end end, void *value)
{
    return pop_or_peek(heap, root, end, value, true);
}

vnv_status vnv_queue_peek(vnv_heap *heap, unsigned root, vnv_end end, void *value)
{
    return pop_or_peek(heap, root, end, value, false);
}

vnv_status vnv_queue_length(vnv_heap *heap, unsigned root, uint32_t *length)
{
    vnv_pinned_queue queue = {0};
    vnv_status status = begin(&queue, heap, root, VNV_FRONT);
    if (status != VNV_OK)
        return status;
    *length = vnv_queue_header_length(&queue);
    return finish(&queue);
}

vnv_status vnv_queue_next(vnv_heap *heap, unsigned root, vnv_cursor *cursor, void *value)
{
    vnv_pinned_queue queue = {0};
    vnv_status status = begin(&queue, heap, root, VNV_FRONT);
    if (status != VNV_OK)
        return status;
    vnv_slots_next(&queue, cursor, value);
    return finish(&queue);
}

vnv_status vnv_queue_clear(vnv_heap *heap, unsigned root)
{
    vnv_pinned_queue queue = {0};
    vnv_status status = begin(&queue, heap, root, VNV_FRONT);
    if (status != VNV_OK)
        return status;
    vnv_slots_clear(&queue);
    return finish(&queue);
}
