/* The schema: the digits of pi, and the working array from which they come. */
#include <stdint.h>
#include <vnv/annotate.h>

#define DIGITS 400
#define TERMS (DIGITS / 4 * 14)

typedef struct VNV_OBJECT number {
    char digits[DIGITS + 1];
} number;

VNV_ROOT(number, pi);

/* This is five times as large as the cache. */
VNV_ARRAY(uint32_t, remainders, TERMS);
