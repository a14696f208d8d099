/* A device error followed by something else: a cut, a pop, or nobody to tell. */
#include "../../runtime/src/store/record.h"
#include "fixture.h"

static vnv_storage plain;
static bool sync_fails;
static uint32_t record_bytes_before_cut = NEVER;
static unsigned unsynced_records;

static bool is_in_record(uint32_t at)
{
    return (at % (device.storage.size / 2)) - VNV_RECORD_AT < VNV_RECORD_SIZE;
}

/* Tears as FRAM does: the bytes before the cut are new, and the others stay. */
static int write_until_cut(void *ctx, uint32_t at, const void *src, size_t size)
{
    const bool retires = size == 1 && *(const uint8_t *)src == VNV_RECORD_RETIRED;
    if (is_in_record(at) && retires) {
        EXPECT(!unsynced_records);
    } else if (is_in_record(at)) {
        if (size > record_bytes_before_cut) {
            memcpy(device.bytes + at, src, record_bytes_before_cut);
            record_bytes_before_cut = NEVER;
            longjmp(device.power_loss, 1);
        }
        record_bytes_before_cut -= record_bytes_before_cut == NEVER ? 0 : (uint32_t)size;
        unsynced_records++;
    }
    return plain.write(ctx, at, src, size);
}

static int sync_or_fail(void *ctx)
{
    (void)ctx;
    const bool fails = sync_fails && unsynced_records;
    unsynced_records = 0;
    return fails;
}

static void start(void)
{
    prepare(1024, 512);
    plain = device.storage;
    device.storage.write = write_until_cut;
    device.storage.sync = sync_or_fail;
    reopen();
}

static void set_both(vnv_handle other, uint32_t value)
{
    set(MEDIUM, settings, 0, value);
    set(TINY, other, 0, value);
}

/* A record that landed although its checkpoint failed is only its state byte away from being valid.
 */
static void failed_record_does_not_come_back(void)
{
    for (volatile uint32_t trial = 0; trial < 4 * VNV_RECORD_SIZE; trial++) {
        vnv_status (*const checkpoint)(vnv_heap *) = trial & 1 ? vnv_commit : vnv_persist;
        start();
        vnv_handle other = make(TINY);
        set_both(other, 1);
        EXPECT_OK(vnv_commit(&heap));
        set_both(other, 2);
        sync_fails = true;
        EXPECT_STATUS(checkpoint(&heap), VNV_ERR_IO);
        sync_fails = false;
        stats(); /* retires it */
        if (trial & 2)
            reopen();
        set_both(other, 3);
        vnv_handle late = make(TINY);
        record_bytes_before_cut = trial / 4;
        if (!setjmp(device.power_loss))
            EXPECT(checkpoint(&heap) != VNV_OK);
        unsynced_records = 0;
        reopen();
        const uint32_t value = get(MEDIUM, settings, 0);
        EXPECT(value == get(TINY, other, 0));
        EXPECT(value == 1 || (value == 3 && get(TINY, late, 0) == 0));
    }
}

/* A process that is killed leaves its last record in the system's buffers. */
static void open_syncs_a_record_before_it_retires_the_last(void)
{
    start();
    const uint32_t last = vnv_home(&heap, heap.store.fram.side, VNV_RECORD_AT);
    EXPECT_OK(vnv_commit(&heap));
    device.bytes[last] = VNV_RECORD_WHOLE;
    unsynced_records = 1;
    reopen();
    get(MEDIUM, settings, 0);
    EXPECT(device.bytes[last] == VNV_RECORD_RETIRED);
}

/* In so large a segment, the dirty range of the element takes in the links before it. */
static void pop_after_a_torn_write_back_keeps_the_links(void)
{
    static uint8_t value[3000];
    uint32_t queue;
    const vnv_type type = {.kind = VNV_KIND_QUEUE, .element_size = sizeof value};
    const vnv_schema large = {&type, &(vnv_root){&queue, 0}, 1, 1, NULL};
    for (uint32_t call = 0; call < 160; call++) {
        prepare(12000, 7000);
        device.random = call;
        EXPECT_OK(vnv_open(&heap, &large, &config));
        EXPECT_OK(vnv_queue_push(&heap, 0, VNV_BACK, value));
        device.fail_at = device.calls + (call / 4);
        device.fail_count = 1;
        EXPECT_STATUS(vnv_commit(&heap), VNV_ERR_IO);
        for (unsigned round = 0; round < 2; round++) {
            EXPECT_OK(vnv_queue_pop(&heap, 0, VNV_BACK, NULL));
            EXPECT_OK(vnv_commit(&heap));
            EXPECT_OK(vnv_open(&heap, &large, &config));
            EXPECT_OK(vnv_queue_push(&heap, 0, VNV_BACK, value));
            EXPECT_OK(vnv_queue_push(&heap, 0, VNV_BACK, value));
        }
    }
}

static vnv_status told;

static void on_persisted(vnv_heap *persisted, vnv_status status)
{
    (void)persisted;
    told = status;
}

static void end_hold(vnv_guard *guard)
{
    if (guard)
        vnv_release(guard);
    else
        vnv_atomic_end(&heap);
}

static void deferred_commit_that_fails_is_told(void)
{
    static vnv_guard guard;
    for (volatile unsigned trial = 0; trial < 6; trial++) {
        prepare(1024, 512);
        config.on_persisted = trial & 1 ? on_persisted : NULL;
        reopen();
        if (trial / 2 == 0)
            vnv_atomic_begin(&heap);
        else if (trial / 2 == 1)
            EXPECT_OK(vnv_acquire_write(&heap, MEDIUM, settings, &guard));
        else
            EXPECT_OK(vnv_array_acquire_write(&heap, SAMPLES_ROOT, 5, &guard));
        EXPECT_STATUS(vnv_commit(&heap), VNV_DEFERRED);
        device.fail_at = device.calls;
        device.fail_count = 1;
        told = VNV_OK;
        EXPECT_FAULT(end_hold(trial / 2 ? &guard : NULL), trial & 1 ? VNV_OK : VNV_ERR_IO);
        EXPECT_STATUS(told, trial & 1 ? VNV_ERR_IO : VNV_OK);
        vnv_release(&guard);
        EXPECT_OK(vnv_close(&heap));
    }
}

/* Left open, the first heap would take the second one's lines for its own. */
static void heap_that_loses_its_cache_is_closed(void)
{
    static vnv_heap other;
    faulty_device second;
    device_create(&second, 128 * 1024, 0, false);
    prepare_and_open(1024, 512);
    set(MEDIUM, settings, 0, 1);
    EXPECT_OK(vnv_commit(&heap));
    vnv_handle first_settings = settings;
    vnv_config overlapping = config;
    overlapping.storage = &second.storage;
    overlapping.cache = (uint8_t *)config.cache + 1016;
    EXPECT_OK(vnv_open(&other, &schema, &overlapping));
    EXPECT_FAULT(get(MEDIUM, first_settings, 0), VNV_ERR_CLOSED);
    EXPECT_STATUS(vnv_persist(&heap), VNV_ERR_CLOSED);

    config.cache_size = 1016;
    reopen();
    EXPECT(get(MEDIUM, settings, 0) == 1);
    EXPECT_OK(vnv_close(&other));
    device_destroy(&second);
}

int main(int argc, char **argv)
{
    const test_case cases[] = {
        TEST_CASE(failed_record_does_not_come_back),
        TEST_CASE(open_syncs_a_record_before_it_retires_the_last),
        TEST_CASE(pop_after_a_torn_write_back_keeps_the_links),
        TEST_CASE(deferred_commit_that_fails_is_told),
        TEST_CASE(heap_that_loses_its_cache_is_closed),
    };
    return run_cases(cases, sizeof cases / sizeof *cases, argc, argv);
}
