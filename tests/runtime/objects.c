/* Handles, guards, object states, the cache and the allocator. */
#include "../../runtime/src/allocation/table.h"
#include "fixture.h"
#include "invariants.h"

static void bad_handles(void)
{
    prepare_and_open(1024, 512);
    vnv_handle live = make(TINY);
    vnv_handle dead = make(TINY);
    EXPECT_OK(vnv_delete(&heap, TINY, dead));
    EXPECT_OK(vnv_delete(&heap, TINY, NULL));
    EXPECT_STATUS(vnv_delete(&heap, TINY, dead), VNV_ERR_STALE);
    EXPECT_STATUS(vnv_delete(&heap, MEDIUM, live), VNV_ERR_TYPE);
    EXPECT_STATUS(vnv_delete(&heap, MEDIUM, settings), VNV_ERR_ROOT);
    EXPECT_STATUS(vnv_new(&heap, SAMPLES, 0, &dead), VNV_ERR_TYPE);
    EXPECT_STATUS(vnv_new(&heap, 99, 0, &dead), VNV_ERR_TYPE);
    EXPECT_STATUS(vnv_new(&heap, TINY, 1, &dead), VNV_ERR_RANGE);
    EXPECT_STATUS(vnv_queue_clear(&heap, SAMPLES_ROOT), VNV_ERR_TYPE);
    EXPECT_FAULT(get(TINY, NULL, 0), VNV_ERR_NULL);
    EXPECT_FAULT(get(MEDIUM, live, 0), VNV_ERR_TYPE);
    EXPECT_FAULT(get(TINY, (vnv_handle)(void *)&heap, 0), VNV_ERR_STALE);
    EXPECT_FAULT(set(TINY, live, TINY_SIZE - 3, 0), VNV_ERR_RANGE);
    EXPECT_FAULT(vnv_is_resident(&heap, TINY, NULL), VNV_ERR_NULL);
    check_invariants(&heap, device.bytes);
}

static void stale_handle_stays_stale(void)
{
    prepare_and_open(1024, 512);
    vnv_handle dead = make(TINY);
    EXPECT_OK(vnv_delete(&heap, TINY, dead));
    for (uint32_t i = 0; i < 70000; i++) {
        vnv_handle reborn = make(TINY);
        EXPECT_FAULT(get(TINY, dead, 0), VNV_ERR_STALE);
        EXPECT_OK(vnv_delete(&heap, TINY, reborn));
    }
}

static void foreign_handle(void)
{
    static vnv_heap other;
    static uint8_t cache[512];
    faulty_device second;
    vnv_handle foreign;
    device_create(&second, 128 * 1024, 0, false);
    const vnv_config other_config = {.storage = &second.storage, .cache = cache, .cache_size = 512};
    prepare_and_open(1024, 512);
    EXPECT_OK(vnv_open(&other, &schema, &other_config));
    EXPECT_OK(vnv_new(&other, TINY, 0, &foreign));
    EXPECT(make(TINY) != foreign);
    EXPECT_FAULT(get(TINY, foreign, 0), VNV_ERR_STALE);
    EXPECT_OK(vnv_close(&other));
    device_destroy(&second);
}

static void many_readers_or_one_writer(void)
{
    vnv_guard first;
    vnv_guard second;
    prepare_and_open(1024, 512);
    vnv_handle object = make(TINY);
    EXPECT_OK(vnv_acquire_read(&heap, TINY, object, &first));
    EXPECT_OK(vnv_acquire_read(&heap, TINY, object, &second));
    vnv_release(&second);
    vnv_release(&second);
    EXPECT_STATUS(vnv_acquire_write(&heap, TINY, object, &second), VNV_ERR_CONFLICT);
    EXPECT(!second.data && get(TINY, object, 0) == 0);
    EXPECT_FAULT(set(TINY, object, 0, 1), VNV_ERR_CONFLICT);
    EXPECT_STATUS(vnv_delete(&heap, TINY, object), VNV_ERR_CONFLICT);
    EXPECT_STATUS(vnv_unload(&heap, TINY, object), VNV_ERR_CONFLICT);
    EXPECT_STATUS(vnv_close(&heap), VNV_ERR_CONFLICT);
    vnv_release(&first);

    EXPECT_OK(vnv_acquire_write(&heap, TINY, object, &first));
    EXPECT_STATUS(vnv_acquire_read(&heap, TINY, object, &second), VNV_ERR_CONFLICT);
    EXPECT_STATUS(vnv_acquire_write(&heap, TINY, object, &second), VNV_ERR_CONFLICT);
    EXPECT_STATUS(vnv_flush(&heap, TINY, object), VNV_ERR_CONFLICT);
    EXPECT_FAULT(get(TINY, object, 0), VNV_ERR_CONFLICT);
    EXPECT_FAULT(set(TINY, object, 0, 1), VNV_ERR_CONFLICT);
    vnv_release(&first);
    EXPECT_OK(vnv_delete(&heap, TINY, object));
    EXPECT_OK(vnv_close(&heap));
}

static void short_pin_keeps_out_only_delete(void)
{
    vnv_guard pin;
    vnv_guard guard;
    prepare_and_open(1024, 256);
    vnv_handle object = make(TINY);
    uint32_t *words = vnv_pin_(&heap, TINY, TINY_SIZE, object, 0, 4, VNV_WRITES_, &pin, NULL);
    set(TINY, object, 4, 2);
    EXPECT_OK(vnv_acquire_write(&heap, TINY, object, &guard));
    vnv_release(&guard);
    EXPECT_STATUS(vnv_delete(&heap, TINY, object), VNV_ERR_CONFLICT);
    for (unsigned i = 0; i < 50; i++)
        set(MEDIUM, make(MEDIUM), 0, 1);
    words[0] = 1;
    vnv_release(&pin);
    EXPECT_OK(vnv_unload(&heap, TINY, object));
    EXPECT(get(TINY, object, 0) == 1 && get(TINY, object, 4) == 2);
}

static void counts_do_not_wrap(void)
{
    static vnv_guard guards[600];
    prepare_and_open(1024, 512);
    for (unsigned mode = VNV_READS_; mode <= VNV_GUARD_; mode += VNV_GUARD_) {
        vnv_status status;
        size_t count = 0;
        while (vnv_pin_(&heap, MEDIUM, MEDIUM_SIZE, settings, 0, 4, mode, &guards[count], &status))
            count++;
        EXPECT(status == VNV_ERR_CONFLICT && count == (mode == VNV_GUARD_ ? 255 : 500));
        while (count)
            vnv_release(&guards[--count]);
    }
    EXPECT_OK(vnv_close(&heap));
}

static void object_states(void)
{
    prepare_and_open(1024, 512);
    vnv_handle object = make(MEDIUM);
    EXPECT(vnv_is_resident(&heap, MEDIUM, object) && vnv_is_dirty(&heap, MEDIUM, object));
    set(MEDIUM, object, 0, 5);
    EXPECT_OK(vnv_flush(&heap, MEDIUM, object));
    EXPECT(vnv_is_resident(&heap, MEDIUM, object) && !vnv_is_dirty(&heap, MEDIUM, object));
    EXPECT(stats().dirty_bytes == 0);
    set(MEDIUM, object, 4, 6);
    EXPECT_OK(vnv_unload(&heap, MEDIUM, object));
    EXPECT(!vnv_is_resident(&heap, MEDIUM, object) && !vnv_is_dirty(&heap, MEDIUM, object));

    const vnv_stats before = stats();
    EXPECT(get(MEDIUM, object, 0) == 5 && get(MEDIUM, object, 4) == 6);
    const vnv_stats after = stats();
    EXPECT(after.misses == before.misses + 1 && after.hits == before.hits + 1);
    EXPECT(after.bytes_read - before.bytes_read - MEDIUM_SIZE <= 40);
    EXPECT(after.bytes_written == before.bytes_written);
}

static void only_fields_get_dirty(void)
{
    prepare_and_open(1024, 512);
    set(MEDIUM, settings, 0, 1);
    EXPECT(stats().dirty_bytes == 4 + VNV_RANGE_OVERHEAD);
    set(MEDIUM, settings, 196, 1);
    EXPECT(stats().dirty_bytes == 2 * (4 + VNV_RANGE_OVERHEAD));
    set(MEDIUM, settings, 180, 1);
    EXPECT(stats().dirty_bytes == 4 + 20 + (2 * VNV_RANGE_OVERHEAD));
    EXPECT(persist_size() == stats().dirty_bytes + VNV_CHECKPOINT_OVERHEAD - 1);
}

static void whole_write_reads_no_old_value(void)
{
    static uint8_t value[LARGE_SIZE];
    prepare_and_open(4096, 2100);
    vnv_handle object = make(LARGE);
    EXPECT_OK(vnv_unload(&heap, LARGE, object));
    device.bytes_read = 0;
    EXPECT_OK(vnv_write(&heap, LARGE, object, 0, value, sizeof value));
    EXPECT(device.bytes_read < 20);
}

static void dirty_limit_is_exact(void)
{
    const uint32_t enough = MEDIUM_SIZE + VNV_RANGE_OVERHEAD + VNV_CHECKPOINT_OVERHEAD;
    vnv_guard guard;
    vnv_guard second;
    prepare_and_open(4096, enough - 1);
    EXPECT_STATUS(vnv_acquire_write(&heap, MEDIUM, settings, &guard), VNV_ERR_DIRTY_LIMIT);
    EXPECT(!vnv_is_dirty(&heap, MEDIUM, settings));

    /* An object that is larger than the limit can still be made, and written in parts. */
    vnv_handle large = make(LARGE);
    for (size_t offset = 0; offset < LARGE_SIZE; offset += 4)
        set(LARGE, large, offset * 7 % LARGE_SIZE, (uint32_t)offset);
    persist_size();
    reopen();
    for (size_t offset = 0; offset < LARGE_SIZE; offset += 4)
        EXPECT(get(LARGE, large, offset * 7 % LARGE_SIZE) == offset);

    prepare_and_open(4096, enough);
    vnv_handle tiny = make(TINY);
    EXPECT_OK(vnv_acquire_write(&heap, MEDIUM, settings, &guard));
    EXPECT_STATUS(vnv_acquire_write(&heap, TINY, tiny, &second), VNV_ERR_DIRTY_LIMIT);
    vnv_release(&guard);
    EXPECT(persist_size() <= enough);
}

static void clean_objects_cost_a_persist_nothing(void)
{
    vnv_handle objects[200];
    prepare_and_open(16000, 128);
    for (size_t i = 0; i < 200; i++)
        objects[i] = make(TINY);
    EXPECT_OK(vnv_commit(&heap));
    for (size_t i = 0; i < 200; i++)
        get(TINY, objects[i], 0);
    EXPECT(persist_size() < VNV_CHECKPOINT_OVERHEAD);
    set(TINY, objects[0], 0, 7);
    persist_size();
    reopen();
    EXPECT(get(TINY, objects[0], 0) == 7);
}

static void cache_full_of_pins(void)
{
    vnv_handle objects[5];
    vnv_guard guards[5];
    prepare_and_open(1024, 512);
    for (size_t i = 0; i < 5; i++)
        objects[i] = make(MEDIUM);
    for (size_t i = 0; i < 5; i++)
        EXPECT_STATUS(vnv_acquire_read(&heap, MEDIUM, objects[i], &guards[i]),
                      i < 4 ? VNV_OK : VNV_ERR_CACHE_FULL);
    vnv_handle late = make(MEDIUM);
    vnv_release(&guards[1]);
    EXPECT(get(MEDIUM, late, 0) == 0);
    EXPECT_STATUS(vnv_new(&heap, LARGE, 0, &late), VNV_ERR_TOO_BIG);
    EXPECT_STATUS(vnv_new(&heap, BYTES, SIZE_MAX, &late), VNV_ERR_TOO_BIG);
}

static void small_objects_make_way_for_a_large_one(void)
{
    prepare_and_open(2120, 512);
    vnv_handle large = make(LARGE);
    for (unsigned i = 0; i < 300; i++) {
        set(TINY, make(TINY), 0, i);
        if (i % 37 == 0)
            EXPECT(get(LARGE, large, 0) == 0);
    }
}

static void hot_objects_survive_a_scan(void)
{
    vnv_handle objects[200];
    prepare_and_open(16000, 512);
    for (size_t i = 0; i < 200; i++)
        objects[i] = make(MEDIUM);
    for (size_t i = 0; i < 40; i++)
        get(MEDIUM, objects[i % 10], 0);
    for (size_t i = 0; i < 2 * 190; i++)
        get(MEDIUM, objects[10 + (i / 2)], 4 * (i % 2));
    for (size_t i = 0; i < 10; i++)
        EXPECT(vnv_is_resident(&heap, MEDIUM, objects[i]));

    /* And a new working set still gets in. */
    for (size_t i = 0; i < 4 * 30; i++)
        get(MEDIUM, objects[50 + (i % 30)], 0);
    for (size_t i = 0; i < 30; i++)
        EXPECT(vnv_is_resident(&heap, MEDIUM, objects[50 + i]));
}

static size_t fill(unsigned type, vnv_handle *objects)
{
    size_t count = 0;
    vnv_status status;
    while ((status = vnv_new(&heap, type, 0, &objects[count])) == VNV_OK) {
        set(type, objects[count], 4, (uint32_t)count);
        count++;
    }
    EXPECT(status == VNV_ERR_FULL && !objects[count]);
    return count;
}

static void free_space_coalesces(void)
{
    static vnv_handle objects[300];
    prepare_and_open(1024, 512);
    const vnv_stats empty = stats();
    EXPECT(empty.free_storage == empty.largest_free_block && empty.free_storage > 50000);
    const size_t count = fill(MEDIUM, objects);
    EXPECT(count == empty.free_storage / (MEDIUM_SIZE + 16));
    EXPECT_OK(vnv_commit(&heap));
    for (size_t i = 0; i < count; i += 2)
        EXPECT_OK(vnv_delete(&heap, MEDIUM, objects[i]));
    EXPECT(stats().largest_free_block < 3 * MEDIUM_SIZE);
    for (size_t i = 1; i < count; i += 2)
        EXPECT_OK(vnv_delete(&heap, MEDIUM, objects[i]));
    EXPECT(stats().free_storage == empty.free_storage - (8 * (heap.space.entry_count - 4)));
    EXPECT(stats().largest_free_block == stats().free_storage);
}

/* As a collection does when it is cut short: the footer may be marked, and names another. */
static void mislead_footer(vnv_handle owner, vnv_handle named)
{
    const vnv_entry entry = vnv_table_resolve(&heap, (uint32_t)(uintptr_t)owner, MEDIUM);
    const uint32_t id = vnv_handle_id(&heap, (uint32_t)(uintptr_t)named);
    const uint32_t mark = id % 2 ? UINT32_C(0x80000000) : 0;
    vnv_write_word(&heap, vnv_block_footer(entry.block, MEDIUM_SIZE), mark | (2 * id));
}

/* The table has to grow while the last block stands in its way. */
static void replace_large_objects_with_small_ones(bool footers_mislead)
{
    static vnv_handle large[300];
    static vnv_handle tiny[3000];
    prepare_and_open(1024, 512);
    const size_t count = fill(MEDIUM, large);
    for (size_t i = 0; i < count - 20; i++)
        EXPECT_OK(vnv_delete(&heap, MEDIUM, large[i]));
    for (size_t i = count - 20; footers_mislead && i < count; i++)
        mislead_footer(large[i], large[i - 1]);
    const size_t tiny_count = fill(TINY, tiny);
    EXPECT(stats().free_storage < 2 * MEDIUM_SIZE);
    persist_size();
    reopen();
    for (size_t i = count - 20; i < count; i++)
        EXPECT(get(MEDIUM, large[i], 4) == i);
    for (size_t i = 0; i < tiny_count; i++)
        EXPECT(get(TINY, tiny[i], 4) == i);
}

static void room_of_large_objects_serves_small_ones(void)
{
    replace_large_objects_with_small_ones(false);
}

static void last_block_moves_after_a_collection_was_cut_short(void)
{
    replace_large_objects_with_small_ones(true);
}

int main(int argc, char **argv)
{
    const test_case cases[] = {
        TEST_CASE(bad_handles),
        TEST_CASE(stale_handle_stays_stale),
        TEST_CASE(foreign_handle),
        TEST_CASE(many_readers_or_one_writer),
        TEST_CASE(short_pin_keeps_out_only_delete),
        TEST_CASE(counts_do_not_wrap),
        TEST_CASE(object_states),
        TEST_CASE(only_fields_get_dirty),
        TEST_CASE(whole_write_reads_no_old_value),
        TEST_CASE(dirty_limit_is_exact),
        TEST_CASE(clean_objects_cost_a_persist_nothing),
        TEST_CASE(cache_full_of_pins),
        TEST_CASE(small_objects_make_way_for_a_large_one),
        TEST_CASE(hot_objects_survive_a_scan),
        TEST_CASE(free_space_coalesces),
        TEST_CASE(room_of_large_objects_serves_small_ones),
        TEST_CASE(last_block_moves_after_a_collection_was_cut_short),
    };
    return run_cases(cases, sizeof cases / sizeof *cases, argc, argv);
}
