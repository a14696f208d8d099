/* Internal: what every generated header shares. It is valid as C99, C11 and C++11. */
#ifndef VNV_INTERNAL_GENERATED_H
#define VNV_INTERNAL_GENERATED_H

#include "../annotate.h"
#include "../vnv.h"

VNV_QUIET_BEGIN_

#if defined(__GNUC__) || defined(__clang__)
#define VNV_MOVE_ __builtin_memmove
#define VNV_EXTENSION_ __extension__
#define VNV_DEPRECATED_ __attribute__((__deprecated__))
#define VNV_HAS_TYPE_(value, type) __builtin_types_compatible_p(__typeof__(value), type)
#define VNV_PADS_(gap, aligned) ((gap) < __alignof__(aligned))
#else
#define VNV_MOVE_ memmove
#define VNV_EXTENSION_
#define VNV_DEPRECATED_
#define VNV_HAS_TYPE_(value, type) (sizeof(value) == sizeof(type))
#define VNV_PADS_(gap, aligned) 1
#endif

/* The guard macros put these into the user's functions, where no warning is off. */
#ifdef __cplusplus
/* NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a type. */
#define VNV_MEMBER_(type, member) (static_cast<type *>(nullptr)->member)
#else
#define VNV_MEMBER_(type, member) (((type *)0)->member)
#endif
#define VNV_SIZE_(type, member) sizeof VNV_MEMBER_(type, member)
#define VNV_END_(type, member) (offsetof(type, member) + VNV_SIZE_(type, member))
#define VNV_LENGTH_(type, array) (VNV_SIZE_(type, array) / sizeof *VNV_MEMBER_(type, array))

/* An accessor of another type than its member would mangle the stored value. */
#define VNV_SAME_AS_READ_(type, member, member_type)                                               \
    VNV_ASSERT_(VNV_HAS_TYPE_(VNV_MEMBER_(type, member), member_type),                             \
                "vnvgen saw another type for this member; give it the flags of this compile")

/* A member that is not described is not migrated, and a handle in it keeps nothing alive. */
#define VNV_ONLY_PADDING_(gap, aligned)                                                            \
    VNV_ASSERT_(VNV_PADS_(gap, aligned),                                                           \
                "vnvgen did not see a member of this struct; give it the flags of this compile")
#define VNV_COMES_FIRST_(type, member) VNV_ONLY_PADDING_(offsetof(type, member), char)
#define VNV_NEIGHBOURS_(type, before, after)                                                       \
    VNV_ONLY_PADDING_(offsetof(type, after) - VNV_END_(type, before), VNV_MEMBER_(type, after))
#define VNV_COMES_LAST_(type, member) VNV_ONLY_PADDING_(sizeof(type) - VNV_END_(type, member), type)

/* C has no typeof for a bit-field of an unnamed enum, and needs none. */
#ifdef __cplusplus
extern "C++" template <class T> T vnv_unwrap_(T value);
#define VNV_BITS_TYPE_(member) __decltype(vnv_unwrap_(member))
#else
#define VNV_BITS_TYPE_(member) int
#endif

/* The most elements that a flexible array member can have. Indices below it cannot overflow a byte
 * offset, and the runtime checks that offset against the object. */
#define VNV_MAX_LENGTH_(type, array)                                                               \
    ((VNV_MAX_OBJECT_SIZE - offsetof(type, array)) / sizeof *VNV_MEMBER_(type, array))

/* An index of a VNV_ARRAY: wide enough for every array, and never narrower than size_t. */
#if SIZE_MAX < UINT32_MAX
typedef uint32_t vnv_position_;
#else
typedef size_t vnv_position_;
#endif

/* Outside every array, so that the runtime reports VNV_ERR_RANGE. */
#define VNV_OUTSIDE_ UINT32_MAX

static inline uint32_t vnv_narrow_(vnv_position_ index)
{
    return index < VNV_OUTSIDE_ ? (uint32_t)index : VNV_OUTSIDE_;
}

/* Whether `size` bytes at `offset` meet those from `start` to `end`. The size may be VNV_REST_. */
static inline bool vnv_overlaps_(size_t offset, size_t size, size_t start, size_t end)
{
    return offset < end && (offset >= start || size > start - offset);
}

/* Whether a description gives two types of number the same node. */
#define VNV_SAME_NUMBER_(one, other)                                                               \
    (VNV_KIND_OF_(one) == VNV_KIND_OF_(other) && sizeof(one) == sizeof(other))

/* A member without a terminator, as strncpy() leaves it, counts as a string of all its bytes. */
static inline vnv_status vnv_get_string_(vnv_heap *heap, unsigned type, vnv_handle handle,
                                         size_t offset, size_t capacity, char *text, size_t size)
{
    vnv_guard guard;
    vnv_status status;
    const char *object = (const char *)vnv_pin_(heap, type, 0, handle, offset, capacity, VNV_READS_,
                                                &guard, &status);
    size_t length = 0;
    if (object) {
        while (length < capacity && object[offset + length])
            length++;
        if (length < size) {
            VNV_MOVE_(text, object + offset, length);
        } else {
            status = VNV_ERR_RANGE;
            length = 0;
        }
        vnv_release(&guard);
    }
    if (size)
        text[length] = '\0';
    return status;
}

/* Zeroes the rest of the member, so that no earlier text stays in storage. */
static inline vnv_status vnv_set_string_(vnv_heap *heap, unsigned type, vnv_handle handle,
                                         size_t offset, size_t capacity, const char *text)
{
    size_t length = 0;
    while (length < capacity && text[length])
        length++;
    if (length == capacity)
        return VNV_ERR_RANGE;

    vnv_guard guard;
    vnv_status status;
    char *object =
        (char *)vnv_pin_(heap, type, 0, handle, offset, capacity, VNV_WRITES_, &guard, &status);
    if (object) {
        VNV_MOVE_(object + offset, text, length);
        while (length < capacity)
            object[offset + length++] = '\0';
        vnv_release(&guard);
    }
    return status;
}

#ifdef VNV_CLEANUP_

/* clang-format off */
#define VNV_LENIENT_BEGIN_                                                                         \
    _Pragma("GCC diagnostic push")                                                                 \
    _Pragma("GCC diagnostic ignored \"-Wconversion\"")                                             \
    _Pragma("GCC diagnostic ignored \"-Wfloat-conversion\"")                                       \
    _Pragma("GCC diagnostic ignored \"-Wsign-conversion\"")                                        \
    _Pragma("GCC diagnostic ignored \"-Wmissing-braces\"")                                         \
    _Pragma("GCC diagnostic ignored \"-Wmissing-field-initializers\"")
/* clang-format on */
#define VNV_LENIENT_END_ _Pragma("GCC diagnostic pop")

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and names. */

#define VNV_SCOPED_(handle_type, handle, end, value)                                               \
    handle_type const handle __attribute__((cleanup(end))) VNV_HANDLE_IS_(handle, value)

/* What a pointer to a member points to: the first element of an array, else the member.
 * VNV_POINT_ converts a member's address through void, so that a packed struct draws no warning. */
#ifdef __cplusplus
extern "C++" {
template <class T> struct vnv_pointee_ {
    typedef T type;
};
template <class T, size_t length> struct vnv_pointee_<T[length]> {
    typedef T type;
};
template <class T> struct vnv_pointee_<T[]> {
    typedef T type;
};
template <class T> static inline T *vnv_point_(volatile void *address)
{
    return static_cast<T *>(const_cast<void *>(address));
}
}
#define VNV_POINT_(pointee, address) vnv_point_<pointee>(address)
#define VNV_POINTEE_(member) typename vnv_pointee_<__typeof__(member)>::type
#else
/* The conditional's type is a pointer to void that is volatile if the member is. */
#define VNV_POINT_(pointee, address) (pointee *)(__typeof__(1 ? (pointee *)0 : (void *)1))address
#define VNV_DECAYED_(member) __typeof__((void)0, member)
#define VNV_POINTEE_(member)                                                                       \
    __typeof__(*__builtin_choose_expr(                                                             \
        __builtin_types_compatible_p(__typeof__(member), VNV_DECAYED_(member)),                    \
        (__typeof__(member) *)0, member))
#endif

#define VNV_WRITE_FIELD_(type, acquire, pointer, handle, field, size)                              \
    VNV_ASSERT_((offsetof(type, field) | VNV_ALIGNOF_(type)) %                                     \
                        VNV_ALIGNOF_(VNV_POINTEE_(VNV_MEMBER_(type, field))) ==                    \
                    0,                                                                             \
                "a pointer to this packed member would be misaligned; use its setter");            \
    VNV_BORROW_(                                                                                   \
        VNV_POINTEE_(VNV_MEMBER_(type, field)) *, pointer,                                         \
        VNV_POINT_(VNV_POINTEE_(VNV_MEMBER_(type, field)),                                         \
                   &acquire((handle), &pointer##_vnv_guard, offsetof(type, field), size)->field))

/* NOLINTEND(bugprone-macro-parentheses) */

#else
#define VNV_LENIENT_BEGIN_
#define VNV_LENIENT_END_
#endif

VNV_QUIET_END_

#endif
