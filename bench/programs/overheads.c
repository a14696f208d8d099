/* How much of the device, the cache and the dirty limit is left for the user's data. */
#include "rig.h"

#define CACHE_SIZE 4096U
#define OBJECTS 256U

static value32_handle objects[OBJECTS];

static void note_usable_share(uint32_t size)
{
    uint32_t count = 0;
    rig_format((vnv_config){.cache_size = CACHE_SIZE});
    while (size == sizeof(awkward) ? awkward_new() != NULL : value1024_new() != NULL)
        count++;
    CHECK_OK(vnv_commit(&bench_heap));
    meter_note(100.0 * count * size / DEVICE_SIZE, "overheads/usable/%u", (unsigned)size);
}

/* Reopens the heap afterwards, so that all of the objects are swapped out. */
static void make_objects(uint32_t dirty_limit)
{
    rig_format((vnv_config){.cache_size = CACHE_SIZE, .dirty_limit = dirty_limit});
    for (uint32_t i = 0; i < OBJECTS; i++)
        objects[i] = value32_new();
    CHECK_OK(vnv_close(&bench_heap));
    rig_reopen();
}

static uint32_t count_objects(bool (*holds)(value32_handle))
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < OBJECTS; i++)
        count += holds(objects[i]);
    return count;
}

static uint32_t bytes_of_persist(void)
{
    vnv_stats before, after;
    CHECK_OK(vnv_get_stats(&bench_heap, &before));
    CHECK_OK(vnv_persist(&bench_heap));
    CHECK_OK(vnv_get_stats(&bench_heap, &after));
    return after.bytes_written - before.bytes_written;
}

static void note_user_share(uint32_t dirty_limit)
{
    make_objects(dirty_limit);
    for (uint32_t i = 0; i < OBJECTS; i++)
        CHECK_OK(value32_store(objects[i], rig_bytes(i)));
    const uint32_t user_data = count_objects(value32_is_dirty) * (uint32_t)sizeof(value32);
    meter_note(100.0 * user_data / bytes_of_persist(), "overheads/user_share/%u",
               (unsigned)dirty_limit);
}

static void note_cost_of_residence(void)
{
    make_objects(VNV_MIN_DIRTY_LIMIT);
    const uint32_t with_none = bytes_of_persist();
    for (uint32_t i = 0; i < OBJECTS; i++)
        CHECK(value32_get_field(objects[i]) == 0);
    const uint32_t resident = count_objects(value32_is_resident);
    CHECK(resident > 0 && resident < OBJECTS);
    meter_note((double)(bytes_of_persist() - with_none) / resident, "overheads/clean_object");
    meter_note(((double)CACHE_SIZE / resident) - sizeof(value32), "overheads/cache_per_object");
}

/* Reads internals, since no public call gives the size of the index or of a line's header. */
static void note_cache_layout(uint32_t cache_size)
{
    rig_format((vnv_config){.cache_size = cache_size});
    meter_note((double)sizeof(vnv_line_) + bench_heap.cache.base->size, "overheads/index/%u",
               (unsigned)cache_size);
    meter_note(sizeof(vnv_line_), "overheads/line_header");
}

void experiment(void)
{
    note_usable_share(sizeof(awkward));
    note_usable_share(sizeof(value1024));
    for (uint32_t dirty_limit = 512; dirty_limit <= CACHE_SIZE; dirty_limit *= 2)
        note_user_share(dirty_limit);
    note_cost_of_residence();
    note_cache_layout(CACHE_SIZE);
    note_cache_layout(LARGEST_CACHE_SIZE);
}
