#include "cleaning.h"

/* Lines that were written lately are marked, and a clock hand takes the next one that is not. All
 * marks are dropped now and then, so that they keep telling old from new. */
#define AGE_EVERY 32U

/* Writes that cycle through more than the dirty limit holds would each find their line just
 * cleaned. So after this many cold writes in a row, what is dirty stays so and newcomers go first.
 * That ends when hits come scattered instead of once a round, or do not come at all. */
#define CYCLE_AFTER 32U
#define CYCLE_PATIENCE 4U

static bool can_clean(const vnv_line_ *line)
{
    return vnv_place_is_dirty(line) && !(line->state & VNV_LINE_BEING_WRITTEN);
}

static void mark_all(vnv_heap *heap, uint32_t mark)
{
    for (vnv_line_ *line = heap->cache.base; line; line = vnv_lines_next(heap, line))
        line->state = (line->state & ~VNV_LINE_REWRITTEN_) | mark;
}

vnv_line_ *vnv_cleaning_choose(vnv_heap *heap, bool newest_first)
{
    struct vnv_cache_ *cache = &heap->cache;
    vnv_line_ *line = vnv_line_at(heap, cache->hand[VNV_LAST_DIRTIED_]);
    if (newest_first && can_clean(line))
        return line;
    size_t position = cache->hand[VNV_CLEAN_HAND_];
    /* The rest of this lap, a whole one, and one that takes a marked line too. */
    for (unsigned laps = cache->dirty ? 3 : 0; laps; laps--) {
        while (position < cache->end) {
            line = vnv_line_at(heap, position);
            position += vnv_line_span(line);
            if (!can_clean(line))
                continue;
            if (!(line->state & VNV_LINE_REWRITTEN_) || laps == 1) {
                cache->hand[VNV_CLEAN_HAND_] = (uint16_t)position;
                return line;
            }
            if (!cache->cycling)
                line->state &= ~VNV_LINE_REWRITTEN_;
        }
        position = 0;
    }
    return NULL;
}

static void note_cold_write(vnv_heap *heap)
{
    struct vnv_cache_ *cache = &heap->cache;
    if (++cache->cold_writes == CYCLE_AFTER) {
        if (!cache->cycling)
            mark_all(heap, VNV_LINE_REWRITTEN_);
        cache->cycling = CYCLE_PATIENCE;
    } else if (!cache->cycling) {
        if (++cache->cleanings % AGE_EVERY == 0)
            mark_all(heap, 0);
    } else if (cache->cold_writes <= 1) {
        cache->cycling = cache->cold_writes ? (uint8_t)(cache->cycling - 1) : 0;
    }
}

void vnv_cleaning_note_write(vnv_heap *heap, vnv_line_ *line, bool was_dirty, bool has_cleaned)
{
    struct vnv_cache_ *cache = &heap->cache;
    if (was_dirty)
        cache->cold_writes = 0;
    else if (has_cleaned)
        note_cold_write(heap);
    line->state &= ~VNV_LINE_REWRITTEN_;
    if (was_dirty || !cache->cycling)
        line->state |= VNV_LINE_REWRITTEN_;
    cache->hand[VNV_LAST_DIRTIED_] = vnv_line_position(heap, line);
}
