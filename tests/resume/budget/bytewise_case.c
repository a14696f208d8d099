/* A far file that dirties bytes in each new way. For each way, it prints the most bytes and the
 * most transfers that a persist took. It ends with a span of SPAN bytes that writes. Usage:
 * bytewise_case DIRTY_LIMIT SPAN */
#include "bytewise_vnv.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint8_t device[65536], cache[16000];
static unsigned written, transfers, most_written, most_transfers;

static int read_device(void *ctx, uint32_t at, void *dst, size_t size)
{
    (void)ctx;
    transfers++;
    memcpy(dst, device + at, size);
    return 0;
}

static int write_device(void *ctx, uint32_t at, const void *src, size_t size)
{
    (void)ctx;
    transfers++;
    written += (unsigned)size;
    memcpy(device + at, src, size);
    return 0;
}

static void by_span(unsigned step)
{
    VNV_SPAN_WRITE(byte, (uint8_t *)words + (64 * step), 1);
    *byte = 1;
}

static void by_store(unsigned step)
{
    ((uint8_t *)words)[61 * step] = 2;
    total += step;
}

static void by_arena(unsigned step)
{
    static void *blocks[16];
    blocks[step % 16] = pool_realloc(blocks[step % 16], (37 * step) % 300);
}

static void measure(void (*dirty)(unsigned step))
{
    most_written = most_transfers = 0;
    for (unsigned step = 0; step < 250; step++) {
        dirty(step);
        written = transfers = 0;
        if (vnv_persist(&bytewise_heap) != VNV_OK)
            exit(100);
        most_written = written > most_written ? written : most_written;
        most_transfers = transfers > most_transfers ? transfers : most_transfers;
    }
    printf("%u %u\n", most_written, most_transfers);
}

static void on_fault(vnv_heap *heap, vnv_status status)
{
    (void)heap;
    exit((int)status);
}

int main(int argc, char **argv)
{
    const vnv_storage storage = {.read = read_device, .write = write_device, .size = sizeof device};
    const vnv_config config = {.storage = &storage,
                               .cache = cache,
                               .cache_size = sizeof cache,
                               .dirty_limit = (uint32_t)strtoul(argv[argc - 2], NULL, 10),
                               .on_fault = on_fault};
    if (bytewise_open(&config) != VNV_OK)
        return 100;
    measure(by_span);
    measure(by_store);
    measure(by_arena);
    VNV_SPAN_WRITE(bytes, (uint8_t *)words, strtoul(argv[argc - 1], NULL, 10));
    bytes[0] = 3;
    return 0;
}
