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
    vnv_pair pair;
    for (size_t done = 0; done < size; done += pair.size) {
        pair =
            vnv_pair_of(pieces, (const char *)left + done, (const char *)right + done, size - done);
        const int difference = memcmp(pair.one, pair.other, pair.size);
        if (difference)
            return difference;
    }
    return 0;
}

static size_t bytes_before(const void *bytes, int value, size_t bound)
{
    uint8_t found;
    return vnv_find_either(bytes, bound, (uint8_t)value, (uint8_t)value, &found);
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
