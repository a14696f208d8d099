/* A library that is compiled without vnvgen. */
#ifndef VENDOR_H
#define VENDOR_H

#include <stddef.h>
#include <stdint.h>

typedef struct driver {
    void (*fill)(void *bytes, size_t size, int value);
} driver;

extern const driver the_driver;

void vendor_fill(void *bytes, size_t size, int value);
int32_t vendor_sum(const int32_t *values, size_t count);
char *vendor_find(char *text, char letter);
void vendor_call(void (*callback)(void *context), void *context);

#endif
