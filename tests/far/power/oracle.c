#include "oracle.h"
#include "expect.h"

static oracle *running;
static unsigned state_count;
static _Alignas(8) state live;

void note_state(parts allowed)
{
    EXPECT(state_count < sizeof running->states / sizeof *running->states);
    running->allowed[state_count] = allowed;
    running->states[state_count++] = live;
}

void first_state(state *areas, uint32_t seed)
{
    memset(areas, 0, sizeof *areas);
    for (unsigned area = 0; area < IN_LARGE_OBJECT; area++)
        random_fill(&seed, areas->areas[area], area_size(area));
}

void oracle_run(oracle *expected, const script *settings, unsigned steps)
{
    script run = {settings->seed, settings->longest_span, settings->area_count, {0}, 0, {{0}}};
    for (unsigned area = 0; area < AREAS; area++)
        run.areas[area] = live.areas[area];
    running = expected;
    state_count = 0;
    first_state(&live, run.seed);
    note_state(NO_PART);
    for (unsigned number = 0; number <= steps; number++) {
        expected->first[number] = expected->first[number + 1] = state_count - 1;
        expected->sums[number] = run.sum;
        if (number < steps)
            plain_step(&run, number);
    }
    for (unsigned i = 0; i < BLOCKS; i++)
        free(run.blocks[i].bytes);
}

bool is_same_state(const state *found, const state *expected, unsigned number)
{
    for (unsigned area = 0; area < AREAS; area++)
        for (unsigned at = 0; at < AREA_SIZE; at++)
            if (found->areas[area][at] != expected->areas[area][at]) {
                (void)fprintf(stderr, "before step %u: area %u, byte %u\n", number, area, at);
                return false;
            }
    return true;
}

static bool is_mixture(const uint8_t *found, const uint8_t *before, const uint8_t *after,
                       size_t unit)
{
    for (size_t at = 0; at < sizeof(state); at += unit)
        if (memcmp(found + at, before + at, unit) != 0 && memcmp(found + at, after + at, unit) != 0)
            return false;
    return true;
}

static bool has_same_bytes(const uint8_t *found, const uint8_t *before)
{
    int counts[256] = {0};
    for (size_t at = 0; at < sizeof(state); at++) {
        counts[found[at]]++;
        counts[before[at]]--;
    }
    return memcmp(counts, (int[256]){0}, sizeof counts) == 0;
}

bool oracle_allows(const oracle *expected, unsigned number, const state *found)
{
    const uint8_t *bytes = (const uint8_t *)found;
    const uint8_t *before = (const uint8_t *)&expected->states[expected->first[number]];
    if (memcmp(bytes, before, sizeof *found) == 0)
        return true;
    for (unsigned i = expected->first[number] + 1; i <= expected->first[number + 1]; i++) {
        static const size_t units[] = {
            [NO_PART] = sizeof(state), [SOME_WORDS] = 8, [SOME_BYTES] = 1};
        const uint8_t *after = (const uint8_t *)&expected->states[i];
        const parts allowed = expected->allowed[i];
        if (allowed == SOME_SWAPS ? has_same_bytes(bytes, before)
                                  : is_mixture(bytes, before, after, units[allowed]))
            return true;
        before = after;
    }
    return false;
}
