/* Swapping in, writing back, and keeping what is dirty under the dirty limit. */
#include "swap.h"
#include "cleaning.h"

uint32_t vnv_swap_address(vnv_heap *heap, const vnv_line_ *line)
{
    if (vnv_line_has_address(line))
        return vnv_chunk_address(line->key);
    return vnv_table_block(heap, vnv_handle_id(heap, line->key));
}

vnv_line_ *vnv_swap_hit(vnv_heap *heap, uint32_t key, unsigned type)
{
    vnv_line_ *line = heap->failure ? NULL : vnv_lines_find(heap, key, type);
    if (line) {
        heap->hits++;
        line->state |= VNV_LINE_USED_;
        vnv_line_pin(line);
    }
    return line;
}

void vnv_swap_write_back(vnv_heap *heap, vnv_line_ *line)
{
    VNV_ASSERT(!(line->state & VNV_LINE_BEING_WRITTEN));
    vnv_lines_forget(heap, line);
    vnv_line_pin(line);
    const uint32_t address = vnv_swap_address(heap, line);
    for (unsigned i = 0; vnv_has_range(line, i); i++) {
        const vnv_range range = vnv_range_get(line, i);
        vnv_write_bytes(heap, address + range.offset, vnv_line_data_(line) + range.offset,
                        range.size);
    }
    if (!heap->failure) {
        VNV_ASSERT(heap->cache.dirty >= vnv_ranges_cost(line));
        heap->cache.dirty -= vnv_ranges_cost(line);
        memset(line->dirty, 0, sizeof line->dirty);
    } else {
        heap->cache.has_torn = true;
    }
    vnv_line_unpin(line, VNV_READS_);
}

/* A write-back has safe points, at which resume mode may lose every unpinned line. So the place is
 * chosen anew after each. */
static vnv_line_ *make_room(vnv_heap *heap, const vnv_line_spec *wanted)
{
    while (!heap->failure) {
        size_t end;
        const size_t start = vnv_lines_choose(heap, wanted, &end);
        if (!start) {
            vnv_fail(heap,
                     vnv_lines_could_hold(heap, wanted) ? VNV_ERR_CACHE_FULL : VNV_ERR_TOO_BIG);
            break;
        }
        size_t position = start;
        while (position < end && !vnv_place_is_dirty(vnv_line_at(heap, position)))
            position += vnv_line_extent(vnv_line_at(heap, position));
        if (position == end)
            return vnv_lines_place(heap, wanted, start, end);
        vnv_swap_write_back(heap, vnv_line_at(heap, position));
    }
    return NULL;
}

vnv_line_ *vnv_swap_in(vnv_heap *heap, const vnv_line_spec *wanted, uint32_t address, size_t load)
{
    vnv_line_ *line = make_room(heap, wanted);
    if (!line || !load)
        return line;
    vnv_read_bytes(heap, address, vnv_line_data_(line), (uint32_t)load);
    if (!heap->failure)
        return line;
    vnv_lines_drop(heap, line);
    return NULL;
}

bool vnv_swap_clean_one(vnv_heap *heap, bool newest_first)
{
    if (heap->published) {
        vnv_journal_apply(heap);
    } else {
        vnv_line_ *line = vnv_cleaning_choose(heap, newest_first);
        if (!line)
            return false;
        vnv_swap_write_back(heap, line);
    }
    return !heap->failure;
}

/* Whether that many dirty bytes in lines are within the limit. */
static bool fits(const vnv_heap *heap, uint32_t dirty)
{
    return dirty + (heap->published * VNV_WORD_COST) <= heap->cache.dirty_room;
}

static void clean_or_fail(vnv_heap *heap)
{
    if (!vnv_swap_clean_one(heap, heap->cache.cycling))
        vnv_fail(heap, VNV_ERR_DIRTY_LIMIT);
}

void vnv_swap_reserve(vnv_heap *heap, uint32_t cost)
{
    if (cost > heap->cache.dirty_room)
        vnv_fail(heap, VNV_ERR_DIRTY_LIMIT);
    while (!heap->failure && !fits(heap, heap->cache.dirty + cost))
        clean_or_fail(heap);
}

void vnv_swap_make_dirty(vnv_heap *heap, vnv_line_ *line, size_t offset, size_t size)
{
    struct vnv_cache_ *cache = &heap->cache;
    VNV_ASSERT(line->state & VNV_LINE_PINNED);
    if (size + VNV_RANGE_OVERHEAD > cache->dirty_room)
        vnv_fail(heap, VNV_ERR_DIRTY_LIMIT);
    for (bool has_cleaned = false; !heap->failure; has_cleaned = true) {
        /* Tried afresh each time, since the line itself may have been cleaned. */
        const bool was_dirty = vnv_line_is_dirty(line);
        uint8_t before[sizeof line->dirty];
        memcpy(before, line->dirty, sizeof before);
        uint32_t dirty = cache->dirty - vnv_ranges_cost(line);
        vnv_ranges_add(line, offset, size);
        dirty += vnv_ranges_cost(line);
        if (fits(heap, dirty)) {
            vnv_cleaning_note_write(heap, line, was_dirty, has_cleaned);
            cache->dirty = dirty;
            return;
        }
        memcpy(line->dirty, before, sizeof before);
        clean_or_fail(heap);
    }
}
