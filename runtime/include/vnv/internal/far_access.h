/* Internal: what the rewritten code of a far file calls, with the hit path inline.
 *
 * The launcher puts this in front of the file. So it includes no header of the C library, and is
 * valid from C89 on. Every pointer here may be far or lead to RAM. Errors go to on_fault. */
#ifndef VNV_INTERNAL_FAR_ACCESS_H
#define VNV_INTERNAL_FAR_ACCESS_H

#include "window.h"

#if VNV_HAS_FAR_POINTERS_

/* Without optimisation, each inlined call would keep its own variables in the caller's frame. */
#ifdef __OPTIMIZE__
#define VNV_INLINE_ static __inline__ __attribute__((__always_inline__, __unused__))
#else
#define VNV_INLINE_ static __inline__ __attribute__((__unused__))
#endif
#define VNV_RARELY_(condition) __builtin_expect(!!(condition), 0)

/* Without this, or with -Os, every access is a call. */
#if defined(__OPTIMIZE__) && !defined(__OPTIMIZE_SIZE__)
#define VNV_INLINES_FAR_ 1
#else
#define VNV_INLINES_FAR_ 0
#endif

typedef __SIZE_TYPE__ vnv_size_;

/* ---- Is it far? ---------------------------------------------------------------------------- */

/* True of every far pointer, and of few others. One comparison is enough if the window lies above
 * RAM: the calls behind this test take any pointer. */
VNV_INLINE_ int vnv_seems_far_(const volatile void *pointer)
{
    const vnv_address_ address = (vnv_address_)pointer;
    const vnv_address_ half = ~(vnv_address_)0 / 2 + 1;
    if (VNV_WINDOW_START_ < half)
        return VNV_IS_IN_WINDOW_(address);
    return address >= (sizeof address > 4 ? half : VNV_WINDOW_START_);
}

/* For an access that must stay as it is written if it goes to RAM, such as a volatile one. */
VNV_INLINE_ int vnv_is_far_(const volatile void *pointer)
{
    return VNV_IS_IN_WINDOW_(pointer);
}

/* For other accesses. Where size matters, the call makes the test. */
VNV_INLINE_ int vnv_goes_far_(const volatile void *pointer)
{
    return !VNV_INLINES_FAR_ || vnv_seems_far_(pointer);
}

/* ---- Shortcuts: see src/far/shortcuts.h ---------------------------------------------------- */

/* Words have 1, 2, 4 or, with 64-bit pointers, 8 bytes. */
#define VNV_WORD_SIZES_ (__SIZEOF_POINTER__ > 4 ? 4 : 3)
#define VNV_GRANULE_SHIFT_ 7

/* The byte at `start + offset` lies at that address plus `shift`. A word of 1 << n bytes can be
 * read there if `offset < readable[n]`, and written if `offset - dirty < writable[n]`. */
struct vnv_shortcut_ {
    vnv_address_ start;
    vnv_address_ shift;
    unsigned char readable[VNV_WORD_SIZES_];
    unsigned char writable[VNV_WORD_SIZES_];
    unsigned char dirty;
};

struct vnv_shortcuts_ {
    struct vnv_shortcut_ *table;
    vnv_address_ mask; /* of a byte offset in the table */
};

extern struct vnv_shortcuts_ vnv_shortcuts_;

VNV_INLINE_ struct vnv_shortcut_ *vnv_shortcut_for_(const struct vnv_shortcuts_ *shortcuts,
                                                    vnv_address_ address)
{
    const unsigned shift = VNV_GRANULE_SHIFT_ - (sizeof address > 4 ? 5 : 4);
    return (struct vnv_shortcut_ *)(void *)((char *)shortcuts->table +
                                            (address >> shift & shortcuts->mask));
}

VNV_INLINE_ int vnv_is_word_(vnv_size_ size)
{
    return size && size <= sizeof(vnv_address_) && !(size & (size - 1));
}

VNV_INLINE_ unsigned vnv_log2_(vnv_size_ word_size)
{
    return word_size == 8 ? 3 : (unsigned)word_size / 2;
}

/* ---- Words --------------------------------------------------------------------------------- */

typedef __UINT16_TYPE__ __attribute__((__may_alias__)) vnv_2_bytes_;
typedef __UINT32_TYPE__ __attribute__((__may_alias__)) vnv_4_bytes_;
typedef vnv_address_ __attribute__((__may_alias__)) vnv_word_;

/* These are one instruction each, so that no checkpoint can hold half of a store, and volatile, so
 * that a checkpoint holds the stores that came before it. */
VNV_INLINE_ vnv_address_ vnv_word_at_(const volatile void *at, vnv_size_ size)
{
    if (size == 1)
        return *(const volatile unsigned char *)at;
    if (size == 2)
        return *(const volatile vnv_2_bytes_ *)at;
    return size == 4 ? *(const volatile vnv_4_bytes_ *)at : *(const volatile vnv_word_ *)at;
}

VNV_INLINE_ void vnv_put_word_(volatile void *at, vnv_address_ word, vnv_size_ size)
{
    if (size == 1)
        *(volatile unsigned char *)at = (unsigned char)word;
    else if (size == 2)
        *(volatile vnv_2_bytes_ *)at = (vnv_2_bytes_)word;
    else if (size == 4)
        *(volatile vnv_4_bytes_ *)at = (vnv_4_bytes_)word;
    else
        *(volatile vnv_word_ *)at = word;
}

/* The same for a local variable, which may then stay in a register. */
VNV_INLINE_ vnv_address_ vnv_to_word_(const void *value, vnv_size_ size)
{
    if (size == 1)
        return *(const unsigned char *)value;
    if (size == 2)
        return *(const vnv_2_bytes_ *)value;
    return size == 4 ? *(const vnv_4_bytes_ *)value : *(const vnv_word_ *)value;
}

VNV_INLINE_ void vnv_from_word_(void *value, vnv_address_ word, vnv_size_ size)
{
    if (size == 1)
        *(unsigned char *)value = (unsigned char)word;
    else if (size == 2)
        *(vnv_2_bytes_ *)value = (vnv_2_bytes_)word;
    else if (size == 4)
        *(vnv_4_bytes_ *)value = (vnv_4_bytes_)word;
    else
        *(vnv_word_ *)value = word;
}

/* What the inline path calls if its shortcut does not lead there. */
vnv_address_ vnv_far_miss_load_(const volatile void *at, vnv_size_ size);
void vnv_far_miss_store_(volatile void *at, vnv_address_ word, vnv_size_ size);

/* What a function remembers of a shortcut, for words of one size: those at the `count` addresses
 * from `start` on lie at their address plus `shift`. */
struct vnv_run_ {
    vnv_address_ start, count, shift;
};

/* Whether the word is in the cache and, if it is to be written, dirty. It is then at *data. `run`
 * may be NULL. */
VNV_INLINE_ int vnv_far_hit_(vnv_address_ address, vnv_size_ size, int writes, struct vnv_run_ *run,
                             void **data)
{
    const struct vnv_shortcut_ *shortcut;
    vnv_address_ start, count;
    if (run && !VNV_RARELY_(address - run->start >= run->count)) {
        *data = (void *)(address + run->shift);
        return 1;
    }
    shortcut = vnv_shortcut_for_(&vnv_shortcuts_, address);
    start = shortcut->start + (writes ? shortcut->dirty : 0U);
    count = (writes ? shortcut->writable : shortcut->readable)[vnv_log2_(size)];
    if (VNV_RARELY_(address - start >= count))
        return 0;
    if (run) {
        run->start = start;
        run->count = count;
        run->shift = shortcut->shift;
    }
    *data = (void *)(address + shortcut->shift);
    return 1;
}

/* The same as calls. */
vnv_address_ vnv_far_load_1_(const volatile void *at);
vnv_address_ vnv_far_load_2_(const volatile void *at);
vnv_address_ vnv_far_load_4_(const volatile void *at);
vnv_address_ vnv_far_load_8_(const volatile void *at);
void vnv_far_store_1_(volatile void *at, vnv_address_ word);
void vnv_far_store_2_(volatile void *at, vnv_address_ word);
void vnv_far_store_4_(volatile void *at, vnv_address_ word);
void vnv_far_store_8_(volatile void *at, vnv_address_ word);

/* ---- Values of any size -------------------------------------------------------------------- */

/* Like memmove(). A checkpoint holds all of it or none, and stored pointers are checked. */
void vnv_far_copy_(volatile void *to, const volatile void *from, vnv_size_ size);

/* Here and below, `value` is a local variable, and the result says whether the cache may have
 * changed. These two are for an aligned word. */
VNV_INLINE_ int vnv_far_get_(void *value, const volatile void *at, vnv_size_ size, int will_write,
                             struct vnv_run_ *run)
{
    void *data;
    vnv_address_ word;
    if (VNV_INLINES_FAR_ && vnv_far_hit_((vnv_address_)at, size, will_write, run, &data)) {
        vnv_from_word_(value, vnv_to_word_(data, size), size);
        return 0;
    }
    if (VNV_INLINES_FAR_)
        word = vnv_far_miss_load_(at, size);
    else if (size <= 2)
        word = size == 1 ? vnv_far_load_1_(at) : vnv_far_load_2_(at);
    else
        word = size == 4 ? vnv_far_load_4_(at) : vnv_far_load_8_(at);
    vnv_from_word_(value, word, size);
    return 1;
}

VNV_INLINE_ int vnv_far_set_(volatile void *at, const void *value, vnv_size_ size,
                             struct vnv_run_ *run)
{
    void *data;
    const vnv_address_ word = vnv_to_word_(value, size);
    if (VNV_INLINES_FAR_ && vnv_far_hit_((vnv_address_)at, size, 1, run, &data)) {
        vnv_put_word_(data, word, size);
        return 0;
    }
    if (VNV_INLINES_FAR_)
        vnv_far_miss_store_(at, word, size);
    else if (size <= 2)
        (size == 1 ? vnv_far_store_1_ : vnv_far_store_2_)(at, word);
    else
        (size == 4 ? vnv_far_store_4_ : vnv_far_store_8_)(at, word);
    return 1;
}

/* The lowest bit that is set in `alignment` is that of the address. */
VNV_INLINE_ int vnv_is_aligned_word_(vnv_size_ size, vnv_size_ alignment)
{
    return vnv_is_word_(size) && !(alignment & (size - 1));
}

/* For a few bytes that are no aligned word, as those of a bit-field or a packed member often are.
 * Whether a shortcut leads to all of them; they are then read. */
VNV_INLINE_ int vnv_far_read_few_(void *value, const volatile void *at, vnv_size_ size)
{
    const vnv_size_ word_size = size > 4 ? 8 : 4;
    void *data;
    if (size > sizeof(vnv_address_) || !vnv_far_hit_((vnv_address_)at, word_size, 0, 0, &data))
        return 0;
    __builtin_memcpy(value, data, size);
    return 1;
}

VNV_INLINE_ int vnv_far_read_(void *value, const volatile void *at, vnv_size_ size,
                              vnv_size_ alignment, struct vnv_run_ *run)
{
    const vnv_size_ half = size / 2;
    if (vnv_is_aligned_word_(size, alignment))
        return vnv_far_get_(value, at, size, 0, run);
    if (size % 2 == 0 && vnv_is_aligned_word_(half, alignment) && VNV_INLINES_FAR_)
        return vnv_far_get_(value, at, half, 0, 0) |
               vnv_far_get_((char *)value + half, (const volatile char *)at + half, half, 0, 0);
    if (VNV_INLINES_FAR_ && vnv_far_read_few_(value, at, size))
        return 0;
    vnv_far_copy_(value, at, size);
    return 1;
}

/* This looks the word up as the write will, so that the compiler can make one look-up of the two.
 */
VNV_INLINE_ int vnv_far_read_to_update_(void *value, const volatile void *at, vnv_size_ size,
                                        vnv_size_ alignment, struct vnv_run_ *run)
{
    if (vnv_is_aligned_word_(size, alignment))
        return vnv_far_get_(value, at, size, 1, run);
    return vnv_far_read_(value, at, size, alignment, 0);
}

VNV_INLINE_ int vnv_far_write_(volatile void *at, const void *value, vnv_size_ size,
                               vnv_size_ alignment, struct vnv_run_ *run)
{
    if (vnv_is_aligned_word_(size, alignment))
        return vnv_far_set_(at, value, size, run);
    vnv_far_copy_(at, value, size);
    return 1;
}

/* Faults if `at` is a stored pointer that cannot hold this value. */
void vnv_far_store_pointer_(volatile void *at, vnv_address_ pointer);

/* For a pointer, or a value with pointers in it. Two addresses in the same eighth of the window are
 * of the same heap. */
VNV_INLINE_ int vnv_far_write_pointers_(volatile void *at, const void *value, vnv_size_ size,
                                        vnv_size_ alignment, struct vnv_run_ *run)
{
    vnv_address_ pointer;
    if (size != sizeof pointer || !vnv_is_aligned_word_(size, alignment)) {
        vnv_far_copy_(at, value, size);
        return 1;
    }
    pointer = vnv_to_word_(value, size);
    if (VNV_INLINES_FAR_ && (!pointer || (pointer ^ (vnv_address_)at) < VNV_WINDOW_SIZE_ / 8))
        return vnv_far_set_(at, value, size, run);
    vnv_far_store_pointer_(at, pointer);
    return 1;
}

/* The fault VNV_ERR_RANGE, for an index of the array at this address. */
__attribute__((__noreturn__, __cold__)) void vnv_far_outside_(const volatile void *array);

/* ---- Calls to code that may need RAM ------------------------------------------------------- */

/* A function that gets a pointer. It is far if its mark has the same address, or it is listed. */
struct vnv_callee_ {
    const char *name;
    void (*function)(void); /* NULL if it cannot be far */
    void (*mark)(void);
};

/* Whether a far file has taken the address of this function, and the function is far. */
int vnv_is_far_function_(void (*function)(void));

/* The last one of which that was true. It stands for the mark in a call through a pointer. */
extern void (*volatile vnv_last_far_function_)(void);

/* Threads share it. On a CPU without atomic instructions, Clang would call a library for these. */
#if __GCC_ATOMIC_POINTER_LOCK_FREE == 2
#define VNV_LAST_FAR_FUNCTION_() __atomic_load_n(&vnv_last_far_function_, __ATOMIC_RELAXED)
#define VNV_SET_LAST_FAR_FUNCTION_(to)                                                             \
    __atomic_store_n(&vnv_last_far_function_, to, __ATOMIC_RELAXED)
#else
#define VNV_LAST_FAR_FUNCTION_() vnv_last_far_function_
#define VNV_SET_LAST_FAR_FUNCTION_(to) (vnv_last_far_function_ = (to))
#endif

/* Bytes that are lent for one call. Its cleanup is vnv_end_loan_(). */
struct vnv_loan_ {
    vnv_address_ far;      /* where they start; 0 if there are none */
    vnv_address_ guard[8]; /* room for a vnv_guard, and a size */
};

/* Unless the callee is far, these pin the object that a far pointer leads into, and return the same
 * place in RAM. If it leads anywhere else, that is a fault which names the callee. */
void *vnv_lend_read_(struct vnv_loan_ *loan, const volatile void *pointer,
                     const struct vnv_callee_ *callee);
void *vnv_lend_write_(struct vnv_loan_ *loan, const volatile void *pointer,
                      const struct vnv_callee_ *callee);

VNV_INLINE_ void *vnv_lend_(struct vnv_loan_ *loan, const volatile void *pointer,
                            const struct vnv_callee_ *callee, int writes)
{
    if (VNV_INLINES_FAR_ &&
        (!vnv_seems_far_(pointer) || (callee->function && callee->function == callee->mark))) {
        loan->far = 0;
        return (void *)(vnv_address_)pointer;
    }
    return writes ? vnv_lend_write_(loan, pointer, callee) : vnv_lend_read_(loan, pointer, callee);
}

/* The same for a call through a pointer, whose callee is no constant. */
void *vnv_lend_read_to_(struct vnv_loan_ *loan, const volatile void *pointer,
                        void (*function)(void), const char *name);
void *vnv_lend_write_to_(struct vnv_loan_ *loan, const volatile void *pointer,
                         void (*function)(void), const char *name);

VNV_INLINE_ void *vnv_lend_to_(struct vnv_loan_ *loan, const volatile void *pointer,
                               void (*function)(void), const char *name, int writes)
{
    if (VNV_INLINES_FAR_ && (!vnv_seems_far_(pointer) || function == VNV_LAST_FAR_FUNCTION_())) {
        loan->far = 0;
        return (void *)(vnv_address_)pointer;
    }
    return (writes ? vnv_lend_write_to_ : vnv_lend_read_to_)(loan, pointer, function, name);
}

/* For bytes whose number is known, wherever they lie. */
void *vnv_lend_bytes_(struct vnv_loan_ *loan, const volatile void *pointer, vnv_size_ size,
                      int writes);

VNV_INLINE_ void *vnv_lend_sized_(struct vnv_loan_ *loan, const volatile void *pointer,
                                  vnv_size_ size, int writes)
{
    if (vnv_goes_far_(pointer))
        return vnv_lend_bytes_(loan, pointer, size, writes);
    loan->far = 0;
    return (void *)(vnv_address_)pointer;
}

/* Like a span, this keeps conflicting accesses out. In return, another loan of the same call may be
 * for the bytes next to these, wherever the lines end. */
void *vnv_lend_guarded_(struct vnv_loan_ *loan, const volatile void *pointer, vnv_size_ size,
                        int writes);

/* The same for a string that is only read. */
const char *vnv_library_lend_text_(struct vnv_loan_ *loan, const char *text);

/* A callee's result, as a far pointer if it leads into the lent bytes. */
void *vnv_far_of_lent_(const struct vnv_loan_ *loan, const volatile void *pointer);

VNV_INLINE_ void *vnv_result_of_(const struct vnv_loan_ *loan, const volatile void *pointer)
{
    if (!VNV_INLINES_FAR_ || VNV_RARELY_(loan->far))
        return vnv_far_of_lent_(loan, pointer);
    return (void *)(vnv_address_)pointer;
}

void vnv_far_end_loan_(struct vnv_loan_ *loan);

VNV_INLINE_ void vnv_end_loan_(struct vnv_loan_ *loan)
{
    if (!VNV_INLINES_FAR_ || VNV_RARELY_(loan->far))
        vnv_far_end_loan_(loan);
}

/* The fault VNV_ERR_NOT_FAR if the pointer is far. */
void vnv_need_ram_(const volatile void *pointer, const char *user);

#endif

#endif
