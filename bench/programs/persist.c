/* The paper's third experiment: the most expensive persist that we can provoke, against saving all
 * RAM. It is measured from the power-fail interrupt to the finished checkpoint, so it includes the
 * wait for a safe point. */
#include "rig.h"

#define LARGEST_RAM_SIZE 16384U
#define MOST_OBJECTS (LARGEST_RAM_SIZE / 8)
#define PERSISTS 24U
#define TINY_LINE_SIZE 24U

static const struct {
    uint32_t ram_size, dirty_limit;
} setups[] = {
    {4096, 512},  {4096, 1024}, {4096, 2048}, {4096, 3072},
    {4096, 4096}, {2048, 2048}, {8192, 2048}, {LARGEST_RAM_SIZE, 2048},
};

static uint32_t transfers_to_interrupt;
static uint32_t persists, last_written;

static void power_fails(void)
{
    meter_start();
    CHECK(vnv_persist(&bench_heap) <= VNV_DEFERRED);
}

static void on_persisted(vnv_heap *heap, vnv_status status)
{
    (void)heap;
    last_written = meter_stop();
    CHECK_OK(status);
    persists++;
}

static void before_transfer(void)
{
    if (!transfers_to_interrupt)
        return;
    if (--transfers_to_interrupt == 0)
        power_fails();
}

static int interrupted_read(void *ctx, uint32_t addr, void *dst, size_t n)
{
    before_transfer();
    return device_read(ctx, addr, dst, n);
}

static int interrupted_write(void *ctx, uint32_t addr, const void *src, size_t n)
{
    before_transfer();
    return device_write(ctx, addr, src, n);
}

/* A workload has more objects than fit in RAM, and changes them at random. */
static uint32_t object_count, object_size;
static value values[MOST_OBJECTS];
static tiny_handle tinies[MOST_OBJECTS];
static uint8_t model[(2 * LARGEST_RAM_SIZE) + LARGEST_VALUE_SIZE];

static void make_objects(uint32_t ram_size)
{
    const bool is_tiny = object_size == sizeof(tiny);
    object_count = 2 * ram_size / (is_tiny ? TINY_LINE_SIZE : object_size);
    memset(model, 0, sizeof model);
    for (uint32_t i = 0; i < object_count; i++) {
        if (is_tiny)
            tinies[i] = tiny_new();
        else
            values[i] = value_new(object_size, model);
    }
}

/* Changing only the first and last byte of a tiny object makes two dirty ranges of one byte. That
 * gives the most transfers for a given dirty limit. */
static void change_one(void)
{
    const uint32_t i = rig_random(object_count);
    const uint8_t *bytes = rig_bytes(rig_random(NOISE_STARTS));
    uint8_t *expected = model + (i * object_size);
    if (object_size == sizeof(tiny)) {
        for (size_t at = 0; at < sizeof(tiny); at += sizeof(tiny) - 1) {
            tiny_set_bytes(tinies[i], at, bytes[at]);
            expected[at] = bytes[at];
        }
    } else {
        value_store(values[i], bytes);
        memcpy(expected, bytes, object_size);
    }
}

static void check_objects(void)
{
    for (uint32_t i = 0; i < object_count; i++) {
        const uint8_t *expected = model + (i * object_size);
        tiny stored;
        if (object_size == sizeof(tiny))
            CHECK(tiny_load(tinies[i], &stored) == VNV_OK &&
                  memcmp(&stored, expected, sizeof stored) == 0);
        else
            CHECK(value_equals(values[i], expected));
    }
}

static void run_workload(uint32_t ram_size, uint32_t dirty_limit, uint32_t size)
{
    static const vnv_storage device = {
        .read = interrupted_read, .write = interrupted_write, .size = DEVICE_SIZE};
    rig_format((vnv_config){.storage = &device,
                            .cache_size = ram_size,
                            .dirty_limit = dirty_limit,
                            .on_persisted = on_persisted});
    object_size = size;
    make_objects(ram_size);
    CHECK_OK(vnv_commit(&bench_heap));
    for (uint32_t i = 0; i < object_count; i++)
        change_one();

    for (uint32_t trial = 0; trial < PERSISTS; trial++) {
        transfers_to_interrupt = 1 + rig_random(32);
        for (const uint32_t before = persists; persists == before;)
            change_one();
    }
    power_fails();
    CHECK(last_written <= dirty_limit);
    rig_reopen();
    check_objects();
}

static void measure_vnv(uint32_t ram_size, uint32_t dirty_limit)
{
    static const uint32_t sizes[] = {sizeof(tiny), 32, 256, 1024};
    persists = 0;
    for (size_t i = 0; i < COUNT(sizes); i++)
        if (sizes[i] + VNV_RANGE_OVERHEAD + VNV_CHECKPOINT_OVERHEAD <= dirty_limit)
            run_workload(ram_size, dirty_limit, sizes[i]);
    meter_report(persists, "persist/%u/%u/vnv", (unsigned)ram_size, (unsigned)dirty_limit);
}

static void measure_saving_all(uint32_t ram_size, uint32_t dirty_limit)
{
    const void *ram = rig_bytes(rig_random(NOISE_STARTS - (LARGEST_RAM_SIZE / 4)));
    meter_start();
    device_write(NULL, 0, ram, ram_size);
    meter_stop();
    CHECK(memcmp(device_bytes, ram, ram_size) == 0);
    meter_report(1, "persist/%u/%u/all", (unsigned)ram_size, (unsigned)dirty_limit);
}

void experiment(void)
{
    for (size_t i = 0; i < COUNT(setups); i++) {
        measure_vnv(setups[i].ram_size, setups[i].dirty_limit);
        measure_saving_all(setups[i].ram_size, setups[i].dirty_limit);
    }
}
