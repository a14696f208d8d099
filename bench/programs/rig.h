/* What the experiments share: a heap on the counting device, values to put in it, and checks. */
#ifndef RIG_H
#define RIG_H

#include "bench_vnv.h"
#include "meter.h"

#include <string.h>

#define LARGEST_CACHE_SIZE 120000U
#define LARGEST_VALUE_SIZE 1024U
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

#define CHECK(condition) ((condition) ? (void)0 : rig_fail(__FILE__, __LINE__, #condition))
#define CHECK_OK(call) CHECK((call) == VNV_OK)

_Noreturn void rig_fail(const char *file, int line, const char *condition);

/* Each program defines this, and the rig's main() calls it. */
void experiment(void);

/* The same numbers on every run and every CPU. */
uint32_t rig_random(uint32_t below);

#define NOISE_STARTS 16384U
extern uint32_t rig_noise[NOISE_STARTS + (LARGEST_VALUE_SIZE / 4)];

/* Random bytes, enough for any value. They are made in advance, so using them adds next to nothing
 * to a count, and the same number always gives the same bytes. */
static inline const void *rig_bytes(uint32_t number)
{
    return &rig_noise[number % NOISE_STARTS];
}

/* Makes an empty heap. The cache's address is filled in, and so is a missing device. */
void rig_format(vnv_config config);

/* Opens the heap again. If it was not closed, that is a power cut. */
void rig_reopen(void);

/* An object of one of the types value32 to value1024. */
typedef struct value {
    void *handle;
    uint32_t size;
} value;

value value_new(uint32_t size, const void *bytes);
void value_store(value object, const void *bytes);
void value_load(value object, void *bytes);
void value_set_field(value object, uint32_t field);
void value_unload(value object);
bool value_is_dirty(value object);
bool value_equals(value object, const void *bytes);

/* Takes a read guard, which the caller ends with vnv_release(). */
const void *value_acquire(value object, vnv_guard *guard);

#endif
