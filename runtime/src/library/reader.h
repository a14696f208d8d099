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

/* From 1 to *size bytes, where they are or else in `piece`. *size becomes their number. */
static inline const uint8_t *vnv_some_bytes(uint8_t piece[VNV_PIECE], const void *from,
                                            size_t *size)
{
    if (!VNV_IS_IN_WINDOW_(from))
        return from;
    *size = vnv_far_peek(piece, (uintptr_t)from, *size < VNV_PIECE ? *size : VNV_PIECE);
    return piece;
}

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
