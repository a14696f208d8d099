/* The conversions, on sign, exponent and fraction. */
#include "floats.h"
#include <stdbool.h>

#define FLOAT_INFINITY UINT32_C(0x7F800000)
#define FLOAT_SIGN UINT32_C(0x80000000)
#define BIAS_DIFFERENCE (1023 - 127)

uint64_t vnv_float_widen(uint32_t value)
{
    uint32_t exponent = (value & FLOAT_INFINITY) >> 23;
    uint32_t fraction = value << 9;
    if (exponent) {
        exponent = exponent == 0xFF ? 0x7FF : exponent + BIAS_DIFFERENCE;
    } else if (fraction) {
        for (exponent = BIAS_DIFFERENCE; !(fraction >> 31); exponent--)
            fraction <<= 1;
        fraction <<= 1;
    }
    return (uint64_t)((value & FLOAT_SIGN) | exponent << 20) << 32 | (uint64_t)fraction << 20;
}

uint32_t vnv_float_narrow(uint64_t value)
{
    const uint32_t sign = (uint32_t)(value >> 32) & FLOAT_SIGN;
    int exponent = (int)(value >> 52 & 0x7FF) - BIAS_DIFFERENCE;
    /* The 24 bits that are kept, and 8 more to round by. The last is set if any bit after it is. */
    uint32_t digits = FLOAT_SIGN | (uint32_t)(value >> 21) | ((uint32_t)value << 11 != 0);
    if (exponent >= 0xFF) {
        const bool is_nan = exponent == 0x7FF - BIAS_DIFFERENCE && digits != FLOAT_SIGN;
        return sign | FLOAT_INFINITY | (uint32_t)is_nan << 22;
    }
    for (; exponent < 1 && digits > 1; exponent++)
        digits = digits >> 1 | (digits & 1);
    const uint32_t kept = (exponent > 1 ? (uint32_t)(exponent - 1) << 23 : 0) + (digits >> 8);
    return sign | (kept + ((digits & 0xFF) + (kept & 1) > 0x80));
}
