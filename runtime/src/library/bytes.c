/* The mem*() functions that copy, fill and compare, or look for one byte. */
#include "reader.h"

#if VNV_HAS_FAR_POINTERS_

void *vnv_library_memcpy_(void *to, const void *from, size_t size)
{
    if (!VNV_IS_IN_WINDOW_(to) && !VNV_IS_IN_WINDOW_(from))
        return memcpy(to, from, size);
    return vnv_library_memmove_(to, from, size);
}

void *vnv_library_memmove_(void *to, const void *from, size_t size)
{
    vnv_far_move(to, from, size);
    return to;
}

void *vnv_library_memset_(void *to, int value, size_t size)
{
    vnv_far_fill(to, value, size);
    return to;
}

int vnv_library_memcmp_(const void *left, const void *right, size_t size)
{
    uint8_t pieces[2][VNV_PIECE];
    for (size_t done = 0, some; done < size; done += some) {
        some = size - done;
        const uint8_t *one = vnv_some_bytes(pieces[0], (const char *)left + done, &some);
        const uint8_t *other = vnv_some_bytes(pieces[1], (const char *)right + done, &some);
        const int difference = memcmp(one, other, some);
        if (difference)
            return difference;
    }
    return 0;
}

static bool has_zero_byte(uintptr_t word)
{
    const uintptr_t ones = UINTPTR_MAX / 255;
    return ((word - ones) & ~word & (ones << 7)) != 0;
}

/* How many far bytes come before the first that has this value; at most `bound`. */
static size_t far_bytes_before(uintptr_t start, uint8_t value, size_t bound)
{
    uintptr_t words[VNV_PIECE / sizeof(uintptr_t)];
    const uintptr_t pattern = UINTPTR_MAX / 255 * value;
    for (size_t done = 0, some; done < bound; done += some) {
        some = vnv_far_peek(words, start + done, vnv_fewer(bound - done, sizeof words));
        size_t whole = 0;
        while (whole < some / sizeof pattern && !has_zero_byte(words[whole] ^ pattern))
            whole++;
        for (size_t i = whole * sizeof pattern; i < some; i++)
            if (((const uint8_t *)words)[i] == value)
                return done + i;
    }
    return bound;
}

static size_t bytes_before(const void *bytes, int value, size_t bound)
{
    if (VNV_IS_IN_WINDOW_(bytes))
        return far_bytes_before((uintptr_t)bytes, (uint8_t)value, bound);
    /* Without `volatile`, a compiler may make a call of strlen() out of the loop. */
    const volatile uint8_t *ram = bytes;
    size_t count = 0;
    while (count < bound && ram[count] != (uint8_t)value)
        count++;
    return count;
}

size_t vnv_library_strnlen_(const char *text, size_t bound)
{
    return bytes_before(text, 0, bound);
}

void *vnv_library_memchr_(const void *bytes, int value, size_t size)
{
    const size_t count = bytes_before(bytes, value, size);
    return count < size ? (char *)bytes + count : NULL;
}

void *vnv_library_memrchr_(const void *bytes, int value, size_t size)
{
    uint8_t piece[VNV_PIECE];
    while (size) {
        size_t some = vnv_fewer(size, sizeof piece);
        size -= some;
        vnv_far_move(piece, (const char *)bytes + size, some);
        while (some--)
            if (piece[some] == (uint8_t)value)
                return (char *)bytes + size + some;
    }
    return NULL;
}

void *vnv_library_memccpy_(void *to, const void *from, int value, size_t size)
{
    const size_t count = bytes_before(from, value, size);
    vnv_far_move(to, from, count < size ? count + 1 : size);
    return count < size ? (char *)to + count + 1 : NULL;
}

#endif
