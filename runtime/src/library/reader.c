/* Refilling a reader, looking for a byte, and what the users of readers share. */
#include "reader.h"

#if VNV_HAS_FAR_POINTERS_

void vnv_reader_refill(vnv_reader *reader)
{
    const uintptr_t place = (uintptr_t)vnv_reader_place(reader);
    reader->at = reader->piece;
    reader->shift = place - (uintptr_t)reader->piece;
    reader->end = reader->piece + vnv_far_peek(reader->piece, place, VNV_PIECE);
}

const uint8_t *vnv_bytes_in_piece(uint8_t piece[VNV_PIECE], const void *from, size_t *size)
{
    if (!VNV_IS_IN_WINDOW_(from))
        return from;
    *size = vnv_far_peek(piece, (uintptr_t)from, vnv_fewer(*size, VNV_PIECE));
    return piece;
}

VNV_INLINE_ size_t find_either(const void *start, size_t bound, uint8_t one, uint8_t other,
                               uint8_t *found)
{
    _Alignas(uintptr_t) uint8_t piece[VNV_PIECE];
    if (!VNV_IS_IN_WINDOW_(start)) {
        /* Without `volatile`, a compiler may make a call of strlen() out of the loop. */
        const volatile uint8_t *ram = start;
        size_t count = 0;
        while (count < bound && (*found = ram[count]) != one && *found != other)
            count++;
        return count;
    }
    for (size_t done = 0, some; done < bound; done += some) {
        const uintptr_t from = (uintptr_t)start + done;
        some = bound - done;
        const uint8_t *bytes = vnv_far_in_place(from, &some, VNV_READS_);
        if (!bytes) {
            some = vnv_far_peek(piece, from, vnv_fewer(some, sizeof piece));
            bytes = piece;
        }
        const size_t count = vnv_count_before(bytes, some, one, other);
        if (count < some) {
            *found = bytes[count];
            return done + count;
        }
    }
    return bound;
}

size_t vnv_find_either(const void *bytes, size_t bound, uint8_t one, uint8_t other, uint8_t *found)
{
    return find_either(bytes, bound, one, other, found);
}

size_t vnv_library_strnlen_(const char *text, size_t bound)
{
    uint8_t found;
    return VNV_INLINES_FAR_ ? find_either(text, bound, 0, 0, &found)
                            : vnv_find_either(text, bound, 0, 0, &found);
}

bool vnv_accept(vnv_reader *reader, int byte)
{
    const bool is_next = vnv_look(reader) == byte;
    reader->at += is_next;
    return is_next;
}

void vnv_skip_blanks(vnv_reader *reader)
{
    while (vnv_is_blank(vnv_look(reader)))
        reader->at++;
}

bool vnv_is_one_of(int byte, const char *set)
{
    while (*set && *set != byte)
        set++;
    return *set != 0;
}

char *vnv_put_decimal(char *to, uint32_t number)
{
    for (uint32_t rest = number; rest >= 10; rest /= 10)
        to++;
    char *const end = to + 1;
    for (*to = (char)('0' + (number % 10)); (number /= 10) != 0;)
        *--to = (char)('0' + (number % 10));
    return end;
}

#endif
