/* See vendor.h. */
#include "vendor.h"

#include <string.h>

const driver the_driver = {vendor_fill};

void vendor_fill(void *bytes, size_t size, int value)
{
    memset(bytes, value, size);
}

int32_t vendor_sum(const int32_t *values, size_t count)
{
    int32_t sum = 0;
    while (count--)
        sum += *values++;
    return sum;
}

char *vendor_find(char *text, char letter)
{
    return strchr(text, letter);
}

void vendor_call(void (*callback)(void *context), void *context)
{
    callback(context);
}
