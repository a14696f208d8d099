/* Internal: how the macros for guards and spans declare their pointer. Valid as C99 and C++11. */
#ifndef VNV_INTERNAL_BORROW_H
#define VNV_INTERNAL_BORROW_H

#if defined(__cplusplus)
#define VNV_ASSERT_ static_assert
#define VNV_ALIGNOF_ alignof
#elif defined(__GNUC__) || defined(__clang__)
/* In C99, glibc has a macro of this name. It expands only where a bracket follows at once. */
#define VNV_NOTHING_
#define VNV_ASSERT_ __extension__ _Static_assert VNV_NOTHING_
#define VNV_ALIGNOF_ __extension__ _Alignof
#else
#define VNV_ASSERT_ _Static_assert
#define VNV_ALIGNOF_ _Alignof
#endif

/* The macros put this into the user's functions, where no warning is off. */
#ifdef __cplusplus
#define VNV_NULL_ nullptr
#else
#define VNV_NULL_ NULL
#endif

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and names. */

/* Neither variable need be used. Clang can warn of each use of one that is marked `unused`, so
 * there it is mentioned once instead. A handle stays one declaration, which a `for` can hold. */
#ifdef __clang__
#define VNV_POINTER_IS_(pointer, value)                                                            \
    = value;                                                                                       \
    VNV_ASSERT_(__alignof__(pointer) > 0, "")
#define VNV_HANDLE_IS_(handle, value) = ((void)__alignof__(handle), value)
#else
#define VNV_POINTER_IS_(pointer, value) __attribute__((unused)) = value
#define VNV_HANDLE_IS_ VNV_POINTER_IS_
#endif

#define VNV_BORROW_(pointer_type, pointer, value)                                                  \
    vnv_guard pointer##_vnv_guard __attribute__((cleanup(vnv_release))) = {                        \
        VNV_NULL_, VNV_NULL_, VNV_NULL_, VNV_NULL_, VNV_NULL_, 0, 0, 0};                           \
    pointer_type pointer VNV_POINTER_IS_(pointer, value)

#ifdef __cplusplus
#define VNV_FROM_VOID_(type, address) static_cast<type *>(address)
#else
#define VNV_FROM_VOID_(type, address) (type *)address
#endif

#define VNV_SPAN_(type, pointer, open, start, count)                                               \
    VNV_BORROW_(type *, pointer,                                                                   \
                VNV_FROM_VOID_(type, open(start, count, __extension__ sizeof *(start),             \
                                          &pointer##_vnv_guard)))

/* NOLINTEND(bugprone-macro-parentheses) */

#endif
