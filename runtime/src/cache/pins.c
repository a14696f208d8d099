/* Checking an access against its line, and counting the pins and holds that it takes. */
#include "pins.h"

/* A line can count 511. The rest are left for the runtime's own pins. */
#define MAX_SHORT_PINS 500U

static void check_and_dirty(vnv_heap *heap, vnv_line_ *line, const vnv_access *access)
{
    const bool writes = (access->mode & VNV_WRITES_) != 0;
    const size_t rest = line->size - access->offset;
    const size_t size = access->size == VNV_REST_ ? rest : access->size;
    if (access->offset > line->size || size > rest)
        vnv_fail(heap, VNV_ERR_RANGE);
    if (line->state & (VNV_LINE_WRITER_ | (writes ? VNV_LINE_READERS_ : 0)))
        vnv_fail(heap, VNV_ERR_CONFLICT);
    if (writes && size)
        vnv_swap_make_dirty(heap, line, access->offset, size);
}

vnv_line_ *vnv_pin_keep(vnv_heap *heap, vnv_line_ *line, const vnv_access *access)
{
    if (!line)
        return NULL;
    const unsigned mode = access->mode;
    if ((mode & VNV_GUARD_) ? line->state >= VNV_LINE_READERS_
                            : (line->state & VNV_LINE_PINS_) > MAX_SHORT_PINS * VNV_LINE_PIN_)
        vnv_fail(heap, VNV_ERR_CONFLICT);

    /* Resume mode logs each pinned line. That is counted first, so that cleaning makes room
     * for it. */
    const bool is_first = (line->state & VNV_LINE_PINNED) == VNV_LINE_PIN_;
    if (is_first && heap->on_persist)
        heap->cache.dirty += VNV_PIN_COST;
    check_and_dirty(heap, line, access);
    vnv_swap_reserve(heap, 0);
    if (heap->failure) {
        vnv_pin_end(heap, line, VNV_READS_);
        return NULL;
    }

    /* A persist that was asked for before this pin must not have to wait for its end. */
    if (mode & VNV_WRITES_) {
        heap->safe_point(heap);
        line->state |= (mode & VNV_GUARD_) ? VNV_LINE_WRITER_ : VNV_LINE_EDITED_;
        vnv_hold_(heap);
    } else if (mode & VNV_GUARD_) {
        line->state += VNV_LINE_READER_;
    }
    if (mode & VNV_GUARD_)
        vnv_line_unpin(line, VNV_READS_);
    return line;
}

void vnv_pin_copy(vnv_heap *heap, vnv_line_ *line, const vnv_access *access)
{
    if (!line)
        return;
    check_and_dirty(heap, line, access);
    if (!heap->failure) {
        const bool writes = access->mode == VNV_WRITES_;
        uint8_t *data = vnv_line_data_(line) + access->offset;
        /* The caller's bytes may be those of a short pin on this very line. */
        memmove(writes ? data : access->bytes, writes ? access->bytes : data, access->size);
    }
    vnv_line_unpin(line, VNV_READS_);
}

void vnv_pin_end(vnv_heap *heap, vnv_line_ *line, unsigned mode)
{
    vnv_line_unpin(line, mode);
    if (heap->on_persist && !(line->state & VNV_LINE_PINNED))
        heap->cache.dirty -= VNV_PIN_COST;
    if (mode & VNV_WRITES_)
        heap->holds--;
}
