/* Runs a batch once for each size of cache. The device is an array. */
#include "program.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vnv/ram.h>

#define ONE_LINE (48 + 16 + sizeof(node))

static uint8_t device[64 * 1024];
static _Alignas(8) uint8_t cache[16 * 1024];
static vnv_storage storage;
static vnv_config config;

static void on_fault(vnv_heap *heap, vnv_status status)
{
    (void)heap;
    printf("fault: %s\n", vnv_strerror(status));
    exit(1);
}

static void expect_ok(vnv_status status)
{
    if (status != VNV_OK)
        on_fault(&world_heap, status);
}

void checkpoint(void)
{
    expect_ok(vnv_commit(&world_heap));
}

/* After a persist, the heap is abandoned as at a power loss. */
void restart(uint32_t manner)
{
    expect_ok(manner % 2 ? vnv_close(&world_heap) : vnv_persist(&world_heap));
    expect_ok(world_open(&config));
}

int main(void)
{
    static const struct {
        size_t cache_size;
        uint32_t dirty_limit;
    } sizes[] = {
        {ONE_LINE, 300}, {700, 256}, {1500, 900}, {sizeof cache, 256}, {sizeof cache, 8000}};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        memset(device, 0, sizeof device);
        storage = vnv_ram_storage(device, sizeof device);
        config = (vnv_config){.storage = &storage,
                              .cache = cache,
                              .cache_size = sizes[i].cache_size,
                              .dirty_limit = sizes[i].dirty_limit,
                              .on_fault = on_fault};
        is_roomy = i > 0;
        printf("cache %lu, dirty limit %lu\n", (unsigned long)config.cache_size,
               (unsigned long)config.dirty_limit);
        expect_ok(world_open(&config));
        run_programs();
        expect_ok(vnv_close(&world_heap)); /* it fails if a pin has leaked */
    }
    return 0;
}
