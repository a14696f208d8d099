/* Internal: the wrappers of mem*(), qsort() and bsearch(). See far_library.h. */
#ifndef VNV_INTERNAL_FAR_LIBRARY_BYTES_H
#define VNV_INTERNAL_FAR_LIBRARY_BYTES_H

/* ---- Small constant sizes -------------------------------------------------------------------- */

#if defined(__OPTIMIZE__) && !defined(__OPTIMIZE_SIZE__)

#define VNV_ALWAYS_INLINE_ VNV_HELPER_ __attribute__((__always_inline__))
#define VNV_IS_ONE_WORD_(size) (__builtin_constant_p(size) && vnv_is_word_(size))

/* These are vnv_far_get_() and vnv_far_set_() for any pointer, with any alignment. */
VNV_ALWAYS_INLINE_ void vnv_get_bytes_(vnv_address_ *word, const void *from, vnv_size_ size)
{
    void *data;
    if (!vnv_seems_far_(from)) {
        __builtin_memcpy(word, from, size);
    } else if (vnv_far_hit_((vnv_address_)from, size, 0, 0, &data)) {
        __builtin_memcpy(word, data, size);
    } else {
        vnv_address_ missed;
        vnv_far_copy_(&missed, from, size);
        __builtin_memcpy(word, &missed, size);
    }
}

VNV_ALWAYS_INLINE_ void vnv_set_bytes_(void *to, vnv_address_ word, vnv_size_ size)
{
    if (!vnv_seems_far_(to)) {
        __builtin_memcpy(to, &word, size);
    } else if ((vnv_address_)to & (size - 1)) {
        const vnv_address_ copy = word;
        vnv_far_copy_(to, &copy, size);
    } else if (size == sizeof word) {
        vnv_far_write_pointers_(to, &word, size, size, 0);
    } else {
        vnv_far_set_(to, &word, size, 0);
    }
}

VNV_ALWAYS_INLINE_ void *vnv_copy_word_(void *to, const void *from, vnv_size_ size)
{
    vnv_address_ word = 0;
    vnv_get_bytes_(&word, from, size);
    vnv_set_bytes_(to, word, size);
    return to;
}

VNV_ALWAYS_INLINE_ void *vnv_fill_word_(void *to, int value, vnv_size_ size)
{
    vnv_set_bytes_(to, ~(vnv_address_)0 / 255 * (unsigned char)value, size);
    return to;
}

VNV_ALWAYS_INLINE_ int vnv_compare_words_(const void *left, const void *right, vnv_size_ size)
{
    vnv_address_ left_word = 0;
    vnv_address_ right_word = 0;
    vnv_get_bytes_(&left_word, left, size);
    vnv_get_bytes_(&right_word, right, size);
    return __builtin_memcmp(&left_word, &right_word, size);
}

#define VNV_RETURN_IF_WORD_(size, result)                                                          \
    if (VNV_IS_ONE_WORD_(size))                                                                    \
    return result

#define VNV_BYTES_GO_FAR_(test) (test)

#else

/* Where size matters, the engine makes the test. */
#define VNV_BYTES_GO_FAR_(test) 1
#define VNV_RETURN_IF_WORD_(size, result) (void)0

#endif

/* ---- Bytes ----------------------------------------------------------------------------------- */

#ifdef VNV_WANTS_memcpy_
void *vnv_far_memcpy_(void *to, const void *from, vnv_size_ size)
{
    VNV_RETURN_IF_WORD_(size, vnv_copy_word_(to, from, size));
    if (VNV_BYTES_GO_FAR_(VNV_EITHER_FAR_(to, from)))
        return vnv_library_memcpy_(to, from, size);
    return memcpy(to, from, size);
}
#endif

#ifdef VNV_WANTS_memmove_
void *vnv_far_memmove_(void *to, const void *from, vnv_size_ size)
{
    VNV_RETURN_IF_WORD_(size, vnv_copy_word_(to, from, size));
    if (VNV_BYTES_GO_FAR_(VNV_EITHER_FAR_(to, from)))
        return vnv_library_memmove_(to, from, size);
    return memmove(to, from, size);
}
#endif

#ifdef VNV_WANTS_memset_
void *vnv_far_memset_(void *to, int value, vnv_size_ size)
{
    VNV_RETURN_IF_WORD_(size, vnv_fill_word_(to, value, size));
    if (VNV_BYTES_GO_FAR_(VNV_FAR_(to)))
        return vnv_library_memset_(to, value, size);
    return memset(to, value, size);
}
#endif

#ifdef VNV_WANTS_memcmp_
int vnv_far_memcmp_(const void *left, const void *right, vnv_size_ size)
{
    VNV_RETURN_IF_WORD_(size, vnv_compare_words_(left, right, size));
    if (VNV_BYTES_GO_FAR_(VNV_EITHER_FAR_(left, right)))
        return vnv_library_memcmp_(left, right, size);
    return memcmp(left, right, size);
}
#endif

#ifdef VNV_WANTS_mempcpy_
void *vnv_far_mempcpy_(void *to, const void *from, vnv_size_ size)
{
    if (VNV_EITHER_FAR_(to, from))
        return (char *)vnv_library_memmove_(to, from, size) + size;
    return mempcpy(to, from, size);
}
#endif

#ifdef VNV_WANTS_memccpy_
void *vnv_far_memccpy_(void *to, const void *from, int value, vnv_size_ size)
{
    if (VNV_EITHER_FAR_(to, from))
        return vnv_library_memccpy_(to, from, value, size);
    return memccpy(to, from, value, size);
}
#endif

#ifdef VNV_WANTS_memchr_
void *vnv_far_memchr_(const void *bytes, int value, vnv_size_ size)
{
    if (VNV_FAR_(bytes))
        return vnv_library_memchr_(bytes, value, size);
    return memchr(bytes, value, size);
}
#endif

#ifdef VNV_WANTS_memrchr_
void *vnv_far_memrchr_(const void *bytes, int value, vnv_size_ size)
{
    if (VNV_FAR_(bytes))
        return vnv_library_memrchr_(bytes, value, size);
    return memrchr(bytes, value, size);
}
#endif

#ifdef VNV_WANTS_memmem_
void *vnv_far_memmem_(const void *bytes, vnv_size_ size, const void *part, vnv_size_ part_size)
{
    if (VNV_EITHER_FAR_(bytes, part))
        return vnv_library_memmem_(bytes, size, part, part_size);
    return memmem(bytes, size, part, part_size);
}
#endif

#ifdef VNV_WANTS_bcmp_
int vnv_far_bcmp_(const void *left, const void *right, vnv_size_ size)
{
    if (VNV_EITHER_FAR_(left, right))
        return vnv_library_memcmp_(left, right, size);
    return bcmp(left, right, size);
}
#endif

#ifdef VNV_WANTS_bcopy_
void vnv_far_bcopy_(const void *from, void *to, vnv_size_ size)
{
    if (VNV_EITHER_FAR_(to, from))
        vnv_library_memmove_(to, from, size);
    else
        bcopy(from, to, size);
}
#endif

#ifdef VNV_WANTS_bzero_
void vnv_far_bzero_(void *to, vnv_size_ size)
{
    if (VNV_FAR_(to))
        vnv_library_memset_(to, 0, size);
    else
        bzero(to, size);
}
#endif

#ifdef VNV_WANTS_explicit_bzero_
void vnv_far_explicit_bzero_(void *to, vnv_size_ size)
{
    if (VNV_FAR_(to))
        vnv_library_memset_(to, 0, size);
    else
        explicit_bzero(to, size);
}
#endif

/* ---- What _FORTIFY_SOURCE makes of them ------------------------------------------------------ */

#ifdef VNV_WANTS___memcpy_chk_
void *vnv_far___memcpy_chk_(void *to, const void *from, vnv_size_ size, vnv_size_ room)
{
    if (VNV_EITHER_FAR_(to, from))
        return vnv_library_memmove_(to, from, size);
    return __builtin___memcpy_chk(to, from, size, room);
}
#endif

#ifdef VNV_WANTS___memmove_chk_
void *vnv_far___memmove_chk_(void *to, const void *from, vnv_size_ size, vnv_size_ room)
{
    if (VNV_EITHER_FAR_(to, from))
        return vnv_library_memmove_(to, from, size);
    return __builtin___memmove_chk(to, from, size, room);
}
#endif

#ifdef VNV_WANTS___mempcpy_chk_
void *vnv_far___mempcpy_chk_(void *to, const void *from, vnv_size_ size, vnv_size_ room)
{
    if (VNV_EITHER_FAR_(to, from))
        return (char *)vnv_library_memmove_(to, from, size) + size;
    return __builtin___mempcpy_chk(to, from, size, room);
}
#endif

#ifdef VNV_WANTS___memset_chk_
void *vnv_far___memset_chk_(void *to, int value, vnv_size_ size, vnv_size_ room)
{
    if (VNV_FAR_(to))
        return vnv_library_memset_(to, value, size);
    return __builtin___memset_chk(to, value, size, room);
}
#endif

/* ---- Sorting --------------------------------------------------------------------------------- */

#ifdef VNV_WANTS_qsort_
void vnv_far_qsort_(void *base, vnv_size_ count, vnv_size_ size,
                    int (*order)(const void *, const void *))
{
    if (VNV_FAR_(base))
        vnv_library_qsort_(base, count, size, order);
    else
        qsort(base, count, size, order);
}
#endif

#ifdef VNV_WANTS_bsearch_
void *vnv_far_bsearch_(const void *key, const void *base, vnv_size_ count, vnv_size_ size,
                       int (*order)(const void *, const void *))
{
    if (VNV_EITHER_FAR_(key, base))
        return vnv_library_bsearch_(key, base, count, size, order);
    return bsearch(key, base, count, size, order);
}
#endif

#endif
