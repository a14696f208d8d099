/* Finding an element's slot, and copying it in or out.
 *
 * Each operation does all that can fail or wait first. It then changes the header with no safe
 * point in between, which makes it atomic. */
#include "slots.h"

static size_t slot_offset(const vnv_pinned_queue *queue, uint32_t slot)
{
    return VNV_SEGMENT_LINKS + ((size_t)slot * queue->element_size);
}

/* The slot of the element at this distance from the front. */
static uint32_t slot_of(const vnv_pinned_queue *queue, uint32_t position)
{
    return (vnv_queue_header_first_slot(queue) + position) % queue->slots;
}

/* Dirties the header, and keeps it from being cleaned when the rest of the operation needs room
 * under the dirty limit. */
static void edit_header(const vnv_pinned_queue *queue)
{
    vnv_swap_make_dirty(queue->heap, queue->header, 0, VNV_QUEUE_HEADER_SIZE);
    queue->header->state |= VNV_LINE_EDITED_;
}

static void put_header(const vnv_pinned_queue *queue, vnv_end end, uint32_t segment,
                       uint32_t first_slot, uint32_t length)
{
    VNV_ASSERT(vnv_line_is_dirty(queue->header) && first_slot < queue->slots);
    vnv_queue_header_put(queue, end, segment);
    vnv_queue_header_put(queue, VNV_QUEUE_LENGTH, length);
    vnv_queue_header_put(queue, VNV_QUEUE_SHAPE, first_slot | (uint32_t)queue->slots << 16);
    vnv_queue_header_put(queue, VNV_QUEUE_CHANGES,
                         vnv_queue_header_get(queue, VNV_QUEUE_CHANGES) + 1);
}

static void release(vnv_line_ *line)
{
    if (line)
        vnv_line_unpin(line, VNV_READS_);
}

static void read_slot(const vnv_pinned_queue *queue, vnv_line_ *line, uint32_t block, uint32_t slot,
                      void *value)
{
    const size_t offset = slot_offset(queue, slot);
    if (line)
        memcpy(value, vnv_line_data_(line) + offset, queue->element_size);
    else
        vnv_read_bytes(queue->heap, block + (uint32_t)offset, value, queue->element_size);
}

/* If the dirty limit has no room for the slot, it is written straight to the store. That is safe at
 * any byte, since the slot is not part of the queue until the header says so. */
static void write_slot(const vnv_pinned_queue *queue, vnv_line_ *line, uint32_t block,
                       uint32_t slot, const void *value)
{
    vnv_heap *heap = queue->heap;
    const size_t offset = slot_offset(queue, slot);
    if (heap->failure)
        return;
    if (line) {
        vnv_swap_make_dirty(heap, line, offset, queue->element_size);
        if (vnv_catch(heap, VNV_ERR_DIRTY_LIMIT))
            vnv_write_bytes(heap, vnv_swap_address(heap, line) + (uint32_t)offset, value,
                            queue->element_size);
        memcpy(vnv_line_data_(line) + offset, value, queue->element_size);
    } else {
        vnv_write_bytes(heap, block + (uint32_t)offset, value, queue->element_size);
    }
}

bool vnv_slots_need_spare(const vnv_pinned_queue *queue, vnv_end end)
{
    const uint32_t length = vnv_queue_header_length(queue);
    if (length && slot_of(queue, end == VNV_FRONT ? 0 : length))
        return false;
    return vnv_queue_header_get(queue, VNV_QUEUE_SEGMENTS) ==
           (length ? vnv_segments_used(queue) : 0);
}

void vnv_slots_push(const vnv_pinned_queue *queue, vnv_end end, const void *value)
{
    const uint32_t length = vnv_queue_header_length(queue);
    const uint32_t last = queue->slots - 1U;
    uint32_t first_slot = length ? vnv_queue_header_first_slot(queue) : 0;
    uint32_t slot = (first_slot + length) % queue->slots;
    if (end == VNV_FRONT)
        slot = first_slot = first_slot ? first_slot - 1 : last;
    const bool starts_empty = slot == (end == VNV_FRONT ? last : 0);

    uint32_t key = vnv_queue_header_get(queue, end);
    if (starts_empty && length)
        key = vnv_segment_neighbour(queue, key, end);
    uint32_t block = 0;
    vnv_line_ *line = vnv_segment_fetch(queue, key, starts_empty, &block);
    edit_header(queue);
    write_slot(queue, line, block, slot, value);
    if (!queue->heap->failure)
        put_header(queue, end, key, first_slot, length + 1);
    release(line);
}

/* A popped element need never reach storage. So the segment's dirty ranges are cut down to the
 * slots that may still hold one, or to nothing if it `is_empty` now.
 *
 * There is one exception. In a large segment a range is rounded out to grains, and may so take in
 * the links at the segment's start. If a write-back of that range has failed, the stored links may
 * be torn, and the line has the only good copy. Then the range must stay dirty. */
static void forget_popped(const vnv_pinned_queue *queue, vnv_line_ *line, vnv_end end,
                          uint32_t slot, bool is_empty)
{
    const size_t from = slot_offset(queue, end == VNV_FRONT ? slot + 1 : 0);
    const size_t to = slot_offset(queue, end == VNV_FRONT ? queue->slots : slot);
    const bool covers_links = line->dirty[0] == 0;
    if (queue->heap->cache.has_torn && covers_links)
        return;
    queue->heap->cache.dirty -= vnv_ranges_cost(line);
    vnv_ranges_clip(line, from, is_empty ? 0 : to - from);
    queue->heap->cache.dirty += vnv_ranges_cost(line);
}

void vnv_slots_take(const vnv_pinned_queue *queue, vnv_end end, void *value, bool removes)
{
    const uint32_t length = vnv_queue_header_length(queue);
    if (!length) {
        vnv_fail(queue->heap, VNV_ERR_EMPTY);
        return;
    }
    const uint32_t slot = slot_of(queue, end == VNV_FRONT ? 0 : length - 1);
    const bool ends_empty = slot == (end == VNV_FRONT ? queue->slots - 1U : 0);
    uint32_t key = vnv_queue_header_get(queue, end);

    uint32_t block = 0;
    vnv_line_ *line = vnv_segment_fetch(queue, key, false, &block);
    if (removes && ends_empty && length > 1)
        key = vnv_segment_neighbour(queue, key, end == VNV_FRONT ? VNV_BACK : VNV_FRONT);
    if (removes)
        edit_header(queue);
    if (value && !queue->heap->failure)
        read_slot(queue, line, block, slot, value);
    if (removes && !queue->heap->failure) {
        put_header(queue, end, key, slot_of(queue, end == VNV_FRONT ? 1 : 0), length - 1);
        if (line)
            forget_popped(queue, line, end, slot, ends_empty || length == 1);
    }
    release(line);
}

void vnv_slots_next(const vnv_pinned_queue *queue, vnv_cursor *cursor, void *value)
{
    const uint32_t changes = vnv_queue_header_get(queue, VNV_QUEUE_CHANGES);
    if (cursor->position_ && cursor->changes_ != changes)
        vnv_fail(queue->heap, VNV_ERR_STALE);
    if (cursor->position_ >= vnv_queue_header_length(queue))
        vnv_fail(queue->heap, VNV_ERR_EMPTY);
    const uint32_t slot = slot_of(queue, cursor->position_);
    uint32_t key =
        cursor->position_ ? cursor->segment_ : vnv_queue_header_get(queue, VNV_QUEUE_FRONT);
    if (cursor->position_ && !slot)
        key = vnv_segment_neighbour(queue, key, VNV_BACK);
    uint32_t block = 0;
    vnv_line_ *line = vnv_segment_fetch(queue, key, false, &block);
    read_slot(queue, line, block, slot, value);
    if (!queue->heap->failure)
        *cursor = (vnv_cursor){cursor->position_ + 1, key, changes};
    release(line);
}

void vnv_slots_clear(const vnv_pinned_queue *queue)
{
    edit_header(queue);
    if (queue->heap->failure)
        return;
    put_header(queue, VNV_BACK, vnv_queue_header_get(queue, VNV_QUEUE_FRONT), 0, 0);
    queue->header->state &= ~VNV_LINE_EDITED_;
    vnv_segments_trim(queue, 0);
    vnv_catch(queue->heap, VNV_ERR_DIRTY_LIMIT);
}
