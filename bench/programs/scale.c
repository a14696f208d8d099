/* What each operation costs with ten times as many objects, and on a device ten times as large. */
#include "rig.h"

#define OBJECTS 256U
#define MOST_OBJECTS (10 * OBJECTS)
#define CACHE_SIZE 4096U
#define DIRTY_LIMIT 1024U
#define TRIALS 200U
#define OPENINGS 20U

static value objects[MOST_OBJECTS];
static const void *contents[MOST_OBJECTS];
static uint32_t object_count;

static const void *new_contents(uint32_t i)
{
    contents[i] = rig_bytes(rig_random(NOISE_STARTS));
    return contents[i];
}

static void commit(void)
{
    CHECK_OK(vnv_commit(&bench_heap));
}

static void get(void)
{
    const uint32_t i = rig_random(object_count);
    static value32 got;
    value_unload(objects[i]);
    meter_start();
    value_load(objects[i], &got);
    meter_stop();
    CHECK(memcmp(&got, contents[i], sizeof got) == 0);
}

static void update(void)
{
    const uint32_t i = rig_random(object_count);
    const void *bytes = new_contents(i);
    value_unload(objects[i]);
    meter_start();
    value_store(objects[i], bytes);
    commit();
    meter_stop();
}

/* The commit is included, since delete and new leave some of their writes to the next call. */
static void replace(void)
{
    const uint32_t i = rig_random(object_count);
    const void *bytes = new_contents(i);
    meter_start();
    value32_delete(objects[i].handle);
    objects[i] = value_new(sizeof(value32), bytes);
    commit();
    meter_stop();
}

static void reach_dirty_limit(void)
{
    for (uint32_t change = 0; change < 2 * DIRTY_LIMIT / sizeof(value32); change++) {
        const uint32_t i = rig_random(object_count);
        value_store(objects[i], new_contents(i));
    }
}

static void persist(void)
{
    reach_dirty_limit();
    meter_start();
    CHECK_OK(vnv_persist(&bench_heap));
    meter_stop();
}

static void measure_open(void)
{
    meter_start();
    rig_reopen();
    meter_stop();
}

static void open_after_close(void)
{
    reach_dirty_limit();
    CHECK_OK(vnv_close(&bench_heap));
    measure_open();
}

static void open_after_persist(void)
{
    reach_dirty_limit();
    CHECK_OK(vnv_persist(&bench_heap));
    measure_open();
}

static void open_after_unwarned_cut(void)
{
    commit();
    for (uint32_t change = 0; change < OBJECTS; change++)
        value_store(objects[rig_random(object_count)], rig_bytes(change));
    measure_open();
}

static const struct {
    const char *name;
    void (*run)(void);
    uint32_t trials;
} operations[] = {
    {"get", get, TRIALS},
    {"update", update, TRIALS},
    {"replace", replace, TRIALS},
    {"persist", persist, OPENINGS},
    {"open_closed", open_after_close, OPENINGS},
    {"open_persisted", open_after_persist, OPENINGS},
    {"open_cut", open_after_unwarned_cut, OPENINGS},
};

static void measure_all(const char *name, uint32_t count, uint32_t device_size)
{
    static vnv_storage device = {.read = device_read, .write = device_write};
    device.size = device_size;
    rig_format(
        (vnv_config){.storage = &device, .cache_size = CACHE_SIZE, .dirty_limit = DIRTY_LIMIT});
    object_count = count;
    /* The free blocks grow in number with the objects: every second object has one beside it. */
    static value32_handle gaps[MOST_OBJECTS];
    for (uint32_t i = 0; i < count; i++) {
        gaps[i] = i % 2 ? NULL : value32_new();
        objects[i] = value_new(sizeof(value32), new_contents(i));
    }
    for (uint32_t i = 0; i < count; i++)
        value32_delete(gaps[i]);
    commit();

    for (size_t operation = 0; operation < COUNT(operations); operation++) {
        for (uint32_t trial = 0; trial < operations[operation].trials; trial++)
            operations[operation].run();
        meter_report(operations[operation].trials, "scale/%s/%s", name, operations[operation].name);
    }
    for (uint32_t i = 0; i < count; i++)
        CHECK(value_equals(objects[i], contents[i]));
}

void experiment(void)
{
    measure_all("base", OBJECTS, DEVICE_SIZE);
    measure_all("objects", MOST_OBJECTS, DEVICE_SIZE);
    measure_all("device", OBJECTS, LARGEST_DEVICE_SIZE);
    measure_all("both", MOST_OBJECTS, LARGEST_DEVICE_SIZE);
}
