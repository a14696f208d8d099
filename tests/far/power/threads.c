/* Three threads run a script each, on neighbouring bytes and one arena, while persist signals
 * arrive. Each checkpoint is then opened and judged. Usage: threads signals FIRST_SEED COUNT */
/* lint flags: -D_GNU_SOURCE */
#include "app_vnv.h"
#include "areas.h"
#include "expect.h"
#include <signal.h>
#include <stdatomic.h>
#include <time.h>
#include <vnv/posix.h>
#include <vnv/ram.h>

enum { THREADS = 3, COPIES = 200 };

static uint8_t cells[DEVICE_SIZE];
static script runs[THREADS];
static oracle expected[THREADS];
static atomic_uint current_steps[THREADS];

/* The heap's lock covers these. */
static struct copy {
    unsigned steps[THREADS];
    uint8_t cells[DEVICE_SIZE];
} copies[COPIES];
static unsigned copy_count;

static void on_persisted(vnv_heap *heap, vnv_status status)
{
    (void)heap;
    EXPECT_OK(status);
    if (copy_count == COPIES)
        return;
    for (unsigned t = 0; t < THREADS; t++)
        copies[copy_count].steps[t] = current_steps[t];
    memcpy(copies[copy_count++].cells, cells, sizeof cells);
}

static void on_fault(vnv_heap *heap, vnv_status status)
{
    (void)heap;
    EXPECT_OK(status);
}

static void pause_briefly(uint32_t *random)
{
    nanosleep(&(struct timespec){.tv_nsec = random_below(random, 100000)}, NULL);
}

static void *work(void *number)
{
    const uintptr_t t = (uintptr_t)number;
    uint32_t random = runs[t].seed;
    for (; current_steps[t] < MOST_STEPS; current_steps[t]++) {
        far_step(&runs[t], current_steps[t]);
        if (random_below(&random, 4) == 0)
            pause_briefly(&random);
    }
    EXPECT(runs[t].sum == expected[t].sums[MOST_STEPS]);
    return NULL;
}

/* The signals go to each thread in turn, for as long as it works. */
static void run_threads(uint32_t random)
{
    pthread_t threads[THREADS];
    for (uintptr_t t = 0; t < THREADS; t++)
        EXPECT(pthread_create(&threads[t], NULL, work, (void *)t) == 0);
    for (unsigned t = 0; current_steps[t] < MOST_STEPS; t = (t + 1) % THREADS) {
        pthread_kill(threads[t], SIGUSR1);
        pause_briefly(&random);
    }
    for (unsigned t = 0; t < THREADS; t++)
        EXPECT(pthread_join(threads[t], NULL) == 0);
}

static void judge(const struct copy *copy, const vnv_config *config)
{
    memcpy(cells, copy->cells, sizeof cells);
    EXPECT_OK(app_open(config));
    for (unsigned t = 0; t < THREADS; t++) {
        state found;
        read_areas(&runs[t], &found);
        EXPECT(oracle_allows(&expected[t], copy->steps[t], &found));
    }
    EXPECT(check_pool().blocks_in_use <= THREADS * BLOCKS);
}

static void signals(uint32_t seed)
{
    static uint8_t cache[LARGEST_CACHE];
    static vnv_pthread_lock lock;
    EXPECT_OK(vnv_pthread_lock_init(&lock));
    const vnv_storage storage = vnv_ram_storage(cells, sizeof cells);
    const vnv_config config = {.storage = &storage,
                               .cache = cache,
                               .cache_size = seed % 2 ? sizeof cache : 2600,
                               .dirty_limit = 1400,
                               .on_persisted = on_persisted,
                               .on_fault = on_fault,
                               .lock = &lock.lock};
    EXPECT_OK(app_format(&config));
    for (unsigned t = 0; t < THREADS; t++) {
        runs[t] = (script){.seed = (seed * THREADS) + t, .longest_span = 200, .area_count = AREAS};
        oracle_run(&expected[t], &runs[t], MOST_STEPS);
        make_areas(&runs[t], t);
        current_steps[t] = 0;
    }
    copy_count = 0;
    run_threads(seed);

    unsigned blocks = 0;
    for (unsigned i = 0; i < THREADS * BLOCKS; i++)
        blocks += runs[i / BLOCKS].blocks[i % BLOCKS].bytes != NULL;
    EXPECT(check_pool().blocks_in_use == blocks);
    copy_count -= copy_count == COPIES;
    EXPECT_OK(vnv_persist(&app_heap));
    for (unsigned i = 0; i < copy_count; i++)
        judge(&copies[i], &config);
    EXPECT_OK(vnv_close(&app_heap));
    vnv_pthread_lock_destroy(&lock);
    printf("%u\n", copy_count);
}

static void tidy(void)
{
}

int main(int argc, char **argv)
{
    EXPECT_OK(vnv_persist_on_signal(SIGUSR1));
    return run_sweep(&(seeded_case)TEST_CASE(signals), 1, argc, argv, tidy);
}
