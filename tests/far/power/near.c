/* Code that needs RAM. It goes byte by byte, so that an interrupt can come between any two. */
#include "script.h"

void near_scramble(uint8_t *bytes, size_t size, uint32_t salt)
{
    for (volatile uint8_t *byte = bytes; byte < bytes + size; byte++)
        *byte = (uint8_t)(*byte + 1 + (salt++ % 255));
}

uint32_t near_sum(const uint8_t *bytes, size_t size)
{
    uint32_t sum = 0;
    while (size--)
        sum = (31 * sum) + *bytes++;
    return sum;
}
