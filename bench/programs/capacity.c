/* How much of a device holds objects: each heap is filled with objects of one size. */
#include "rig.h"
#include "small_vnv.h"

#define CACHE_SIZE 4096U

static const uint32_t object_sizes[] = {16, 64, 256};

static const struct {
    uint32_t device_kib, dirty_limit;
} setups[] = {{2, 128}, {8, 512}, {32, 2048}, {512, 4096}, {8, 128}, {8, 1024}};

static sample_handle objects[DEVICE_SIZE / 16];

/* Returns how many objects fit. They are read back after a reboot, to show that all were stored. */
static uint32_t fill(const vnv_config *config, uint32_t object_size)
{
    const size_t length = object_size - sizeof(sample);
    uint32_t count = 0;
    vnv_status status;
    CHECK_OK(small_format(config));
    while ((status = sample_try_new(&objects[count], length)) == VNV_OK) {
        sample_set_number(objects[count], count);
        count++;
    }
    CHECK(status == VNV_ERR_FULL);
    CHECK_OK(vnv_close(&small_heap));

    CHECK_OK(small_open(config));
    for (uint32_t i = 0; i < count; i++)
        CHECK(sample_get_number(objects[i]) == i && sample_length(objects[i]) == length);
    return count;
}

static void note_capacity(unsigned device_kib, unsigned dirty_limit)
{
    static uint8_t cache[CACHE_SIZE];
    const vnv_storage device = {
        .read = device_read, .write = device_write, .size = device_kib * 1024};
    const vnv_config config = {
        .storage = &device, .cache = cache, .cache_size = sizeof cache, .dirty_limit = dirty_limit};

    vnv_stats stats;
    CHECK_OK(small_format(&config));
    CHECK_OK(vnv_get_stats(&small_heap, &stats));
    meter_note(stats.free_storage, "capacity/%u/%u/free", device_kib, dirty_limit);
    for (size_t i = 0; i < COUNT(object_sizes); i++)
        meter_note(fill(&config, object_sizes[i]), "capacity/%u/%u/objects/%u", device_kib,
                   dirty_limit, (unsigned)object_sizes[i]);
}

void experiment(void)
{
    for (size_t i = 0; i < COUNT(setups); i++)
        note_capacity(setups[i].device_kib, setups[i].dirty_limit);
}
