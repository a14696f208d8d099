/* Opens the heap before main(), as a user does who leaves a program's sources alone. */
#include "store_vnv.h"
#include <stdio.h>
#include <stdlib.h>
#include <vnv/ram.h>

static uint8_t device[96 * 1024], cache[1280];
static vnv_storage storage;

__attribute__((constructor)) static void open_heap(void)
{
    storage = vnv_ram_storage(device, sizeof device);
    const vnv_config config = {
        .storage = &storage, .cache = cache, .cache_size = sizeof cache, .dirty_limit = 640};
    if (store_open(&config) != VNV_OK)
        abort();
}

/* A program that has left the heap alone proves nothing. */
__attribute__((destructor)) static void require_misses(void)
{
    vnv_stats stats;
    if (vnv_get_stats(&store_heap, &stats) != VNV_OK || !stats.misses) {
        fputs("the heap was not used\n", stderr);
        abort();
    }
}
