/* Stored numbers are little-endian, whatever the target. */
#ifndef VNV_BASE_BYTES_H
#define VNV_BASE_BYTES_H

#include <stddef.h>
#include <stdint.h>

/* A plain program copies with memmove wherever the size is not constant, and so links only that. */
#if __STDC_HOSTED__
#include <string.h>
#else
void *memcpy(void *dst, const void *src, size_t size);
void *memmove(void *dst, const void *src, size_t size);
void *memset(void *dst, int value, size_t size);
int memcmp(const void *left, const void *right, size_t size);
#endif

/* Where size counts, so does stack. The frame of a function that has its own lies under none of its
 * caller's other calls; a function that has none adds nothing to the deepest ones. */
#if defined(__GNUC__) && defined(__OPTIMIZE_SIZE__)
#define VNV_OWN_FRAME __attribute__((noinline)) static
#define VNV_NO_FRAME __attribute__((always_inline)) static inline
#else
#define VNV_OWN_FRAME static
#define VNV_NO_FRAME static inline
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

/* CRC-32 as in zlib. Start with 0. */
uint32_t vnv_crc(uint32_t crc, const void *data, size_t size);

#endif
