/* Finding lines through the index, choosing where a new one goes, and placing it there. */
#include "lines.h"

/* Eviction is a clock: a hand goes round the cache, and spares a line once if it was hit since the
 * hand last passed. A scan through many objects would spin the hand until the useful lines are gone
 * too. To notice a scan, one evicted line is remembered. If that is not asked for again for a
 * while, the hand goes back over the same few lines, and moves on only now and then. */
#define SCAN_AFTER 32U  /* evictions */
#define SCAN_LINES 4U   /* that a scan reuses */
#define SCAN_PERIOD 64U /* evictions before it moves on */

static uint16_t *bucket_of(const vnv_heap *heap, uint32_t key)
{
    return (uint16_t *)(void *)(heap->cache.base + 1) + (key & heap->cache.mask);
}

void vnv_lines_make_hole(vnv_heap *heap, size_t start, size_t end)
{
    VNV_ASSERT(start <= end && end <= heap->cache.end);
    if (start == end)
        return;
    vnv_line_ *hole = vnv_line_at(heap, start);
    hole->key = (uint32_t)(end - start);
    hole->state = VNV_HOLE_TYPE;
    VNV_POISON((uint8_t *)hole + 8, (end - start - 1) * 8);
}

void (*vnv_forget)(vnv_heap *heap, const vnv_line_ *line);

void vnv_lines_forget(vnv_heap *heap, const vnv_line_ *line)
{
    if (vnv_forget)
        vnv_forget(heap, line);
}

void vnv_lines_init(vnv_heap *heap)
{
    struct vnv_cache_ *cache = &heap->cache;
    size_t buckets = 4;
    while (buckets * 16 <= cache->end)
        buckets *= 2;

    /* An empty bucket leads to this line, which no handle matches. */
    vnv_line_ *index = cache->base;
    VNV_UNPOISON(index, (size_t)cache->end * 8);
    memset(index, 0, sizeof *index + (2 * buckets));
    index->state = VNV_INDEX_TYPE | VNV_LINE_PIN_;
    index->size = (uint16_t)(2 * buckets);
    vnv_lines_make_hole(heap, vnv_extent_of_size(index->size), cache->end);
    memset(cache->hand, 0, sizeof cache->hand);
    cache->mask = (uint16_t)(buckets - 1);
    cache->no_hole_of = UINT16_MAX;
    cache->dirty = 0;
}

void vnv_line_unpin(vnv_line_ *line, unsigned mode)
{
    VNV_ASSERT(line->state &
               ((mode & VNV_GUARD_) ? VNV_LINE_WRITER_ | VNV_LINE_READERS_ : VNV_LINE_PINS_));
    vnv_drop_pin_(line, mode);
    if (!(line->state & VNV_LINE_PINNED))
        VNV_POISON(line + 1, line->size);
}

static void link_line(vnv_heap *heap, vnv_line_ *line)
{
    uint16_t *bucket = bucket_of(heap, line->key);
    line->next = *bucket;
    *bucket = vnv_line_position(heap, line);
}

vnv_line_ *vnv_lines_find(vnv_heap *heap, uint32_t key, unsigned type)
{
    for (uint16_t *link = bucket_of(heap, key); *link;) {
        vnv_line_ *line = vnv_line_at(heap, *link);
        if (line->key == key && vnv_line_type(line) == type) {
            /* To the front of its bucket, where the inline path looks first. */
            *link = line->next;
            link_line(heap, line);
            return line;
        }
        link = &line->next;
    }
    return NULL;
}

static void remove_line(vnv_heap *heap, const vnv_line_ *line)
{
    vnv_lines_forget(heap, line);
    uint16_t *link = bucket_of(heap, line->key);
    while (vnv_line_at(heap, *link) != line) /* by its place, since two spans may have one key */
        link = &vnv_line_at(heap, *link)->next;
    *link = line->next;
}

static size_t aligned(const vnv_heap *heap, const vnv_line_spec *wanted, size_t position)
{
    uintptr_t data = (uintptr_t)vnv_line_at(heap, position) + sizeof(vnv_line_);
    return wanted->align > 8 ? position + (((0 - data) & (wanted->align - 1U)) / 8) : position;
}

static size_t end_of(const vnv_heap *heap, const vnv_line_spec *wanted, size_t start)
{
    return aligned(heap, wanted, start) + vnv_extent_of_size(wanted->size);
}

bool vnv_lines_could_hold(const vnv_heap *heap, const vnv_line_spec *wanted)
{
    return end_of(heap, wanted, vnv_extent_of_size(heap->cache.base->size)) <= heap->cache.end;
}

/* As the hand passes. With VNV_EVICT_ANY, that uses up the line's second chance. */
static bool must_stay(vnv_line_ *line, const vnv_line_spec *wanted, unsigned may_evict)
{
    const uint32_t state = line->state;
    if (vnv_line_type(line) == VNV_HOLE_TYPE)
        return false;
    if (may_evict == VNV_EVICT_ANY)
        line->state &= ~VNV_LINE_USED_;
    else if (may_evict == VNV_EVICT_NONE || vnv_line_type(line) == wanted->type)
        return true;
    return (state & (VNV_LINE_PINNED | VNV_LINE_USED_)) != 0;
}

/* Moves the hand to a run that is long enough and has nothing in it that must stay. The index must,
 * so no run goes on past the end of the cache. */
static size_t turn_hand(vnv_heap *heap, const vnv_line_spec *wanted, unsigned may_evict,
                        size_t *end)
{
    size_t position = heap->cache.hand[VNV_EVICT_HAND_];
    size_t start = position;
    /* The rest of this lap, one that uses up second chances, and one that finds the room. */
    for (unsigned laps = may_evict == VNV_EVICT_ANY ? 3 : 2; laps; laps--) {
        while (position < heap->cache.end) {
            vnv_line_ *line = vnv_line_at(heap, position);
            position += vnv_line_extent(line);
            if (must_stay(line, wanted, may_evict)) {
                start = position;
            } else if (end_of(heap, wanted, start) <= position) {
                heap->cache.hand[VNV_EVICT_HAND_] = (uint16_t)start;
                *end = position;
                return start;
            }
        }
        position = 0;
    }
    return 0;
}

size_t vnv_lines_choose(vnv_heap *heap, const vnv_line_spec *wanted, size_t *end)
{
    const size_t extent = vnv_extent_of_size(wanted->size);
    if (extent < heap->cache.no_hole_of) {
        size_t start = turn_hand(heap, wanted, VNV_EVICT_NONE, end);
        if (start)
            return start;
        heap->cache.no_hole_of = (uint16_t)extent;
    }
    return turn_hand(heap, wanted, wanted->may_evict, end);
}

static void watch_for_scan(struct vnv_cache_ *cache, uint32_t missed, uint32_t evicted)
{
    unsigned count = (uint16_t)missed == cache->evicted_key ? 0 : cache->evictions + 1U;
    if (count == SCAN_AFTER + SCAN_PERIOD)
        count = SCAN_AFTER;
    if (count % SCAN_AFTER == 0)
        cache->evicted_key = (uint16_t)evicted;
    if (count <= SCAN_AFTER)
        cache->hand[VNV_SCAN_START_] = cache->hand[VNV_EVICT_HAND_];
    else if (count % SCAN_LINES == 0)
        cache->hand[VNV_EVICT_HAND_] = cache->hand[VNV_SCAN_START_];
    cache->evictions = (uint8_t)count;
}

vnv_line_ *vnv_lines_place(vnv_heap *heap, const vnv_line_spec *wanted, size_t start, size_t end)
{
    struct vnv_cache_ *cache = &heap->cache;
    uint32_t evicted = 0;
    for (size_t position = start; position < end;) {
        const vnv_line_ *old = vnv_line_at(heap, position);
        if (vnv_line_type(old) != VNV_HOLE_TYPE) {
            VNV_ASSERT(!(old->state & VNV_LINE_PINNED) && !vnv_line_is_dirty(old));
            evicted = old->key;
            remove_line(heap, old);
        }
        position += vnv_line_extent(old);
    }
    for (unsigned i = 0; i < VNV_HANDS_; i++)
        if (cache->hand[i] > start && cache->hand[i] < end)
            cache->hand[i] = (uint16_t)start;

    const size_t position = aligned(heap, wanted, start);
    const size_t after = position + vnv_extent_of_size(wanted->size);
    vnv_line_ *line = vnv_line_at(heap, position);
    VNV_UNPOISON(vnv_line_at(heap, start), (end - start) * 8);
    vnv_lines_make_hole(heap, start, position);
    vnv_lines_make_hole(heap, after, end);
    *line = (vnv_line_){wanted->key, wanted->type | VNV_LINE_PIN_, wanted->size, 0, {0}};
    link_line(heap, line);

    /* Hits that follow straight on a miss are part of the same use, and earn no second chance. */
    vnv_line_at(heap, cache->hand[VNV_LAST_PLACED_])->state &= ~VNV_LINE_USED_;
    cache->hand[VNV_LAST_PLACED_] = (uint16_t)position;
    cache->hand[VNV_EVICT_HAND_] = (uint16_t)after;
    if (evicted)
        watch_for_scan(cache, wanted->key, evicted);
    return line;
}

void vnv_lines_drop(vnv_heap *heap, vnv_line_ *line)
{
    const size_t start = vnv_line_position(heap, line);
    VNV_ASSERT(heap->cache.dirty >= vnv_ranges_cost(line));
    heap->cache.dirty -= vnv_ranges_cost(line);
    remove_line(heap, line);
    vnv_lines_make_hole(heap, start, start + vnv_extent_of_size(line->size));
    heap->cache.hand[VNV_EVICT_HAND_] = (uint16_t)start;
    heap->cache.no_hole_of = UINT16_MAX;
}

bool vnv_lines_any_pinned(const vnv_heap *heap)
{
    for (vnv_line_ *line = heap->cache.base; (line = vnv_lines_next(heap, line)) != NULL;)
        if (line->state & VNV_LINE_PINNED)
            return true;
    return false;
}
