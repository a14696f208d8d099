/* A far file. */
#include "areas.h"
#include "app_vnv.h"
#include "expect.h"

static uint8_t *pool_start;

script choose_settings(uint32_t seed, bool resumes, vnv_config *config)
{
    static const uint16_t caches[] = {LARGEST_CACHE, 900, 128, 2400, 520};
    static const uint16_t limits[] = {2400, VNV_MIN_DIRTY_LIMIT, 400};
    config->cache_size = caches[seed % 5];
    config->dirty_limit = limits[seed % 3] + (resumes ? 100U : 0);
    /* In resume mode a loan must fit under the dirty limit. */
    const bool has_large = config->cache_size > 800 && (!resumes || config->dirty_limit > 400);
    const uint32_t by_cache = (uint32_t)config->cache_size / 5;
    const uint32_t by_limit = limits[seed % 3] > 300 ? 260U : limits[seed % 3] - 80U;
    return (script){.seed = seed,
                    .longest_span = by_cache < by_limit ? by_cache : by_limit,
                    .area_count = has_large ? AREAS : IN_LARGE_OBJECT};
}

void make_areas(script *run, unsigned thread)
{
    state first;
    const size_t share = (size_t)thread * AREA_SIZE;
    if (thread == 0) {
        uint8_t *block = pool_malloc(0);
        pool_start = block - ARENA_HEADER - ARENA_FIRST_BLOCK;
        pool_free(block);
    }
    run->areas[IN_ARRAY] = (uint8_t *)records + share;
    run->areas[IN_VARIABLE] = (uint8_t *)&totals + share;
    run->areas[IN_ARENA] = shelf_malloc(AREA_SIZE);
    run->areas[IN_SMALL_OBJECT] = (uint8_t *)small_new();
    if (run->area_count > IN_LARGE_OBJECT)
        run->areas[IN_LARGE_OBJECT] = (uint8_t *)large_new();
    first_state(&first, run->seed);
    for (unsigned area = 0; area < run->area_count; area++) {
        EXPECT(run->areas[area]);
        memcpy(run->areas[area], first.areas[area], area_size(area));
    }
}

void read_areas(const script *run, state *found)
{
    memset(found, 0, sizeof *found);
    for (unsigned area = 0; area < run->area_count; area++)
        memcpy(found->areas[area], run->areas[area], area_size(area));
}

arena_summary check_pool(void)
{
    static uint8_t bytes[POOL_SIZE];
    memcpy(bytes, pool_start, sizeof bytes);
    return check_arena(bytes, sizeof bytes);
}
