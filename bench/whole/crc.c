/* The CRC-32 of 40,000 bytes, four times, with a table that is itself allocated. */
#include "programs.h"

#define SIZE 40000

static uint32_t crc_of(uint32_t crc, const uint32_t *table, const uint8_t *bytes, size_t size)
{
    while (size--)
        crc = table[(crc ^ *bytes++) & 0xFF] ^ (crc >> 8);
    return crc;
}

uint32_t run_crc(void)
{
    uint32_t *table = allocate(256 * sizeof *table);
    uint8_t *bytes = allocate(SIZE);
    uint32_t state = 6;
    uint32_t crc = 0;
    for (uint32_t i = 0; i < 256; i++) {
        uint32_t entry = i;
        for (int bit = 0; bit < 8; bit++)
            entry = (entry >> 1) ^ (entry & 1 ? 0xEDB88320U : 0);
        table[i] = entry;
    }
    for (int i = 0; i < SIZE; i++)
        bytes[i] = (uint8_t)next_random(&state);
    for (int round = 0; round < 4; round++)
        crc = ~crc_of(~crc, table, bytes, SIZE);
    return crc;
}
