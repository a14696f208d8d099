/* The limits of vnv.h: the smallest and largest devices, caches and objects. */
#include "fixture.h"
#include "invariants.h"

static uint8_t large_cache[600 * 1024];

static void use_device(uint32_t size)
{
    device_destroy(&device);
    device_create(&device, size, 0, false);
}

/* Blocks at one end of the store and the table at the other meet different nodes of the map. */
static void every_depth_of_the_map(void)
{
    const uint32_t sizes[] = {1024, 4096, 4160, 512 << 10, (512 << 10) + 64, (64 << 20) + 64};
    const unsigned depths[] = {0, 0, 1, 1, 2, 3};
    for (unsigned i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        uint32_t array;
        const uint32_t length = (sizes[i] / 48) + 1;
        const vnv_type type = {.kind = VNV_KIND_ARRAY, .element_size = 4, .length = length};
        const vnv_schema one = {&type, &(vnv_root){&array, 0}, 1, 1, NULL};
        prepare(256, VNV_MIN_DIRTY_LIMIT);
        use_device(sizes[i]);
        EXPECT_OK(vnv_format(&heap, &one, &config));
        EXPECT(heap.store.fram.depth == depths[i]);
        for (uint32_t round = 1; round <= 6; round++) {
            for (uint32_t at = 0; at < length; at += 1 + (length / 50))
                EXPECT_OK(vnv_array_write(&heap, 0, at, &(uint32_t){at + round}, 1));
            if (round % 2)
                EXPECT(persist_size() <= VNV_MIN_DIRTY_LIMIT);
            EXPECT_OK(vnv_open(&heap, &one, &config));
            for (uint32_t at = 0, value; at < length; at += 1 + (length / 50)) {
                EXPECT_OK(vnv_array_read(&heap, 0, at, &value, 1));
                EXPECT(value == at + round - (round % 2 ? 0 : 1));
            }
        }
        check_invariants(&heap, device.bytes);
    }
}

static void largest_object_in_the_largest_cache(void)
{
    static uint8_t value[VNV_MAX_OBJECT_SIZE], found[VNV_MAX_OBJECT_SIZE];
    vnv_handle objects[12];
    prepare(0, VNV_MAX_OBJECT_SIZE + VNV_CHECKPOINT_OVERHEAD + VNV_RANGE_OVERHEAD);
    use_device(2 << 20);
    config.cache = large_cache;
    config.cache_size = sizeof large_cache;
    reopen();
    EXPECT_STATUS(vnv_new(&heap, BYTES, sizeof value - 3, objects), VNV_ERR_TOO_BIG);
    for (uint32_t i = 0, seed = 0; i < 12; i++) {
        random_fill(&seed, value, sizeof value);
        EXPECT_OK(vnv_new(&heap, BYTES, sizeof value - 4, &objects[i]));
        EXPECT_OK(vnv_write(&heap, BYTES, objects[i], 0, value, sizeof value));
        EXPECT_OK(vnv_write(&heap, BYTES, objects[i], sizeof value, value, 0));
        EXPECT_STATUS(vnv_write(&heap, BYTES, objects[i], sizeof value, value, 1), VNV_ERR_RANGE);
        EXPECT(persist_size() <= config.dirty_limit);
        check_invariants(&heap, device.bytes);
    }
    reopen();
    for (uint32_t i = 0, seed = 0; i < 12; i++) {
        random_fill(&seed, value, sizeof value);
        EXPECT_OK(vnv_read(&heap, BYTES, objects[i], 0, found, sizeof found));
        EXPECT(memcmp(value, found, sizeof value) == 0);
    }
}

/* Whatever can be made can be used, and what cannot is too big, whether or not by its alignment. */
static void object_that_just_fits_the_cache(void)
{
    for (uint16_t align = 8; align <= 256; align *= 2) {
        const vnv_type type = {.size = 256, .align = align};
        const vnv_schema one = {.types = &type, .type_count = 1};
        unsigned made = 0;
        for (size_t size = 256; size < 600; size += 7) {
            vnv_handle object;
            vnv_guard guard;
            prepare(size, 512);
            device.storage.size = 8192;
            EXPECT_OK(vnv_open(&heap, &one, &config));
            const vnv_status status = vnv_new(&heap, 0, 0, &object);
            if (status == VNV_ERR_TOO_BIG && !made)
                continue;
            EXPECT_OK(status);
            EXPECT_OK(vnv_acquire_write(&heap, 0, object, &guard));
            EXPECT((uintptr_t)guard.data % align == 0);
            vnv_release(&guard);
            made++;
        }
        EXPECT(made);
    }
}

static void empty_ranges_dirty_nothing(void)
{
    uint8_t byte = 0;
    prepare_and_open(1024, 512);
    for (unsigned is_resident = 0; is_resident < 2; is_resident++) {
        for (size_t offset = 0; offset <= MEDIUM_SIZE; offset += MEDIUM_SIZE / 2) {
            vnv_set_(&heap, MEDIUM, MEDIUM_SIZE, settings, offset, &byte, 0);
            EXPECT_OK(vnv_read(&heap, MEDIUM, settings, offset, &byte, 0));
        }
        EXPECT_OK(vnv_array_write(&heap, SAMPLES_ROOT, SAMPLE_COUNT, &byte, 0));
        EXPECT(persist_size() < VNV_CHECKPOINT_OVERHEAD);
    }
}

int main(int argc, char **argv)
{
    const test_case cases[] = {
        TEST_CASE(every_depth_of_the_map),
        TEST_CASE(largest_object_in_the_largest_cache),
        TEST_CASE(object_that_just_fits_the_cache),
        TEST_CASE(empty_ranges_dirty_nothing),
    };
    return run_cases(cases, sizeof cases / sizeof *cases, argc, argv);
}
