/* The helpers that rig.h declares, and the main() of every experiment. */
#include "rig.h"

#include <stdio.h>
#include <stdlib.h>

uint32_t rig_noise[NOISE_STARTS + (LARGEST_VALUE_SIZE / 4)];

static vnv_config current;

void rig_fail(const char *file, int line, const char *condition)
{
    printf("%s:%d: failed: %s\n", file, line, condition);
    exit(1);
}

static uint32_t xorshift(void)
{
    static uint32_t state = 1;
    state ^= state << 13;
    state ^= state >> 17;
    state ^= state << 5;
    return state;
}

uint32_t rig_random(uint32_t below)
{
    return xorshift() % below;
}

static void on_fault(vnv_heap *heap, vnv_status status)
{
    (void)heap;
    rig_fail(__FILE__, __LINE__, vnv_strerror(status));
}

void rig_format(vnv_config config)
{
    static const vnv_storage device = {
        .read = device_read, .write = device_write, .size = DEVICE_SIZE};
    static _Alignas(64) uint8_t cache[LARGEST_CACHE_SIZE];
    CHECK(config.cache_size <= sizeof cache);
    current = config;
    current.storage = config.storage ? config.storage : &device;
    current.cache = cache;
    current.on_fault = on_fault;
    CHECK_OK(bench_format(&current));
}

void rig_reopen(void)
{
    CHECK_OK(bench_open(&current));
}

/* Expands `action(type)` for the type that has this size. */
#define BY_SIZE(size, action)                                                                      \
    switch (size) {                                                                                \
    case sizeof(value32):                                                                          \
        action(value32);                                                                           \
        break;                                                                                     \
    case sizeof(value128):                                                                         \
        action(value128);                                                                          \
        break;                                                                                     \
    case sizeof(value256):                                                                         \
        action(value256);                                                                          \
        break;                                                                                     \
    case sizeof(value512):                                                                         \
        action(value512);                                                                          \
        break;                                                                                     \
    case sizeof(value1024):                                                                        \
        action(value1024);                                                                         \
        break;                                                                                     \
    default:                                                                                       \
        rig_fail(__FILE__, __LINE__, "no type has this size");                                     \
    }

value value_new(uint32_t size, const void *bytes)
{
    value object = {.size = size};
#define NEW(type) object.handle = type##_new()
    BY_SIZE(size, NEW)
    value_store(object, bytes);
    return object;
}

void value_store(value object, const void *bytes)
{
#define STORE(type) CHECK_OK(type##_store(object.handle, bytes))
    BY_SIZE(object.size, STORE)
}

void value_load(value object, void *bytes)
{
#define LOAD(type) CHECK_OK(type##_load(object.handle, bytes))
    BY_SIZE(object.size, LOAD)
}

void value_set_field(value object, uint32_t field)
{
#define SET_FIELD(type) type##_set_field(object.handle, field)
    BY_SIZE(object.size, SET_FIELD)
}

void value_unload(value object)
{
#define UNLOAD(type) CHECK_OK(type##_unload(object.handle))
    BY_SIZE(object.size, UNLOAD)
}

bool value_is_dirty(value object)
{
#define IS_DIRTY(type) return type##_is_dirty(object.handle)
    BY_SIZE(object.size, IS_DIRTY)
}

const void *value_acquire(value object, vnv_guard *guard)
{
#define ACQUIRE(type) return type##_acquire_read(object.handle, guard, NULL)
    BY_SIZE(object.size, ACQUIRE)
}

bool value_equals(value object, const void *bytes)
{
    value1024 stored;
    value_load(object, &stored);
    return memcmp(&stored, bytes, object.size) == 0;
}

int main(void)
{
    for (size_t i = 0; i < COUNT(rig_noise); i++)
        rig_noise[i] = xorshift();

    /* What the meter itself adds to each interval. */
    meter_start();
    meter_stop();
    meter_report(1, "meter");

    experiment();
    return 0;
}
