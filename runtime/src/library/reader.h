/* Reading bytes one after another, from RAM or through a far pointer.
 *
 * Far bytes are copied a piece at a time. A piece ends with its line at the latest, so a reader
 * faults only when it is asked for a byte that does not exist. */
#ifndef VNV_LIBRARY_READER_H
#define VNV_LIBRARY_READER_H

#include "../far/copy.h"

#if VNV_HAS_FAR_POINTERS_

#include <vnv/internal/far_library_engines.h>

/* Far bytes pass through this much stack. */
#define VNV_PIECE 64U

/* For a function with a large frame, which its callers' other paths should not pay for. */
#define VNV_OWN_FRAME __attribute__((noinline))

typedef struct vnv_reader {
    const uint8_t *at;
    const uint8_t *end; /* of the piece; NULL in RAM */
    uintptr_t shift;    /* from `at` to the address that it stands for */
    uint8_t piece[VNV_PIECE];
} vnv_reader;

static inline void vnv_read_from(vnv_reader *reader, const void *start)
{
    reader->at = start;
    reader->end = VNV_IS_IN_WINDOW_(start) ? start : NULL;
    reader->shift = 0;
}

/* The address of the next byte. */
static inline char *vnv_reader_place(const vnv_reader *reader)
{
    return (char *)((uintptr_t)reader->at + reader->shift);
}

void vnv_reader_refill(vnv_reader *reader);

/* The next byte, which stays the next. */
static inline uint8_t vnv_look(vnv_reader *reader)
{
    if (VNV_RARELY_(reader->at == reader->end))
        vnv_reader_refill(reader);
    return *reader->at;
}

static inline uint8_t vnv_take(vnv_reader *reader)
{
    const uint8_t byte = vnv_look(reader);
    reader->at++;
    return byte;
}

/* Takes the next byte if it is this one. */
bool vnv_accept(vnv_reader *reader, int byte);

void vnv_skip_blanks(vnv_reader *reader);

/* From 1 to *size bytes: where they are in RAM or in the cache, or else NULL. */
VNV_INLINE_ const uint8_t *vnv_bytes_in_place(const void *from, size_t *size)
{
    return VNV_IS_IN_WINDOW_(from) ? vnv_far_in_place((uintptr_t)from, size, VNV_READS_) : from;
}

/* The same, with far bytes copied to `piece`. */
const uint8_t *vnv_bytes_in_piece(uint8_t piece[VNV_PIECE], const void *from, size_t *size);

/* As many bytes of two runs as there are of each, from 1 to `size`. Fetching the one may move the
 * other, so unless both are in place, both are copied. */
typedef struct vnv_pair {
    const uint8_t *one;
    const uint8_t *other;
    size_t size;
} vnv_pair;

VNV_INLINE_ vnv_pair vnv_pair_of(uint8_t pieces[2][VNV_PIECE], const void *one, const void *other,
                                 size_t size)
{
    vnv_pair pair = {.size = size};
    pair.one = vnv_bytes_in_place(one, &pair.size);
    pair.other = vnv_bytes_in_place(other, &pair.size);
    if (VNV_RARELY_(!pair.one || !pair.other)) {
        pair.one = vnv_bytes_in_piece(pieces[0], one, &size);
        pair.other = vnv_bytes_in_piece(pieces[1], other, &size);
        pair.size = size;
    }
    return pair;
}

/* How many of these bytes in RAM come before the first that has either value. */
VNV_INLINE_ size_t vnv_count_before(const uint8_t *bytes, size_t size, uint8_t one, uint8_t other)
{
    const uintptr_t ones = UINTPTR_MAX / 255;
    size_t count = 0;
    for (; count < size && (uintptr_t)(bytes + count) % sizeof ones; count++)
        if (bytes[count] == one || bytes[count] == other)
            return count;
    for (; size - count >= sizeof ones; count += sizeof ones) {
        const uintptr_t word = *(const vnv_word_ *)(const void *)(bytes + count);
        const uintptr_t left[] = {word ^ (ones * one), word ^ (ones * other)};
        if ((((left[0] - ones) & ~left[0]) | ((left[1] - ones) & ~left[1])) & (ones << 7))
            break; /* a byte of one of them is zero */
    }
    while (count < size && bytes[count] != one && bytes[count] != other)
        count++;
    return count;
}

/* Where the first byte with either value is, as a count of at most `bound`. *found is that byte. */
size_t vnv_find_either(const void *bytes, size_t bound, uint8_t one, uint8_t other, uint8_t *found);

static inline size_t vnv_fewer(size_t one, size_t other)
{
    return one < other ? one : other;
}

/* Characters are those of the "C" locale. */
static inline bool vnv_is_blank(int byte)
{
    return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

static inline bool vnv_is_digit(int byte)
{
    return byte >= '0' && byte <= '9';
}

static inline int vnv_lower(int byte)
{
    return byte >= 'A' && byte <= 'Z' ? byte + ('a' - 'A') : byte;
}

bool vnv_is_one_of(int byte, const char *set);

/* Writes no zero after the digits, and returns their end. */
char *vnv_put_decimal(char *to, uint32_t number);

#endif

#endif
