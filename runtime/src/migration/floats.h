/* Between IEEE binary32 and binary64, as bits: a cast would link a floating-point library. */
#ifndef VNV_MIGRATION_FLOATS_H
#define VNV_MIGRATION_FLOATS_H

#include <stdint.h>

uint64_t vnv_float_widen(uint32_t value);

/* Rounds to the nearest, and to the even one of two. */
uint32_t vnv_float_narrow(uint64_t value);

#endif
