#include "machine.h"
#include "../../../runtime/src/persist/gate.h"

#include <alloca.h>

enum { TEST_STACK = 16384, FIRMWARE_STACK = 16384 };

faulty_device device;
vnv_resume_config machine;
uint8_t machine_build[16];

static void (*entry_point)(void);
static bool has_ended;

/* The frame of this function lies below all of its caller's. */
__attribute__((noinline)) static void save_from_below(jmp_buf *registers,
                                                      void (*save)(void *, void *), void *arg)
{
    save(arg, (void *)&registers);
}

__attribute__((noinline)) static vnv_status capture(void (*save)(void *, void *), void *arg)
{
    jmp_buf registers;
    const int status = setjmp(registers);
    if (status)
        return (vnv_status)(status - 1);
    save_from_below(&registers, save, arg);
    abort();
}

static void unwind(void *sp, vnv_status status)
{
    longjmp(**(jmp_buf **)sp, (int)status + 1);
}

static void descend(void (*restore)(void *), void *arg, void *sp)
{
    const uintptr_t here = (uintptr_t)__builtin_frame_address(0);
    volatile char *gap = alloca(here > (uintptr_t)sp ? here - (uintptr_t)sp : 1);
    *gap = 0;
    restore(arg);
    abort();
}

void machine_create(uint32_t storage_size, bool reorders)
{
    static const vnv_cpu cpu = {.capture = capture, .unwind = unwind, .descend = descend};
    const uintptr_t top = (uintptr_t)__builtin_frame_address(0) - TEST_STACK;
    device_destroy(&device);
    device_create(&device, storage_size, 0xFF, reorders);
    machine = (vnv_resume_config){
        .cpu = &cpu,
        .build = {machine_build, machine_build + sizeof machine_build},
        .stack = {(void *)(top - FIRMWARE_STACK), (void *)top},
        .data = {{(void *)vnv_heaps, (void *)(vnv_heaps + VNV_MAX_HEAPS)}},
    };
}

void machine_lose_power(void)
{
    device_load(&device, device.bytes);
    longjmp(device.power_loss, 1);
}

static void scramble(vnv_region region)
{
    if (region.start)
        memset((void *)region.start, (int)(1 + random_below(&device.random, 255)),
               (uintptr_t)region.end - (uintptr_t)region.start);
}

static void start(void *unused)
{
    (void)unused;
    entry_point();
    has_ended = true;
    longjmp(device.power_loss, 1);
}

bool machine_boot(void (*firmware)(void))
{
    scramble(machine.stack);
    for (size_t i = 0; i < sizeof machine.data / sizeof *machine.data; i++)
        scramble(machine.data[i]);
    for (size_t i = 0; i < VNV_MAX_HEAPS && machine.heaps[i]; i++) {
        const uint8_t *cache = machine.heaps[i]->cache;
        scramble((vnv_region){cache, cache + machine.heaps[i]->cache_size});
    }
    memset((void *)vnv_heaps, 0, sizeof vnv_heaps);
    entry_point = firmware;
    has_ended = false;
    if (!setjmp(device.power_loss))
        descend(start, NULL, (void *)machine.stack.end);
    return has_ended;
}
