/* A far file that stores words while it swaps, with a persist asked for in one transfer after
 * another. It prints the most bytes that moved from a request to its checkpoint, and
 * how many far stores went on swapping after a checkpoint. */
#include "bytewise_vnv.h"

#include <stdio.h>
#include <string.h>

static uint8_t device[65536], cache[1024];
static unsigned transfers_to_go, moved, most_moved, checkpoints, moved_at_checkpoint;

static void count_transfer(size_t size)
{
    if (transfers_to_go == 1) {
        moved = 0;
        vnv_persist(&bytewise_heap);
    }
    if (transfers_to_go)
        transfers_to_go--;
    moved += (unsigned)size;
}

static int read_device(void *ctx, uint32_t at, void *dst, size_t size)
{
    (void)ctx;
    count_transfer(size);
    memcpy(dst, device + at, size);
    return 0;
}

static int write_device(void *ctx, uint32_t at, const void *src, size_t size)
{
    (void)ctx;
    count_transfer(size);
    memcpy(device + at, src, size);
    return 0;
}

static void on_persisted(vnv_heap *heap, vnv_status status)
{
    (void)heap;
    checkpoints++;
    moved_at_checkpoint = moved;
    if (status == VNV_OK && moved > most_moved)
        most_moved = moved;
}

int main(void)
{
    const vnv_storage storage = {.read = read_device, .write = write_device, .size = sizeof device};
    const vnv_config config = {.storage = &storage,
                               .cache = cache,
                               .cache_size = sizeof cache,
                               .dirty_limit = 256,
                               .on_persisted = on_persisted};
    if (bytewise_open(&config) != VNV_OK)
        return 1;
    unsigned interrupted = 0;
    uint64_t *word = words;
    for (unsigned step = 0; step < 20000; step++) {
        if (!transfers_to_go)
            transfers_to_go = 1 + (step % 97);
        checkpoints = 0;
        word[(step * 16) % 2000] = step; /* each time in another chunk */
        interrupted += checkpoints && moved > moved_at_checkpoint;
        if (step % 7 == 0)
            total = step;
    }
    printf("%u %u\n", most_moved, interrupted);
    return 0;
}
