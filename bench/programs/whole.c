/* Runs the programs of bench/whole: as plain C, and as far files on RAM and on an arena. Each has
 * been compiled twice, the second time with a prefix to its name. */
#include "../whole/programs.h"
#include "arena_vnv.h"
#include "rig.h"

#include <stdlib.h>

/* clang-format off */
#define PROGRAMS(X)                                                                                \
    X(quicksort) X(matrix) X(dijkstra) X(fft) X(filter) X(crc) X(sha1) X(lzss) X(tree)             \
    X(word_count) X(edit_distance) X(particles)
/* clang-format on */
#define DECLARE(name) uint32_t far_run_##name(void);
#define LIST(name) {#name, run_##name, far_run_##name},

PROGRAMS(DECLARE)

static const struct program {
    const char *name;
    uint32_t (*plain)(void);
    uint32_t (*far)(void);
} programs[] = {PROGRAMS(LIST)};

static _Alignas(8) uint8_t cache[128 * 1024];
static void *(*allocator)(size_t count, size_t size);
static size_t allocated;

void *allocate(size_t size)
{
    void *block = allocator(1, size);
    CHECK(block);
    allocated += size;
    return block;
}

static uint32_t measure(uint32_t (*run)(void), const char *name, const char *way)
{
    allocated = 0;
    meter_start();
    const uint32_t checksum = run();
    meter_stop();
    meter_report(1, "whole/%s/%s", name, way);
    return checksum;
}

/* A hook selects resume mode. No persist is made here, so it has nothing to do. */
static vnv_status save_nothing(vnv_heap *heap)
{
    (void)heap;
    return VNV_OK;
}

/* The cache starts empty, so first touches count too. All of it may be dirty. */
static uint32_t measure_on_heap(const struct program *program, size_t cache_size, const char *way)
{
    const vnv_storage storage = {
        .read = device_read, .write = device_write, .size = 2 * DEVICE_SIZE};
    const vnv_config config = {.storage = &storage,
                               .cache = cache,
                               .cache_size = cache_size,
                               .dirty_limit = (uint32_t)cache_size,
                               .on_persist = strcmp(way, "resume") == 0 ? save_nothing : NULL};
    CHECK_OK(arena_format(&config));
    allocator = pool_calloc;
    return measure(program->far, program->name, way);
}

void experiment(void)
{
    for (size_t i = 0; i < COUNT(programs); i++) {
        const struct program *program = &programs[i];
        allocator = calloc;
        const uint32_t expected = measure(program->plain, program->name, "plain");
        const size_t tenth = allocated / 10;
        CHECK(measure(program->far, program->name, "ram") == expected);
        CHECK(measure_on_heap(program, sizeof cache, "resident") == expected);
        CHECK(measure_on_heap(program, sizeof cache, "resume") == expected);
        CHECK(measure_on_heap(program, tenth, "tenth") == expected);
    }
}
