/* Small helpers for bytes and sizes. Stored numbers are little-endian, whatever the target. */
#ifndef VNV_BASE_BYTES_H
#define VNV_BASE_BYTES_H

#include <stddef.h>
#include <stdint.h>

/* Every C compiler needs these four, even for a freestanding program. */
#if __STDC_HOSTED__
#include <string.h>
#else
void *memcpy(void *dst, const void *src, size_t size);
void *memmove(void *dst, const void *src, size_t size);
void *memset(void *dst, int value, size_t size);
int memcmp(const void *left, const void *right, size_t size);
#endif

/* Where numbers are already in stored order, a copy compiles to one instruction. */
#if defined(__GNUC__) && defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__

__attribute__((always_inline)) static inline uint32_t vnv_get32(const uint8_t *bytes)
{
    uint32_t value;
    __builtin_memcpy(&value, bytes, 4);
    return value;
}

__attribute__((always_inline)) static inline void vnv_put32(uint8_t *bytes, uint32_t value)
{
    __builtin_memcpy(bytes, &value, 4);
}

#else

static inline uint32_t vnv_get32(const uint8_t *bytes)
{
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static inline void vnv_put32(uint8_t *bytes, uint32_t value)
{
    for (unsigned i = 0; i < 4; i++)
        bytes[i] = (uint8_t)(value >> (8 * i));
}

#endif

static inline uint32_t vnv_min(uint32_t left, uint32_t right)
{
    return left < right ? left : right;
}

/* `unit` is a power of two. */
static inline uint32_t vnv_round_up(uint32_t value, uint32_t unit)
{
    return (value + unit - 1) & ~(unit - 1);
}

/* The bytes to skip from `start` to the next multiple of `unit`, which is a power of two. */
static inline size_t vnv_bytes_to_align(const void *start, size_t unit)
{
    return (size_t)(0 - (uintptr_t)start) & (unit - 1);
}

#endif
