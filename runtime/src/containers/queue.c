/* Queues. Each operation gets everything ready first, and then changes the header with no safe
 * point in between; that makes it atomic. */
#include "../persist/gate.h"
#include "ring.h"

static size_t slot_offset(const vnv_ring *ring, uint32_t slot)
{
    return VNV_SEGMENT_LINKS + ((size_t)slot * ring->element_size);
}

static uint32_t length_of(const vnv_ring *ring)
{
    return vnv_ring_get(ring, VNV_RING_LENGTH);
}

/* The slot of the element at this distance from the front. */
static uint32_t slot_of(const vnv_ring *ring, uint32_t position)
{
    return (vnv_ring_first_slot(ring) + position) % ring->slots;
}

/* Dirties the header, and keeps it so while the rest of the operation makes room for itself. */
static void edit_header(const vnv_ring *ring)
{
    vnv_swap_make_dirty(ring->heap, ring->header, 0, VNV_QUEUE_HEADER_SIZE);
    ring->header->state |= VNV_LINE_EDITED_;
}

static void put_header(const vnv_ring *ring, vnv_end end, uint32_t segment, uint32_t first_slot,
                       uint32_t length)
{
    vnv_ring_put(ring, end, segment);
    vnv_ring_put(ring, VNV_RING_LENGTH, length);
    vnv_ring_put(ring, VNV_RING_SHAPE, first_slot | (uint32_t)ring->slots << 16);
    vnv_ring_put(ring, VNV_RING_CHANGES, vnv_ring_get(ring, VNV_RING_CHANGES) + 1);
}

static void release(vnv_line_ *line)
{
    if (line)
        vnv_line_unpin(line, VNV_READS_);
}

static void read_slot(const vnv_ring *ring, vnv_line_ *line, uint32_t block, uint32_t slot,
                      void *value)
{
    const size_t offset = slot_offset(ring, slot);
    if (line)
        memcpy(value, vnv_line_data_(line) + offset, ring->element_size);
    else
        vnv_read_bytes(ring->heap, block + (uint32_t)offset, value, ring->element_size);
}

/* The slot is not part of the queue yet, so where it cannot be dirty it can be written through. */
VNV_OWN_FRAME void write_slot(const vnv_ring *ring, vnv_line_ *line, uint32_t block, uint32_t slot,
                              const void *value)
{
    vnv_heap *heap = ring->heap;
    const size_t offset = slot_offset(ring, slot);
    if (heap->failure)
        return;
    if (line) {
        vnv_swap_make_dirty(heap, line, offset, ring->element_size);
        if (vnv_recover(heap, VNV_ERR_DIRTY_LIMIT))
            vnv_write_bytes(heap, vnv_swap_address(heap, line) + (uint32_t)offset, value,
                            ring->element_size);
        memcpy(vnv_line_data_(line) + offset, value, ring->element_size);
    } else {
        vnv_write_bytes(heap, block + (uint32_t)offset, value, ring->element_size);
    }
}

/* Whether a push at this end would start a segment, and there is no spare. */
static bool needs_spare(const vnv_ring *ring, vnv_end end)
{
    const uint32_t length = length_of(ring);
    if (length && slot_of(ring, end == VNV_FRONT ? 0 : length))
        return false;
    return vnv_ring_get(ring, VNV_RING_SEGMENTS) == (length ? vnv_ring_used(ring) : 0);
}

VNV_OWN_FRAME void push(const vnv_ring *ring, vnv_end end, const void *value)
{
    const uint32_t length = length_of(ring);
    const uint32_t last = ring->slots - 1U;
    uint32_t first_slot = length ? vnv_ring_first_slot(ring) : 0;
    uint32_t slot = (first_slot + length) % ring->slots;
    if (end == VNV_FRONT)
        slot = first_slot = first_slot ? first_slot - 1 : last;
    const bool starts_empty = slot == (end == VNV_FRONT ? last : 0);

    uint32_t key = vnv_ring_get(ring, end);
    if (starts_empty && length)
        key = vnv_ring_neighbour(ring, key, end);
    uint32_t block = 0;
    vnv_line_ *line = vnv_ring_fetch(ring, key, starts_empty, &block);
    edit_header(ring);
    write_slot(ring, line, block, slot, value);
    if (!ring->heap->failure)
        put_header(ring, end, key, first_slot, length + 1);
    release(line);
}

/* What has been popped need never reach storage. But a range that is rounded out to the links may
 * be all that is left of them. */
static void forget(const vnv_ring *ring, vnv_line_ *line, vnv_end end, uint32_t slot, bool all)
{
    const size_t from = slot_offset(ring, end == VNV_FRONT ? slot + 1 : 0);
    const size_t to = slot_offset(ring, end == VNV_FRONT ? ring->slots : slot);
    if (ring->heap->cache.has_torn && !line->dirty[0])
        return;
    ring->heap->cache.dirty -= vnv_ranges_cost(line);
    vnv_ranges_clip(line, from, all ? 0 : to - from);
    ring->heap->cache.dirty += vnv_ranges_cost(line);
}

VNV_OWN_FRAME void take(const vnv_ring *ring, vnv_end end, void *value, bool removes)
{
    const uint32_t length = length_of(ring);
    if (!length) {
        vnv_fail(ring->heap, VNV_ERR_EMPTY);
        return;
    }
    const uint32_t slot = slot_of(ring, end == VNV_FRONT ? 0 : length - 1);
    const bool ends_empty = slot == (end == VNV_FRONT ? ring->slots - 1U : 0);
    uint32_t key = vnv_ring_get(ring, end);

    uint32_t block = 0;
    vnv_line_ *line = vnv_ring_fetch(ring, key, false, &block);
    if (removes && ends_empty && length > 1)
        key = vnv_ring_neighbour(ring, key, end == VNV_FRONT ? VNV_BACK : VNV_FRONT);
    if (removes)
        edit_header(ring);
    if (value && !ring->heap->failure)
        read_slot(ring, line, block, slot, value);
    if (removes && !ring->heap->failure) {
        put_header(ring, end, key, slot_of(ring, end == VNV_FRONT), length - 1);
        if (line)
            forget(ring, line, end, slot, ends_empty || length == 1);
    }
    release(line);
}

static void next(const vnv_ring *ring, vnv_cursor *cursor, void *value)
{
    const uint32_t changes = vnv_ring_get(ring, VNV_RING_CHANGES);
    if (cursor->position_ && cursor->changes_ != changes)
        vnv_fail(ring->heap, VNV_ERR_STALE);
    if (cursor->position_ >= length_of(ring))
        vnv_fail(ring->heap, VNV_ERR_EMPTY);
    const uint32_t slot = slot_of(ring, cursor->position_);
    uint32_t key = cursor->position_ ? cursor->segment_ : vnv_ring_get(ring, VNV_RING_FRONT);
    if (cursor->position_ && !slot)
        key = vnv_ring_neighbour(ring, key, VNV_BACK);
    uint32_t block = 0;
    vnv_line_ *line = vnv_ring_fetch(ring, key, false, &block);
    read_slot(ring, line, block, slot, value);
    if (!ring->heap->failure)
        *cursor = (vnv_cursor){cursor->position_ + 1, key, changes};
    release(line);
}

static void clear(const vnv_ring *ring)
{
    edit_header(ring);
    if (ring->heap->failure)
        return;
    put_header(ring, VNV_BACK, vnv_ring_get(ring, VNV_RING_FRONT), 0, 0);
    ring->header->state &= ~VNV_LINE_EDITED_;
    vnv_ring_trim(ring, 0);
    vnv_recover(ring->heap, VNV_ERR_DIRTY_LIMIT);
}

/* On success the caller ends with finish(). */
static vnv_status begin(vnv_ring *ring, vnv_heap *heap, unsigned root, vnv_end end)
{
    vnv_status status = vnv_enter(heap);
    if (status != VNV_OK)
        return status;
    if (end != VNV_FRONT && end != VNV_BACK)
        vnv_fail(heap, VNV_ERR_RANGE);
    return vnv_ring_open(ring, heap, root) ? VNV_OK : vnv_leave(heap);
}

static vnv_status finish(const vnv_ring *ring)
{
    vnv_line_unpin(ring->header, VNV_READS_);
    return vnv_leave(ring->heap);
}

vnv_status vnv_queue_push(vnv_heap *heap, unsigned root, vnv_end end, const void *value)
{
    vnv_ring ring = {0};
    vnv_status status = begin(&ring, heap, root, end);
    if (status != VNV_OK)
        return status;
    if (needs_spare(&ring, end))
        vnv_ring_grow(&ring);
    push(&ring, end, value);
    return finish(&ring);
}

static vnv_status pop_or_peek(vnv_heap *heap, unsigned root, vnv_end end, void *value, bool removes)
{
    vnv_ring ring = {0};
    vnv_status status = begin(&ring, heap, root, end);
    if (status != VNV_OK)
        return status;
    /* Spares that could never be resident go back to the heap. That can wait if it cannot be done
     * now. */
    if (removes && length_of(&ring) && !heap->failure) {
        vnv_ring_trim(&ring, vnv_ring_cacheable(&ring) + 1);
        vnv_recover(heap, VNV_ERR_DIRTY_LIMIT);
    }
    take(&ring, end, value, removes);
    return finish(&ring);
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
    vnv_ring ring = {0};
    vnv_status status = begin(&ring, heap, root, VNV_FRONT);
    if (status != VNV_OK)
        return status;
    *length = length_of(&ring);
    return finish(&ring);
}

vnv_status vnv_queue_next(vnv_heap *heap, unsigned root, vnv_cursor *cursor, void *value)
{
    vnv_ring ring = {0};
    vnv_status status = begin(&ring, heap, root, VNV_FRONT);
    if (status != VNV_OK)
        return status;
    next(&ring, cursor, value);
    return finish(&ring);
}

vnv_status vnv_queue_clear(vnv_heap *heap, unsigned root)
{
    vnv_ring ring = {0};
    vnv_status status = begin(&ring, heap, root, VNV_FRONT);
    if (status != VNV_OK)
        return status;
    clear(&ring);
    return finish(&ring);
}
