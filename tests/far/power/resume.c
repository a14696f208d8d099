/* The script in resume mode. However often the power fails, it reads and leaves what plain C does.
 * Usage: resume KIND FIRST_SEED COUNT */
#include "app_vnv.h"
#include "areas.h"
#include "invariants.h"
#include "machine.h"
#include "stepping.h"

enum { CONTEXT_SIZE = 18000 };

extern uint8_t firmware_start[], firmware_end[];
#define FIRMWARE_SIZE ((uintptr_t)firmware_end - (uintptr_t)firmware_start)
static uint8_t first_data[4096];

static vnv_config config;
static script settings;
static oracle expected;
static unsigned step_count;
static uint32_t steady_pool;

/* What the test has in store. */
static enum { STEADY, AT_SAFE_POINTS, AT_INSTRUCTIONS, IN_TRANSFERS } warnings;
static uint32_t random_state, outage_one_in, mean_calls;
static void (*real_safe_point)(vnv_heap *heap);

static bool is_working, has_checkpoint;
static unsigned wakes;

static bool chance(uint32_t one_in)
{
    return one_in && random_below(&random_state, one_in) == 0;
}

static void persist(void)
{
    if (is_working && !app_heap.request)
        EXPECT(vnv_persist(&app_heap) <= VNV_RESUMED);
}

static void at_safe_point(vnv_heap *heap)
{
    persist();
    real_safe_point(heap);
}

/* The checkpoint is then made inside the signal's handler, whose frame has the trap flag. */
static void after_instruction(void)
{
    if (!app_heap.busy)
        persist();
}

static void in_transfer(void *unused)
{
    (void)unused;
    if (chance(mean_calls))
        persist();
}

static void on_persisted(vnv_heap *heap, vnv_status status)
{
    (void)heap;
    if (status == VNV_RESUMED) {
        device.interrupt = warnings == IN_TRANSFERS ? in_transfer : NULL;
        is_working = true;
        wakes++;
        return;
    }
    EXPECT_OK(status);
    if (chance(outage_one_in))
        machine_lose_power();
}

static vnv_status on_persist(vnv_heap *heap)
{
    EXPECT(heap->log.size + VNV_CHECKPOINT_OVERHEAD <= config.dirty_limit);
    return vnv_save_context(heap);
}

static void on_fault(vnv_heap *heap, vnv_status status)
{
    (void)heap;
    EXPECT_OK(status);
}

static void check_end(const script *run)
{
    static state found;
    read_areas(run, &found);
    EXPECT(run->sum == expected.sums[step_count]);
    EXPECT(is_same_state(&found, &expected.states[expected.first[step_count]], step_count));
    steady_pool = warnings == STEADY ? check_pool().digest : steady_pool;
    EXPECT(check_pool().digest == steady_pool);
    check_invariants(&app_heap, device.bytes);
}

static void firmware(void)
{
    is_working = false;
    memcpy(firmware_start, first_data, FIRMWARE_SIZE);
    EXPECT_OK(vnv_resume(&machine));
    EXPECT(!has_checkpoint);
    EXPECT_OK(app_open(&config));
    script run = settings;
    make_areas(&run, 0);
    EXPECT(vnv_commit(&app_heap) <= VNV_RESUMED);
    if (!has_checkpoint) {
        has_checkpoint = true;
        machine_lose_power();
    }

    is_working = true;
    device.interrupt = warnings == IN_TRANSFERS ? in_transfer : NULL;
    if (warnings == AT_SAFE_POINTS) {
        real_safe_point = app_heap.safe_point;
        app_heap.safe_point = at_safe_point;
    }
    if (warnings == AT_INSTRUCTIONS)
        start_stepping(after_instruction);
    for (unsigned step = 0; step < step_count; step++)
        far_step(&run, step);
    stop_stepping();
    persist();
    is_working = false;
    device.cut_at = NEVER;
    check_end(&run);
}

static uint8_t first_image[DEVICE_SIZE + (2 * CONTEXT_SIZE)];

/* The next boot wakes just before the first step. */
static void start(void)
{
    device_load(&device, first_image);
    random_state = settings.seed;
    wakes = 0;
}

static void set_up(uint32_t seed, unsigned steps)
{
    static _Alignas(16) uint8_t cache[LARGEST_CACHE];
    machine_create(sizeof first_image, false);
    config = (vnv_config){.storage = &device.storage,
                          .cache = cache,
                          .context_size = CONTEXT_SIZE,
                          .on_persist = on_persist,
                          .on_persisted = on_persisted,
                          .on_fault = on_fault};
    settings = choose_settings(seed, true, &config);
    step_count = steps;
    oracle_run(&expected, &settings, steps);
    machine.heaps[0] = &config;
    machine.data[0] = (vnv_region){firmware_start, firmware_end};
    warnings = STEADY;
    outage_one_in = 0;
    has_checkpoint = false;
    EXPECT(!machine_boot(firmware));
    memcpy(first_image, device.bytes, sizeof first_image);
    EXPECT(machine_boot(firmware));
    start();
}

/* An outage empties the cache, so with fewer of them, more accesses are hits. */
static void every_safe_point(uint32_t seed)
{
    set_up(seed, ROUND_OF_STEPS);
    warnings = AT_SAFE_POINTS;
    outage_one_in = seed % 2 ? 2 : 7;
    while (!machine_boot(firmware)) {
    }
    EXPECT(wakes > 2);
}

static void every_instruction(uint32_t seed)
{
    set_up(seed, ROUND_OF_STEPS);
    warnings = AT_INSTRUCTIONS;
    outage_one_in = seed % 2 ? 1 : 40;
    while (!machine_boot(firmware)) {
    }
    EXPECT(wakes > 100);
}

static void every_byte(uint32_t seed)
{
    set_up(seed, ROUND_OF_STEPS / 2);
    warnings = IN_TRANSFERS;
    mean_calls = config.cache_size < 1000 ? 150 : 15;
    uint32_t cut_at = 0;
    for (;; cut_at++) {
        start();
        device.cut_at = cut_at;
        if (machine_boot(firmware))
            break;
        EXPECT(machine_boot(firmware));
    }
    EXPECT(cut_at > 1000);
}

/* Like every_byte(), but each cut falls on what the one before has left. */
static void outages(uint32_t seed)
{
    set_up(seed, MOST_STEPS);
    warnings = IN_TRANSFERS;
    mean_calls = 15;
    outage_one_in = 3;
    do
        device.cut_at = random_below(&random_state, chance(2) ? 2000 : 20000);
    while (!machine_boot(firmware));
    EXPECT(wakes > 0);
}

static void tidy(void)
{
    device_destroy(&device);
}

int main(int argc, char **argv)
{
    static const seeded_case kinds[] = {TEST_CASE(every_safe_point), TEST_CASE(every_instruction),
                                        TEST_CASE(every_byte), TEST_CASE(outages)};
    EXPECT(FIRMWARE_SIZE <= sizeof first_data);
    memcpy(first_data, firmware_start, FIRMWARE_SIZE);
    return run_sweep(kinds, sizeof kinds / sizeof *kinds, argc, argv, tidy);
}
