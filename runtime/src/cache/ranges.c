#include "ranges.h"

vnv_range vnv_range_get(const vnv_line_ *line, unsigned index)
{
    const unsigned shift = vnv_grain_shift_(line->size);
    const uint8_t *ends = &line->dirty[(size_t)2 * index];
    const uint32_t offset = (uint32_t)ends[0] << shift;
    const uint32_t end = vnv_min((uint32_t)ends[1] << shift, line->size);
    return (vnv_range){(uint16_t)offset, (uint16_t)(end - offset)};
}

uint32_t vnv_ranges_cost(const vnv_line_ *line)
{
    uint32_t cost = 0;
    for (unsigned i = 0; vnv_has_range(line, i); i++)
        cost += vnv_range_get(line, i).size + VNV_RANGE_OVERHEAD;
    return cost;
}

void vnv_ranges_add(vnv_line_ *line, size_t offset, size_t size)
{
    const unsigned shift = vnv_grain_shift_(line->size);
    /* The ends of up to three ranges. Sorting starts and stops apart keeps their union. */
    uint8_t ends[6] = {0};
    unsigned used = 0;
    while (used < 4 && line->dirty[used + 1])
        used += 2;
    for (unsigned side = 0; side < 2; side++) {
        const uint8_t end = (uint8_t)(((side ? offset + size - 1 : offset) >> shift) + side);
        unsigned at = side;
        for (; at < used && line->dirty[at] <= end; at += 2)
            ends[at] = line->dirty[at];
        ends[at] = end;
        for (; at < used; at += 2)
            ends[at + 2] = line->dirty[at];
    }

    /* Keep the widest gap, if logging it would cost more than a second range does. */
    int widest = (int)(VNV_RANGE_OVERHEAD >> shift);
    uint8_t kept[4] = {ends[0], ends[used + 1], 0, 0};
    for (unsigned stop = 1; stop < used; stop += 2) {
        if (ends[stop + 1] - ends[stop] > widest) {
            widest = ends[stop + 1] - ends[stop];
            kept[1] = ends[stop];
            kept[2] = ends[stop + 1];
            kept[3] = ends[used + 1];
        }
    }
    memcpy(line->dirty, kept, sizeof kept);
}

void vnv_ranges_clip(vnv_line_ *line, size_t offset, size_t size)
{
    const vnv_line_ before = *line;
    memset(line->dirty, 0, sizeof line->dirty);
    for (unsigned i = 0; vnv_has_range(&before, i); i++) {
        const vnv_range range = vnv_range_get(&before, i);
        const size_t from = range.offset > offset ? range.offset : offset;
        const size_t to =
            (size_t)vnv_min((uint32_t)range.offset + range.size, (uint32_t)(offset + size));
        if (from < to)
            vnv_ranges_add(line, from, to - from);
    }
}
