/* Refilling a reader, and what the users of readers share. */
#include "reader.h"

#if VNV_HAS_FAR_POINTERS_

void vnv_reader_refill(vnv_reader *reader)
{
    const uintptr_t place = (uintptr_t)vnv_reader_place(reader);
    reader->at = reader->piece;
    reader->shift = place - (uintptr_t)reader->piece;
    reader->end = reader->piece + vnv_far_peek(reader->piece, place, VNV_PIECE);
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
