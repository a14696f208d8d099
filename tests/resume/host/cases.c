/* What resume mode promises, and what it refuses, case by case. */
#include "../../../runtime/src/store/record.h"
#include "invariants.h"
#include "machine.h"
#include <vnv/partition.h>

enum { ITEM, SMALL };
enum { ITEM_SIZE = 200, HALF = 16384, MOST_ITEMS = 400 };

static struct {
    vnv_heap heaps[2];
    uint8_t cache[1500]; /* in the midst of the static data */
    vnv_handle roots[2];
    vnv_handle items[MOST_ITEMS];
    uint32_t counter;
} ram;

static const vnv_type types[] = {[ITEM] = {.size = ITEM_SIZE}, [SMALL] = {.size = 4}};
static const vnv_root roots[] = {{(void *)&ram.roots[0], ITEM}, {(void *)&ram.roots[1], ITEM}};
static const vnv_schema schemas[] = {{types, &roots[0], 2, 1, NULL},
                                     {types, &roots[1], 2, 1, NULL}};
static uint8_t second_cache[600];
static vnv_partition partitions[2];
static vnv_config configs[2];
static vnv_heap *const heap = &ram.heaps[0];
static unsigned fresh_starts, wakes;
static vnv_status expected;

static void count_wake(void)
{
    wakes++;
}

static void set_up(void)
{
    machine_create(3 * HALF, false);
    for (unsigned i = 0; i < 2; i++) {
        EXPECT_OK(
            vnv_partition_open(&partitions[i], &device.storage, i * 2 * HALF, (2 - i) * HALF));
        configs[i] = (vnv_config){.storage = &partitions[i].storage,
                                  .cache = i ? second_cache : ram.cache,
                                  .cache_size = i ? sizeof second_cache : sizeof ram.cache,
                                  .dirty_limit = 700,
                                  .context_size = i ? 0 : 6500};
        machine.heaps[i] = &configs[i];
    }
    machine.data[1] = (vnv_region){&ram, &ram + 1};
    machine.on_resume = count_wake;
    fresh_starts = wakes = 0;
}

static void open_heaps(unsigned count)
{
    EXPECT_OK(vnv_resume(&machine));
    fresh_starts++;
    for (unsigned i = 0; i < count; i++)
        EXPECT_OK(vnv_open(&ram.heaps[i], &schemas[i], &configs[i]));
}

static void persist_and_lose_power(void)
{
    const vnv_status status = vnv_persist_all();
    if (status == VNV_OK)
        machine_lose_power();
    EXPECT_STATUS(status, VNV_RESUMED);
}

static void expect_filled(const uint8_t *bytes, size_t size, unsigned value)
{
    for (size_t i = 0; i < size; i++)
        EXPECT(bytes[i] == (uint8_t)value);
}

/* Power fails with an update half made in both heaps. */
static void update_under_guards(void)
{
    vnv_guard guards[2];
    uint8_t *bytes[2];
    open_heaps(2);
    for (unsigned i = 0; i < 2; i++) {
        EXPECT_OK(vnv_acquire_write(&ram.heaps[i], ITEM, ram.roots[i], &guards[i]));
        bytes[i] = memset(guards[i].data, (int)(7 + i), ITEM_SIZE / 2);
    }
    ram.counter = 41;
    persist_and_lose_power();
    EXPECT(ram.counter++ == 41);
    for (unsigned i = 0; i < 2; i++) {
        uint8_t stored[ITEM_SIZE];
        memset(bytes[i] + (ITEM_SIZE / 2), (int)(7 + i), ITEM_SIZE / 2);
        EXPECT_STATUS(vnv_read(&ram.heaps[i], ITEM, ram.roots[i], 0, stored, 1), VNV_ERR_CONFLICT);
        vnv_release(&guards[i]);
        EXPECT_OK(vnv_unload(&ram.heaps[i], ITEM, ram.roots[i]));
        EXPECT_OK(vnv_read(&ram.heaps[i], ITEM, ram.roots[i], 0, stored, ITEM_SIZE));
        expect_filled(stored, ITEM_SIZE, 7 + i);
        check_invariants(&ram.heaps[i], device.bytes + partitions[i].offset_);
    }
}

static void interrupt_an_update(void)
{
    set_up();
    EXPECT(!machine_boot(update_under_guards));
    device.bytes_written = 0;
}

static void guards_stay_valid(void)
{
    interrupt_an_update();
    /* With no new checkpoint, every boot goes on from the same one. */
    for (unsigned boot = 1; boot <= 3; boot++)
        EXPECT(machine_boot(update_under_guards) && fresh_starts == 1 && wakes == boot);
}

/* Its homes are about to be reused, so it must never be fallen back on. */
static void waking_retires_the_record_before(void)
{
    interrupt_an_update();
    uint8_t *state = &device.bytes[vnv_home(heap, !heap->store.fram.side, VNV_RECORD_AT)];
    *state = VNV_RECORD_WHOLE; /* as if the power had failed one byte sooner */
    EXPECT(machine_boot(update_under_guards) && wakes == 1 && *state == VNV_RECORD_RETIRED);
}

static void open_afresh(void)
{
    open_heaps(0);
    EXPECT(device.bytes_written == 0);
    EXPECT_STATUS(vnv_open(heap, &schemas[0], &configs[0]), expected);
}

static void expect_fresh_start(vnv_status status)
{
    expected = status;
    EXPECT(machine_boot(open_afresh) && !wakes);
}

static void accept_half_an_update(void)
{
    uint8_t stored[ITEM_SIZE];
    open_heaps(1);
    EXPECT_OK(vnv_read(heap, ITEM, ram.roots[0], 0, stored, ITEM_SIZE));
    expect_filled(stored, ITEM_SIZE / 2, 7);
    expect_filled(stored + (ITEM_SIZE / 2), ITEM_SIZE / 2, 0);
}

static void another_build_starts_afresh(void)
{
    interrupt_an_update();
    machine_build[9] ^= 1;
    expect_fresh_start(VNV_ERR_INTERRUPTED);
    machine_build[9] ^= 1;
    EXPECT(machine_boot(update_under_guards) && wakes == 1);

    machine_build[9] ^= 1;
    configs[0].accept_interrupted = true;
    EXPECT(machine_boot(accept_half_an_update) && wakes == 1);
}

/* Making room for it takes a checkpoint, which must not pass half an update off as whole. */
static void a_larger_context_keeps_the_interruption(void)
{
    interrupt_an_update();
    machine_build[9] ^= 1;
    configs[0].context_size += 500;
    configs[0].accept_interrupted = true;
    EXPECT(machine_boot(accept_half_an_update) && heap->log.capacity > configs[0].context_size);
    configs[0].accept_interrupted = false;
    device.bytes_written = 0;
    expect_fresh_start(VNV_ERR_INTERRUPTED);
}

static void another_layout_starts_afresh(void)
{
    interrupt_an_update();
    configs[0].cache = ram.cache + 8;
    expect_fresh_start(VNV_ERR_INTERRUPTED);
}

static void format_second_heap(void)
{
    EXPECT_OK(vnv_format(&ram.heaps[1], &schemas[1], &configs[1]));
}

static void a_heap_that_has_moved_on_ends_the_context(void)
{
    interrupt_an_update();
    EXPECT(machine_boot(format_second_heap));
    device.bytes_written = 0;
    expect_fresh_start(VNV_ERR_INTERRUPTED);
}

static void commit_and_close(void)
{
    open_heaps(1);
    EXPECT_OK(vnv_commit(heap));
    EXPECT_OK(vnv_close(heap));
}

static void a_closed_heap_starts_afresh(void)
{
    set_up();
    EXPECT(machine_boot(commit_and_close));
    device.bytes_written = 0;
    expect_fresh_start(VNV_OK);
}

static void look_only(void)
{
    open_heaps(0);
}

static void a_damaged_context_is_never_resumed(void)
{
    static uint8_t image[3 * HALF];
    interrupt_an_update();
    const uint32_t log = (heap->store.fram.side * HALF) + heap->log.address;
    const uint32_t size = heap->log.size;
    memcpy(image, device.bytes, sizeof image);
    for (uint32_t at = 0; at < size; at += 7) {
        device_load(&device, image);
        device.bytes[log + at] ^= (uint8_t)(1U << at % 8);
        EXPECT(machine_boot(look_only) && !wakes && !device.bytes_written);
    }
}

static void blank_storage_is_not_read_twice(void)
{
    set_up();
    EXPECT(machine_boot(look_only) && device.bytes_read <= 32);
}

static unsigned refusals;

static void reset_on_device_error(vnv_heap *faulted, vnv_status status)
{
    (void)faulted;
    EXPECT_STATUS(status, VNV_ERR_IO);
    refusals++;
    machine_lose_power();
}

/* A boot that does not resume must be told of the device. */
static void resume_or_reset(void)
{
    vnv_status status = vnv_resume(&machine);
    for (unsigned i = 0; i < 2 && status == VNV_OK; i++)
        status = vnv_open(&ram.heaps[i], &schemas[i], &configs[i]);
    reset_on_device_error(NULL, status);
}

static void persist_two_heaps(void)
{
    open_heaps(2);
    for (unsigned i = 0; i < 2; i++)
        EXPECT_OK(vnv_write(&ram.heaps[i], ITEM, ram.roots[i], 30, "kept", 4));
    persist_and_lose_power();
    device.silent_to = 0;
    for (unsigned i = 0; i < 2; i++) {
        uint8_t stored[ITEM_SIZE];
        const uint8_t wanted[ITEM_SIZE] = {[30] = 'k', 'e', 'p', 't'};
        EXPECT_OK(vnv_read(&ram.heaps[i], ITEM, ram.roots[i], 0, stored, ITEM_SIZE));
        EXPECT(memcmp(stored, wanted, ITEM_SIZE) == 0);
    }
}

/* False if the boot was over before the silence began. */
static bool is_refused_in_silence(const uint8_t *image, uint32_t from, uint32_t to)
{
    device_load(&device, image);
    device.silent_from = from;
    device.silent_to = to;
    refusals = 0;
    if (machine_boot(resume_or_reset))
        return false;
    device_load(&device, device.bytes);
    EXPECT(refusals == 1 && machine_boot(resume_or_reset) && fresh_starts == 1);
    return true;
}

static void a_silent_device_never_costs_the_saved_state(void)
{
    static uint8_t image[3 * HALF];
    set_up();
    configs[0].on_fault = reset_on_device_error;
    EXPECT(!machine_boot(persist_two_heaps));
    memcpy(image, device.bytes, sizeof image);
    for (unsigned level = 0; level <= 0xFF; level += 0xFF) {
        device.idle_level = (uint8_t)level;
        for (uint32_t to = 1; to < 4; to++)
            EXPECT(is_refused_in_silence(image, 0, to));
        uint32_t from = 0;
        while (is_refused_in_silence(image, from, NEVER))
            from++;
        EXPECT(from > 50);
    }
}

static void fail_to_commit(void)
{
    open_heaps(1);
    EXPECT_OK(vnv_commit(heap));
    if (!wakes) {
        configs[0].context_size = 1000;
        EXPECT_STATUS(vnv_commit(heap), VNV_ERR_CONFIG);
    }
}

static void a_context_that_is_too_large_leaves_the_last(void)
{
    set_up();
    EXPECT(machine_boot(fail_to_commit) && machine_boot(fail_to_commit) && wakes == 1);
}

static void commit_is_refused(void)
{
    EXPECT_OK(vnv_resume(&machine));
    configs[1].on_persist = vnv_save_context;
    for (unsigned i = 0; i < 2; i++)
        EXPECT_OK(vnv_open(&ram.heaps[i], &schemas[i], &configs[i]));
    EXPECT_STATUS(vnv_commit(heap), VNV_ERR_CONFIG);
    EXPECT_STATUS(vnv_resume(&machine), VNV_ERR_CONFIG);
}

static void resume_is_refused(void)
{
    vnv_resume_config faulty[] = {machine, machine, machine, machine, machine, machine};
    const vnv_region nothing = {NULL, NULL};
    faulty[0].cpu = NULL;
    faulty[1].heaps[0] = NULL;
    faulty[2].build = faulty[3].stack = faulty[4].data[0] = nothing;
    faulty[5].heaps[3] = &configs[1];
    for (size_t i = 0; i < sizeof faulty / sizeof *faulty; i++)
        EXPECT_STATUS(vnv_resume(&faulty[i]), VNV_ERR_CONFIG);
    EXPECT_STATUS(vnv_resume(NULL), VNV_ERR_CONFIG);
}

static void a_faulty_configuration_is_refused(void)
{
    set_up();
    EXPECT(machine_boot(resume_is_refused));
    machine.heaps[1] = NULL;
    EXPECT(machine_boot(commit_is_refused));
    set_up();
    machine.data[1].start = &ram.heaps[1];
    EXPECT(machine_boot(commit_is_refused));
}

/* More than one entry of the log can hold, and a cache on the stack. */
static uint8_t large_data[150000];

static void keep_large_data(void)
{
    uint8_t cache[5000];
    vnv_config config = {.storage = &device.storage, .cache = cache, .cache_size = sizeof cache};
    vnv_resume_config resume = machine;
    uint32_t random = 1;
    resume.heaps[0] = &config;
    resume.heaps[1] = NULL;
    EXPECT_OK(vnv_resume(&resume));
    EXPECT_OK(vnv_open(heap, &schemas[0], &config));
    for (size_t i = 0; i < sizeof large_data; i++)
        large_data[i] = (uint8_t)random_below(&random, 256);
    persist_and_lose_power();
    random = 1;
    for (size_t i = 0; i < sizeof large_data; i++)
        EXPECT(large_data[i] == random_below(&random, 256));
}

static void the_default_context_size_holds_everything(void)
{
    machine_create(400000, false);
    machine.data[1] = (vnv_region){&ram, &ram + 1};
    machine.data[2] = (vnv_region){large_data, large_data + sizeof large_data};
    EXPECT(!machine_boot(keep_large_data) && machine_boot(keep_large_data));
}

static vnv_status answers[3];
static unsigned answer_count;

static void note_answer(vnv_heap *persisted, vnv_status status)
{
    (void)persisted;
    EXPECT(answer_count < 3);
    answers[answer_count++] = status;
}

static vnv_status warn_on_waking(vnv_heap *first)
{
    const vnv_status status = vnv_save_context(first);
    if (status == VNV_RESUMED)
        EXPECT_STATUS(vnv_persist(first), VNV_DEFERRED);
    return status;
}

static void persist_once(void)
{
    open_heaps(1);
    persist_and_lose_power();
}

static void a_warning_on_waking_gets_its_own_checkpoint(void)
{
    set_up();
    configs[0].on_persist = warn_on_waking;
    configs[0].on_persisted = note_answer;
    EXPECT(!machine_boot(persist_once) && machine_boot(persist_once));
    EXPECT(answer_count == 3 && answers[1] == VNV_RESUMED && answers[2] == VNV_OK);
}

static uint32_t interrupt_at;

static void interrupt(void *unused)
{
    (void)unused;
    if (device.calls > interrupt_at) {
        device.interrupt = NULL;
        EXPECT_STATUS(vnv_persist(heap), VNV_DEFERRED);
    }
}

static void lose_power(vnv_heap *persisted, vnv_status status)
{
    (void)persisted;
    if (status == VNV_OK)
        machine_lose_power();
}

/* Storage is full but for two holes, so the table grows by moving the last object, which is dirty,
 * into one of them. */
static void move_a_dirty_object(void)
{
    uint8_t bytes[ITEM_SIZE];
    size_t count = 0;
    vnv_handle small;
    open_heaps(1);
    while (vnv_new(heap, ITEM, 0, &ram.items[count]) == VNV_OK)
        count++;
    for (size_t i = 0; i < 20; i++)
        EXPECT_OK(vnv_delete(heap, ITEM, ram.items[i]));
    const uint32_t top = heap->space.top;
    while (heap->space.free_entry || top + (8 * heap->space.entry_count) + 8 <= HALF)
        EXPECT_OK(vnv_new(heap, SMALL, 0, &small));
    EXPECT_OK(vnv_commit(heap));

    EXPECT_OK(
        vnv_write(heap, ITEM, ram.items[count - 1], 0, memset(bytes, 9, ITEM_SIZE), ITEM_SIZE));
    device.calls = 0;
    device.interrupt = interrupt;
    EXPECT_OK(vnv_new(heap, SMALL, 0, &small));
    device.interrupt = NULL;
    EXPECT(heap->space.top < top);
    EXPECT_OK(vnv_read(heap, ITEM, ram.items[count - 1], 0, bytes, ITEM_SIZE));
    expect_filled(bytes, ITEM_SIZE, 9);
    check_invariants(heap, device.bytes);
}

static void an_object_on_the_move_keeps_its_changes(void)
{
    for (interrupt_at = 0;; interrupt_at++) {
        set_up();
        configs[0].on_persisted = lose_power;
        if (machine_boot(move_a_dirty_object))
            break;
        EXPECT(machine_boot(move_a_dirty_object) && wakes == 1);
    }
    EXPECT(interrupt_at > 50);
}

int main(int argc, char **argv)
{
    const test_case cases[] = {
        TEST_CASE(guards_stay_valid),
        TEST_CASE(waking_retires_the_record_before),
        TEST_CASE(another_build_starts_afresh),
        TEST_CASE(a_larger_context_keeps_the_interruption),
        TEST_CASE(another_layout_starts_afresh),
        TEST_CASE(a_heap_that_has_moved_on_ends_the_context),
        TEST_CASE(a_closed_heap_starts_afresh),
        TEST_CASE(a_damaged_context_is_never_resumed),
        TEST_CASE(blank_storage_is_not_read_twice),
        TEST_CASE(a_silent_device_never_costs_the_saved_state),
        TEST_CASE(a_context_that_is_too_large_leaves_the_last),
        TEST_CASE(a_faulty_configuration_is_refused),
        TEST_CASE(the_default_context_size_holds_everything),
        TEST_CASE(a_warning_on_waking_gets_its_own_checkpoint),
        TEST_CASE(an_object_on_the_move_keeps_its_changes),
    };
    return run_cases(cases, sizeof cases / sizeof *cases, argc, argv);
}
