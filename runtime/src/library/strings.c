/* The str*() functions that copy and compare. A copy measures first, so that one which does not
 * fit faults before it writes. */
#include "reader.h"

#if VNV_HAS_FAR_POINTERS_

/* Copies this much of a string, and ends the copy with a zero. */
static void copy_and_end(char *to, const char *from, size_t length)
{
    vnv_far_require(to, length + 1);
    vnv_far_move(to, from, length);
    vnv_far_fill(to + length, 0, 1);
}

char *vnv_library_stpcpy_(char *to, const char *from)
{
    const size_t length = vnv_library_strnlen_(from, VNV_NO_BOUND_);
    vnv_far_move(to, from, length + 1);
    return to + length;
}

char *vnv_library_stpncpy_(char *to, const char *from, size_t size)
{
    const size_t length = vnv_library_strnlen_(from, size);
    vnv_far_require(to, size);
    vnv_far_move(to, from, length);
    vnv_far_fill(to + length, 0, size - length);
    return to + length;
}

char *vnv_library_strncat_(char *to, const char *from, size_t bound)
{
    char *end = to + vnv_library_strnlen_(to, VNV_NO_BOUND_);
    if (bound == VNV_NO_BOUND_)
        vnv_library_stpcpy_(end, from);
    else
        copy_and_end(end, from, vnv_library_strnlen_(from, bound));
    return to;
}

size_t vnv_library_strlcpy_(char *to, const char *from, size_t size)
{
    const size_t length = vnv_library_strnlen_(from, VNV_NO_BOUND_);
    if (length < size)
        vnv_far_move(to, from, length + 1);
    else if (size)
        copy_and_end(to, from, size - 1);
    return length;
}

size_t vnv_library_strlcat_(char *to, const char *from, size_t size)
{
    const size_t length = vnv_library_strnlen_(to, size);
    return length + vnv_library_strlcpy_(to + length, from, size - length);
}

char *vnv_library_strndup_(const char *text, size_t bound, void *(*allocate)(size_t))
{
    const size_t length = vnv_library_strnlen_(text, bound);
    char *copy = allocate(length + 1);
    if (copy)
        copy_and_end(copy, text, length);
    return copy;
}

VNV_INLINE_ int compare_strings(const char *left, const char *right, size_t bound, bool folds)
{
    uint8_t pieces[2][VNV_PIECE];
    vnv_pair pair;
    for (size_t done = 0; done < bound; done += pair.size) {
        pair = vnv_pair_of(pieces, left + done, right + done, bound - done);
        /* Strings that have been alike for long may well go on so. RAM may end after its zero. */
        if (done >= VNV_PIECE && VNV_IS_IN_WINDOW_(left) && VNV_IS_IN_WINDOW_(right) &&
            vnv_count_before(pair.one, pair.size, 0, 0) == pair.size &&
            memcmp(pair.one, pair.other, pair.size) == 0)
            continue;
        for (size_t i = 0; i < pair.size; i++) {
            const int one = folds ? vnv_lower(pair.one[i]) : pair.one[i];
            const int other = folds ? vnv_lower(pair.other[i]) : pair.other[i];
            if (one != other || !one)
                return one - other;
        }
    }
    return 0;
}

int vnv_library_strncmp_(const char *left, const char *right, size_t bound)
{
    return compare_strings(left, right, bound, false);
}

int vnv_library_strncasecmp_(const char *left, const char *right, size_t bound)
{
    return compare_strings(left, right, bound, true);
}

#endif
