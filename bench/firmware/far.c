/* A far file: open, a list in an arena, a call of the C library and persist. Linked, never run. */
#include "arena_vnv.h"
#include <string.h>

struct item {
    struct item *next;
    char name[12];
};

/* The driver is not vnv's. This also keeps the optimiser from knowing the device. */
static const vnv_storage *volatile fram;

int main(void)
{
    static uint8_t cache[4096];
    const vnv_config config = {.storage = fram, .cache = cache, .cache_size = sizeof cache};
    if (arena_open(&config) != VNV_OK)
        return 1;

    struct item *item = pool_malloc(sizeof *item);
    if (!item)
        return 1;
    memset(item->name, 'a', sizeof item->name);
    item->next = item;
    pool_free(item->next);
    return vnv_persist(&arena_heap) != VNV_OK;
}
