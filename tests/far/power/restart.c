/* The script in restart mode. Whatever happens, a checkpoint shows a state that plain C goes
 * through at that moment. Usage: restart KIND FIRST_SEED COUNT */
#include "app_vnv.h"
#include "areas.h"
#include "faulty_device.h"
#include "invariants.h"
#include "stepping.h"

typedef struct checkpoint {
    unsigned step;
    uint8_t image[DEVICE_SIZE];
} checkpoint;

static faulty_device device;
static vnv_config config;
static script first_run, run;
static uint8_t first_image[DEVICE_SIZE];
static unsigned step_count;
static volatile unsigned current_step;

static oracle expected;
static uint32_t pool_digests[MOST_STEPS + 2]; /* before each step, on steady power */

static checkpoint *checkpoints;
static unsigned checkpoint_count, checkpoint_room;
static bool keeps_images, is_persisting, is_paused, has_errors, warns_with_error;
static uint32_t random_state, mean_calls, written_by_persists, written_by_steps;
static void (*real_safe_point)(vnv_heap *heap);
static jmp_buf fault_return;

static void persist(void)
{
    if (app_heap.request || is_persisting)
        return;
    is_persisting = true;
    const uint32_t before = device.bytes_written;
    written_by_steps = before - written_by_persists;
    const vnv_status status = vnv_persist(&app_heap);
    EXPECT(status <= VNV_DEFERRED || (has_errors && status == VNV_ERR_IO));
    EXPECT(device.bytes_written - before <= config.dirty_limit);
    written_by_persists += device.bytes_written - before;
    is_persisting = false;
}

/* Inside a call, an interrupt only leaves a request, and every_safe_point() tries each outcome. A
 * checkpoint that was deferred is not stepped through, since that would take most of the time. */
static void after_instruction(void)
{
    if (!app_heap.busy || random_below(&random_state, 5000) == 0) {
        persist();
    } else if (app_heap.request && !app_heap.holds) {
        stop_stepping();
        is_paused = true;
    }
}

/* Most instructions change nothing, so a checkpoint like the one before is not kept. */
static bool is_news(void)
{
    static uint32_t last[3];
    const uint32_t now[] = {app_heap.log.crc, current_step, written_by_steps};
    const bool is_same = checkpoint_count && is_persisting && memcmp(now, last, sizeof now) == 0;
    memcpy(last, now, sizeof now);
    return !is_same;
}

static void note_checkpoint(void)
{
    if (keeps_images) {
        if (checkpoint_count == checkpoint_room) {
            checkpoint_room = (2 * checkpoint_room) + 64;
            checkpoint *more = realloc(checkpoints, checkpoint_room * sizeof *more);
            EXPECT(more);
            checkpoints = more;
        }
        checkpoints[checkpoint_count].step = current_step;
        memcpy(checkpoints[checkpoint_count].image, device.bytes, DEVICE_SIZE);
    }
    checkpoint_count++;
}

static void on_persisted(vnv_heap *heap, vnv_status status)
{
    if (has_errors && status == VNV_ERR_IO)
        return;
    EXPECT_OK(status);
    EXPECT(heap->log.size + VNV_CHECKPOINT_OVERHEAD <= config.dirty_limit);
    if (is_news())
        note_checkpoint();
    if (is_paused) {
        is_paused = false;
        start_stepping(after_instruction);
    }
}

/* The power-fail interrupt may come while the fault is being reported. */
static void on_fault(vnv_heap *heap, vnv_status status)
{
    EXPECT_STATUS(status, has_errors ? VNV_ERR_IO : VNV_OK);
    persist();
    if (device.fail_at % 2)
        (void)vnv_commit(heap);
    longjmp(fault_return, 1);
}

static void open_image(const uint8_t *image)
{
    device_load(&device, image);
    is_persisting = false;
    EXPECT_OK(app_open(&config));
}

static void start(void)
{
    open_image(first_image);
    device_load(&device, device.bytes);
    run = first_run;
    random_state = run.seed;
    current_step = checkpoint_count = written_by_persists = 0;
}

static void run_steps(void)
{
    for (; current_step < step_count; current_step++)
        far_step(&run, current_step);
    device.interrupt = NULL;
    EXPECT(run.sum == expected.sums[step_count]);
}

typedef struct contents {
    state areas;
    uint32_t pool;
} contents;

static contents contents_of(const uint8_t *image)
{
    contents found;
    open_image(image);
    read_areas(&first_run, &found.areas);
    found.pool = check_pool().digest;
    return found;
}

static bool fits_step(const contents *found, unsigned step)
{
    return oracle_allows(&expected, step, &found->areas) &&
           (found->pool == pool_digests[step] || found->pool == pool_digests[step + 1]);
}

static void judge_checkpoints(void)
{
    for (const checkpoint *next = checkpoints; next < checkpoints + checkpoint_count; next++) {
        const contents found = contents_of(next->image);
        if (!fits_step(&found, next->step))
            (void)fprintf(stderr, "a checkpoint in step %u\n", next->step);
        EXPECT(fits_step(&found, next->step));
    }
}

static void set_up(uint32_t seed, unsigned steps)
{
    static _Alignas(16) uint8_t cache[LARGEST_CACHE];
    device_create(&device, DEVICE_SIZE, 0xFF, seed % 4 == 3);
    config = (vnv_config){.storage = &device.storage,
                          .cache = cache,
                          .on_persisted = on_persisted,
                          .on_fault = on_fault};
    first_run = choose_settings(seed, false, &config);
    step_count = steps;
    oracle_run(&expected, &first_run, steps);
    EXPECT_OK(app_open(&config));
    make_areas(&first_run, 0);
    EXPECT_OK(vnv_close(&app_heap));
    memcpy(first_image, device.bytes, DEVICE_SIZE);

    start();
    for (unsigned step = 0; step <= steps; step++) {
        state found;
        read_areas(&run, &found);
        EXPECT(is_same_state(&found, &expected.states[expected.first[step]], step));
        pool_digests[step] = pool_digests[step + 1] = check_pool().digest;
        check_invariants(&app_heap, device.bytes);
        if (step < steps)
            far_step(&run, step);
    }
    mean_calls = config.cache_size < 1000 ? 30 : 8;
    keeps_images = true;
    start();
}

static void at_safe_point(vnv_heap *heap)
{
    persist();
    real_safe_point(heap);
}

static void every_safe_point(uint32_t seed)
{
    set_up(seed, 2 * ROUND_OF_STEPS);
    real_safe_point = app_heap.safe_point;
    app_heap.safe_point = at_safe_point;
    run_steps();
    EXPECT(checkpoint_count > step_count / 2);
    judge_checkpoints();
}

static void every_instruction(uint32_t seed)
{
    set_up(seed, ROUND_OF_STEPS);
    start_stepping(after_instruction);
    run_steps();
    stop_stepping();
    EXPECT(checkpoint_count > step_count);
    judge_checkpoints();
}

static void in_transfer(void *unused)
{
    (void)unused;
    const bool fails = device.calls - 1 == device.fail_at;
    if (random_below(&random_state, mean_calls) == 0 || (fails && warns_with_error))
        persist();
}

static void run_with_persists(void)
{
    device.interrupt = in_transfer;
    run_steps();
    persist();
}

static bool is_checkpoint(const contents *found, const contents *all, unsigned count)
{
    return memcmp(found, &all[count], sizeof *found) == 0;
}

/* What is found is exactly the last checkpoint, or the one in flight. */
static void every_byte(uint32_t seed)
{
    static contents all[400];
    static uint32_t cut_at;
    static uint32_t total;
    set_up(seed, ROUND_OF_STEPS / 2);
    run_with_persists();
    total = device.bytes_written;
    judge_checkpoints();
    EXPECT(checkpoint_count > 0 && checkpoint_count < sizeof all / sizeof *all);
    for (unsigned i = 0; i <= checkpoint_count; i++)
        all[i] = contents_of(i ? checkpoints[i - 1].image : first_image);
    keeps_images = false;
    for (cut_at = 0; cut_at < total; cut_at++) {
        start();
        device.cut_at = cut_at;
        if (!setjmp(device.power_loss)) {
            run_with_persists();
            EXPECT(!"the power fails");
        }
        const contents found = contents_of(device.bytes);
        EXPECT(is_checkpoint(&found, all, checkpoint_count) ||
               is_checkpoint(&found, all, checkpoint_count + 1));
    }
}

/* Each transfer fails in turn, once by itself and once just as a persist is asked for. */
static void every_error(uint32_t seed)
{
    static uint32_t call;
    static uint32_t total;
    static unsigned faults;
    set_up(seed, ROUND_OF_STEPS);
    run_with_persists();
    total = device.calls;
    judge_checkpoints();
    keeps_images = false;
    has_errors = true;
    for (call = faults = 0; call < 2 * total; call++) {
        start();
        warns_with_error = call >= total;
        device.fail_at = call % total;
        device.fail_count = 1;
        if (setjmp(fault_return))
            faults++;
        else
            run_with_persists();
        const contents found = contents_of(device.bytes);
        unsigned step = 0;
        while (step < current_step && !fits_step(&found, step))
            step++;
        if (!fits_step(&found, step))
            (void)fprintf(stderr, "transfer %u fails in step %u\n", (unsigned)call % total,
                          current_step);
        EXPECT(fits_step(&found, step));
    }
    has_errors = false;
    EXPECT(faults > 20);
}

static void tidy(void)
{
    device_destroy(&device);
}

int main(int argc, char **argv)
{
    static const seeded_case kinds[] = {TEST_CASE(every_safe_point), TEST_CASE(every_instruction),
                                        TEST_CASE(every_byte), TEST_CASE(every_error)};
    return run_sweep(kinds, sizeof kinds / sizeof *kinds, argc, argv, tidy);
}
