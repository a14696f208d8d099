/* Instructions for an access to a resident object, in each way that it can be written. This file
 * goes through the rewriter. */
#include "rig.h"

#define MOST_RESIDENT 256U
#define CALLS 1024U
/* Holds MOST_RESIDENT objects and the index, with almost nothing to spare. */
#define CROWDED_CACHE_SIZE 12608U

/* Each way gets the object both as a handle and as plain memory, and uses one of them. */
typedef uint32_t access(value32_handle object, value32 *plain, uint32_t number);

#define ACCESS(name)                                                                               \
    __attribute__((noinline)) static uint32_t name(__attribute__((unused)) value32_handle object,  \
                                                   __attribute__((unused)) value32 *plain,         \
                                                   __attribute__((unused)) uint32_t number)

/* A result that costs no instruction, so that an empty call is nothing but the call. */
static inline uint32_t no_result(void)
{
    uint32_t anything;
    __asm__ volatile("" : "=r"(anything));
    return anything;
}

/* Stands for work under a guard. Without it the compiler optimises acquire and release away. */
#define OPAQUE_WORK() __asm__ volatile("" : : : "memory")

ACCESS(nothing)
{
    return no_result();
}

ACCESS(read_plain)
{
    return plain->field;
}

ACCESS(read_accessor)
{
    return value32_get_field(object);
}

ACCESS(read_arrow)
{
    return object->field;
}

ACCESS(read_guard)
{
    VALUE32_READ(r, object);
    OPAQUE_WORK();
    return r->field;
}

ACCESS(write_plain)
{
    plain->field = number;
    return no_result();
}

ACCESS(write_accessor)
{
    value32_set_field(object, number);
    return no_result();
}

ACCESS(write_arrow)
{
    object->field = number;
    return no_result();
}

ACCESS(write_guard)
{
    {
        VALUE32_WRITE(w, object);
        OPAQUE_WORK();
        w->field = number;
    }
    return no_result();
}

ACCESS(increment_plain)
{
    return ++plain->field;
}

ACCESS(increment_accessor)
{
    const uint32_t field = value32_get_field(object) + 1;
    value32_set_field(object, field);
    return field;
}

ACCESS(increment_arrow)
{
    return ++object->field;
}

ACCESS(increment_guard)
{
    VALUE32_WRITE(w, object);
    OPAQUE_WORK();
    return ++w->field;
}

#define RETURN_SUM(byte_at_i)                                                                      \
    uint32_t sum = 0;                                                                              \
    for (size_t i = 0; i < sizeof plain->rest; i++)                                                \
        sum += (byte_at_i);                                                                        \
    return sum

ACCESS(sum_plain)
{
    RETURN_SUM(plain->rest[i]);
}

ACCESS(sum_accessor)
{
    RETURN_SUM(value32_get_rest(object, i));
}

ACCESS(sum_arrow)
{
    RETURN_SUM(object->rest[i]);
}

ACCESS(sum_guard)
{
    VALUE32_READ(r, object);
    OPAQUE_WORK();
    RETURN_SUM(r->rest[i]);
}

enum { PLAIN, ACCESSOR, ARROW, GUARD, WAYS };
static const char *const way_names[WAYS] = {"plain", "accessor", "arrow", "guard"};

typedef struct task {
    const char *name;
    bool has_result;
    access *ways[WAYS];
} task;

static const task tasks[] = {
    {"read", true, {read_plain, read_accessor, read_arrow, read_guard}},
    {"write", false, {write_plain, write_accessor, write_arrow, write_guard}},
    {"increment", true, {increment_plain, increment_accessor, increment_arrow, increment_guard}},
    {"sum", true, {sum_plain, sum_accessor, sum_arrow, sum_guard}},
};

static value32_handle objects[MOST_RESIDENT];
static value32 plains[MOST_RESIDENT];
static value32 models[MOST_RESIDENT];
static uint32_t resident;

__attribute__((noinline)) static uint32_t call_in_turn(access *volatile way, value32 *memory)
{
    uint32_t sum = 0;
    for (uint32_t call = 0; call < CALLS; call++)
        sum += way(objects[call % resident], &memory[call % resident], call);
    return sum;
}

static uint32_t measure(access *way)
{
    meter_start();
    const uint32_t sum = call_in_turn(way, plains);
    meter_stop();
    return sum;
}

static void measure_and_check(const task *work, unsigned way)
{
    for (uint32_t i = 0; i < resident; i++) {
        memcpy(&models[i], rig_bytes(rig_random(NOISE_STARTS)), sizeof models[i]);
        plains[i] = models[i];
        CHECK_OK(value32_store(objects[i], &models[i]));
    }
    const uint32_t sum = measure(work->ways[way]);
    CHECK(call_in_turn(work->ways[PLAIN], models) == sum || !work->has_result);
    for (uint32_t i = 0; i < resident && way != PLAIN; i++) {
        CHECK(value32_is_resident(objects[i]) && value32_is_dirty(objects[i]));
        CHECK_OK(value32_load(objects[i], &plains[i]));
    }
    CHECK(memcmp(plains, models, resident * sizeof *models) == 0);
}

static void measure_all(const char *name, uint32_t count, uint32_t cache_size)
{
    rig_format((vnv_config){.cache_size = cache_size});
    resident = count;
    for (uint32_t i = 0; i < resident; i++)
        objects[i] = value32_new();
    measure(nothing);
    meter_report(CALLS, "tiers/%s/empty", name);
    for (size_t i = 0; i < COUNT(tasks); i++) {
        for (unsigned way = 0; way < WAYS; way++) {
            measure_and_check(&tasks[i], way);
            meter_report(CALLS, "tiers/%s/%s/%s", name, tasks[i].name, way_names[way]);
        }
    }
}

void experiment(void)
{
    measure_all("1", 1, LARGEST_CACHE_SIZE);
    measure_all("16", 16, LARGEST_CACHE_SIZE);
    measure_all("64", 64, LARGEST_CACHE_SIZE);
    measure_all("256", MOST_RESIDENT, LARGEST_CACHE_SIZE);
    measure_all("crowded", MOST_RESIDENT, CROWDED_CACHE_SIZE);
}
