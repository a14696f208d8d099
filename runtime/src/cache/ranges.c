/* Adding to and taking from a line's dirty ranges. */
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

/* A range in grains. */
typedef struct grains {
    uint8_t from, to;
} grains;

/* The line's ranges and a new one, by their starts. Returns how many that makes. */
static unsigned sort_in(const vnv_line_ *line, grains added, grains sorted[VNV_RANGES + 1])
{
    unsigned count = 0;
    for (; vnv_has_range(line, count); count++)
        sorted[count] = (grains){line->dirty[(size_t)2 * count], line->dirty[(2 * count) + 1]};
    unsigned at = count;
    for (; at && sorted[at - 1].from > added.from; at--)
        sorted[at] = sorted[at - 1];
    sorted[at] = added;
    return count + 1;
}

/* The result covers all ranges, old and new, but for the widest gap between them. Even that is
 * covered if its bytes cost no more to log than the header of a second range. */
void vnv_ranges_add(vnv_line_ *line, size_t offset, size_t size)
{
    VNV_ASSERT(size && offset <= line->size && size <= line->size - offset);
    const unsigned shift = vnv_grain_shift_(line->size);
    const grains added = {(uint8_t)(offset >> shift),
                          (uint8_t)(((offset + size - 1) >> shift) + 1)};
    grains sorted[VNV_RANGES + 1];
    const unsigned count = sort_in(line, added, sorted);

    grains gap = {0, 0};
    int widest = (int)(VNV_RANGE_OVERHEAD >> shift);
    uint8_t end = sorted[0].to;
    for (unsigned i = 1; i < count; i++) {
        if (sorted[i].from - end > widest) {
            widest = sorted[i].from - end;
            gap = (grains){end, sorted[i].from};
        }
        if (sorted[i].to > end)
            end = sorted[i].to;
    }
    const bool has_gap = gap.to != 0;
    line->dirty[0] = sorted[0].from;
    line->dirty[1] = has_gap ? gap.from : end;
    line->dirty[2] = gap.to;
    line->dirty[3] = has_gap ? end : 0;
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
