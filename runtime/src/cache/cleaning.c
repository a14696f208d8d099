/* A clock over the dirty lines, which changes its way when writes go round in a cycle. */
#include "cleaning.h"

/* A line that is written gets the flag VNV_LINE_REWRITTEN_, and the hand takes the next dirty line
 * without it. All flags are cleared now and then, so that they keep telling old from new. */
#define AGE_EVERY 32U

/* A write is cold if its line was clean, and another had to be written back to make room for it.
 *
 * Suppose that a program writes to more lines in turn than the dirty limit holds. The clock would
 * clean each line just before it is written again, and every write would be cold. So after this
 * many cold writes in a row, the lines that are dirty stay so, and each newcomer is cleaned first.
 *
 * While the cycle lasts, its writes to the lines that stayed come in one burst each round. It is
 * taken to be over once a cold write has followed a warm one CYCLE_PATIENCE times with no long run
 * of cold ones between, or once 256 writes in a row were cold. */
#define CYCLE_AFTER 32U
#define CYCLE_PATIENCE 4U

static bool can_clean(const vnv_line_ *line)
{
    return vnv_place_is_dirty(line) && !(line->state & VNV_LINE_BEING_WRITTEN);
}

static void flag_all(vnv_heap *heap, uint32_t flag)
{
    for (vnv_line_ *line = heap->cache.base; line; line = vnv_lines_next(heap, line))
        line->state = (line->state & ~VNV_LINE_REWRITTEN_) | flag;
}

vnv_line_ *vnv_cleaning_choose(vnv_heap *heap, bool newest_first)
{
    struct vnv_cache_ *cache = &heap->cache;
    vnv_line_ *line = vnv_line_at(heap, cache->hand[VNV_LAST_DIRTIED_]);
    if (newest_first && can_clean(line))
        return line;
    size_t position = cache->hand[VNV_CLEAN_HAND_];
    /* The rest of this lap, a whole one, and one that takes a flagged line too. */
    for (unsigned laps = cache->dirty ? 3 : 0; laps; laps--) {
        while (position < cache->end) {
            line = vnv_line_at(heap, position);
            position += vnv_line_extent(line);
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
            flag_all(heap, VNV_LINE_REWRITTEN_);
        cache->cycling = CYCLE_PATIENCE;
    } else if (!cache->cycling) {
        if (++cache->cleanings % AGE_EVERY == 0)
            flag_all(heap, 0);
    } else if (cache->cold_writes == 1) {
        cache->cycling--;
    } else if (cache->cold_writes == 0) { /* the count has wrapped */
        cache->cycling = 0;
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
