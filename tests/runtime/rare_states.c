/* Promises that hold in states which a random workload does not reach. */
#include "../../runtime/src/store/record.h"
#include "fixture.h"

static uint8_t *record_on(unsigned side)
{
    return &device.bytes[vnv_home(&heap, side, VNV_RECORD_AT)];
}

/* The power fails before the older record is retired, so the two numbers decide. */
static void newer_record_wins_when_the_sequence_wraps(void)
{
    for (unsigned side = 0; side < 2; side++) {
        prepare_and_open(1024, 512);
        if (heap.store.fram.side != side)
            EXPECT_OK(vnv_commit(&heap));
        heap.store.fram.sequence = UINT32_MAX - 2;
        for (uint32_t value = 1; value <= 4; value++) {
            set(MEDIUM, settings, 0, value);
            EXPECT_OK(vnv_commit(&heap));
            if (value > 1) {
                *record_on(!heap.store.fram.side) = VNV_RECORD_WHOLE;
                reopen();
            }
            EXPECT(get(MEDIUM, settings, 0) == value);
        }
        EXPECT(heap.store.fram.sequence == 1);
    }
}

/* A device that reorders writes may keep a later one and lose the retirement. The older record
 * would then stand in for one that decays, with data of neither checkpoint. */
static void retirement_is_durable_before_homes_are_reused(void)
{
    prepare(1024, 512);
    device_destroy(&device);
    device_create(&device, 32768, 0xFF, true);
    reopen();
    for (uint32_t value = 1; value <= 3; value++) {
        set(MEDIUM, settings, 0, value);
        EXPECT_OK(value < 3 ? vnv_commit(&heap) : vnv_flush(&heap, MEDIUM, settings));
    }
    uint8_t *older = record_on(!heap.store.fram.side);
    *older = device.synced[older - device.bytes];
    record_on(heap.store.fram.side)[VNV_RECORD_SIZE - 1] ^= 1;
    EXPECT_STATUS(vnv_open(&heap, &schema, &config), VNV_ERR_DAMAGED);
}

/* As in `fill(p->name, strlen(p->label))`, where `fill` writes to other objects first. */
static void line_stays_dirty_until_its_last_short_pin_ends(void)
{
    vnv_guard writer, reader;
    vnv_handle others[8];
    prepare_and_open(4096, 512);
    for (size_t i = 0; i < 8; i++)
        others[i] = make(MEDIUM);
    EXPECT_OK(vnv_commit(&heap));

    uint32_t *word =
        vnv_pin_(&heap, MEDIUM, MEDIUM_SIZE, settings, 0, 4, VNV_WRITES_, &writer, NULL);
    vnv_pin_(&heap, MEDIUM, MEDIUM_SIZE, settings, 8, 4, VNV_READS_, &reader, NULL);
    vnv_release(&reader);
    const uint8_t zeros[MEDIUM_SIZE] = {0};
    for (size_t i = 0; i < 8; i++)
        EXPECT_OK(vnv_write(&heap, MEDIUM, others[i], 0, zeros, sizeof zeros));
    *word = 7;
    vnv_release(&writer);

    EXPECT_OK(vnv_commit(&heap));
    reopen();
    EXPECT(get(MEDIUM, settings, 0) == 7);
}

static bool is_locked, warns_at_unlock;

static void lock(void *ctx)
{
    (void)ctx;
    EXPECT(!is_locked);
    is_locked = true;
}

static bool try_lock(void *ctx)
{
    if (is_locked)
        return false;
    lock(ctx);
    return true;
}

static void unlock(void *ctx)
{
    (void)ctx;
    if (warns_at_unlock) {
        warns_at_unlock = false;
        EXPECT_STATUS(vnv_persist(&heap), VNV_DEFERRED);
    }
    is_locked = false;
}

/* It is too late for the last safe point, and there may be no further call. */
static void warning_as_a_call_ends_is_served(void)
{
    static const vnv_lock hooks = {lock, try_lock, unlock, NULL};
    prepare(1024, 512);
    config.lock = &hooks;
    reopen();
    warns_at_unlock = true;
    set(MEDIUM, settings, 0, 7);
    EXPECT(!warns_at_unlock);
    reopen();
    EXPECT(get(MEDIUM, settings, 0) == 7);
}

static void persist_all_tells_an_error_before_a_wait(void)
{
    static vnv_heap other;
    static uint8_t cache[512];
    const vnv_type type = {.size = 4};
    const vnv_schema other_schema = {.types = &type, .type_count = 1};
    faulty_device second;
    device_create(&second, 8192, 0, false);
    const vnv_config other_config = {.storage = &second.storage, .cache = cache, .cache_size = 512};
    prepare_and_open(1024, 512);
    EXPECT_OK(vnv_open(&other, &other_schema, &other_config));

    vnv_heap *const heaps[] = {&heap, &other};
    faulty_device *const devices[] = {&device, &second};
    for (unsigned failing = 0; failing < 2; failing++) {
        VNV_ATOMIC(heaps[!failing]);
        devices[failing]->fail_at = devices[failing]->calls;
        devices[failing]->fail_count = 1;
        EXPECT_STATUS(vnv_persist_all(), VNV_ERR_IO);
    }
    EXPECT_OK(vnv_close(&other));
    device_destroy(&second);
}

int main(int argc, char **argv)
{
    const test_case cases[] = {
        TEST_CASE(newer_record_wins_when_the_sequence_wraps),
        TEST_CASE(retirement_is_durable_before_homes_are_reused),
        TEST_CASE(line_stays_dirty_until_its_last_short_pin_ends),
        TEST_CASE(warning_as_a_call_ends_is_served),
        TEST_CASE(persist_all_tells_an_error_before_a_wait),
    };
    return run_cases(cases, sizeof cases / sizeof *cases, argc, argv);
}
