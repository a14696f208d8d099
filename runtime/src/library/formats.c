/* Reading and writing the parts of a conversion. */
#include "formats.h"

#if VNV_HAS_FAR_POINTERS_

uint32_t vnv_read_count(vnv_reader *format)
{
    uint32_t count = 0;
    while (vnv_is_digit(vnv_look(format))) {
        const uint32_t digit = (uint32_t)(*format->at++ - '0');
        count = count > VNV_LARGEST_INT / 10 ? VNV_LARGEST_INT : (count * 10) + digit;
    }
    return vnv_min(count, VNV_LARGEST_INT);
}

vnv_conversion vnv_read_conversion(vnv_reader *format)
{
    vnv_conversion conversion = {{0}, 0};
    for (unsigned i = 0; i < 2 && vnv_is_one_of(vnv_look(format), "lhzjtLqZ"); i++)
        conversion.length[i] = (char)*format->at++;
    conversion.letter = vnv_look(format);
    format->at += conversion.letter != 0;
    return conversion;
}

char *vnv_put_conversion(char *to, vnv_conversion conversion)
{
    for (unsigned i = 0; i < 2 && conversion.length[i]; i++)
        *to++ = conversion.length[i];
    *to = (char)conversion.letter;
    return to + 1;
}

size_t vnv_integer_size(vnv_conversion conversion)
{
    const char length = conversion.length[0];
    if (!length)
        return sizeof(int);
    if (length == 'h')
        return conversion.length[1] ? 1 : sizeof(short);
    if (length == 'l' && !conversion.length[1])
        return sizeof(long);
    return vnv_is_one_of(length, "zZt") ? sizeof(size_t) : sizeof(long long);
}

void vnv_store_count(void *to, vnv_conversion conversion, size_t count)
{
    const size_t size = vnv_integer_size(conversion);
    const uint64_t widest = count;
    const size_t skipped = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? sizeof widest - size : 0;
    vnv_far_move(to, (const uint8_t *)&widest + skipped, size);
}

#endif
