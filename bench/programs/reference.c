/* The paper's first experiment: getting a reference, against swapping whole modules. */
#include "rig.h"

#define MODULE_SIZE 1024U
/* Room for one object of that size and no other. */
#define CACHE_SIZE (MODULE_SIZE + 64)
/* An object's cost depends on its address, so each case is run on this many objects. */
#define PLACES 16U

static const uint32_t sizes[] = {32, 128, 512, 1024};

typedef enum situation { BEST, BAD, WORST, SITUATIONS } situation;
static const char *const situation_names[SITUATIONS] = {"best", "bad", "worst"};

static void measure_vnv(uint32_t size, situation which)
{
    value targets[PLACES];
    value fillers[PLACES];
    const uint32_t first = rig_random(NOISE_STARTS);
    rig_format((vnv_config){.cache_size = CACHE_SIZE, .dirty_limit = CACHE_SIZE});
    for (uint32_t i = 0; i < PLACES; i++) {
        targets[i] = value_new(size, rig_bytes(first + i));
        fillers[i] = value_new(MODULE_SIZE, rig_bytes(0));
        value_unload(fillers[i]);
    }

    for (uint32_t i = 0; i < PLACES; i++) {
        const void *filling = rig_bytes(first + PLACES + i);
        /* The first write after a checkpoint costs the most. */
        CHECK_OK(vnv_commit(&bench_heap));
        if (which == BEST)
            CHECK(value_equals(targets[i], rig_bytes(first + i)));
        if (which == WORST)
            value_store(fillers[i], filling);

        vnv_guard guard;
        meter_start();
        const void *bytes = value_acquire(targets[i], &guard);
        meter_stop();
        CHECK(memcmp(bytes, rig_bytes(first + i), size) == 0);
        vnv_release(&guard);

        CHECK(which != WORST || (!value_is_dirty(fillers[i]) && value_equals(fillers[i], filling)));
        value_unload(targets[i]);
        value_unload(fillers[i]);
    }
    meter_report(PLACES, "reference/%s/%u/vnv", situation_names[which], (unsigned)size);
}

/* The baseline: one module is in RAM at a time, and is written out only if it was changed. */
enum { TARGET_MODULE, OTHER_MODULE, NO_MODULE };

static struct {
    uint8_t bytes[MODULE_SIZE];
    uint32_t number;
    bool is_dirty;
} resident;

__attribute__((noinline)) static uint8_t *enter_module(uint32_t number)
{
    if (resident.number != number) {
        if (resident.is_dirty)
            device_write(NULL, resident.number * MODULE_SIZE, resident.bytes, MODULE_SIZE);
        device_read(NULL, number * MODULE_SIZE, resident.bytes, MODULE_SIZE);
        resident.number = number;
        resident.is_dirty = false;
    }
    return resident.bytes;
}

/* A whole module is moved, so the object's size makes no difference. */
static void measure_modules(situation which)
{
    const void *contents = rig_bytes(rig_random(NOISE_STARTS));
    const void *filling = rig_bytes(rig_random(NOISE_STARTS));
    device_write(NULL, TARGET_MODULE * MODULE_SIZE, contents, MODULE_SIZE);
    resident.number = NO_MODULE;
    if (which == BEST)
        enter_module(TARGET_MODULE);
    if (which == WORST) {
        memcpy(enter_module(OTHER_MODULE), filling, MODULE_SIZE);
        resident.is_dirty = true;
    }

    meter_start();
    const uint8_t *bytes = enter_module(TARGET_MODULE);
    meter_stop();
    CHECK(memcmp(bytes, contents, MODULE_SIZE) == 0);
    CHECK(which != WORST || memcmp(enter_module(OTHER_MODULE), filling, MODULE_SIZE) == 0);
    meter_report(1, "reference/%s/modules", situation_names[which]);
}

void experiment(void)
{
    for (situation which = BEST; which < SITUATIONS; which++) {
        for (size_t i = 0; i < COUNT(sizes); i++)
            measure_vnv(sizes[i], which);
        measure_modules(which);
    }
}
