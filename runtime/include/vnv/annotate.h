/* The annotations that turn a C header into a schema; see docs/schemas.md.
 *
 *   VNV_DECLARE(node);                   declares node_handle, for use inside the schema
 *   struct VNV_OBJECT node { ... };      a type whose objects live in the heap
 *   uint8_t ttl VNV_DEFAULT(64);         what a member holds in a new object; any C initialiser
 *   uint32_t dst VNV_WAS(dest, to);      earlier names, so that stored values survive a rename
 *   VNV_ROOT(node, first);               an object that always exists, under this name
 *   VNV_ARRAY(int16_t, grid, 100, 200);  an array that may be far larger than RAM
 *   VNV_VARIABLE(uint32_t, boots);       one value of any size
 *   VNV_ARENA(pool, 60000);              bytes for pool_malloc() and pool_free()
 *   VNV_QUEUE(reading, outbox);          a double-ended queue of values
 *
 * VNV_DEFAULT can also follow an array or a variable.
 *
 * Only vnvgen reads them. For your compiler they declare no data and change no layout.
 */
#ifndef VNV_ANNOTATE_H
#define VNV_ANNOTATE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* With VNV_PARSE_VIEW, for editors and linters, a handle is a pointer to its object. Otherwise it
 * points to an incomplete struct. The generated header repeats the typedef, which C99 allows only
 * as an extension, so the warning about that is turned off. */
#if defined(VNV_PARSE_VIEW)
#define VNV_DECLARE(type) typedef struct type *type##_handle
#elif defined(__clang__)
/* clang-format off */
#define VNV_DECLARE(type)                                                                          \
    _Pragma("clang diagnostic push")                                                               \
    _Pragma("clang diagnostic ignored \"-Wtypedef-redefinition\"")                                 \
    typedef struct type##_ref_ *type##_handle;                                                     \
    _Pragma("clang diagnostic pop")                                                                \
    struct type##_ref_
/* clang-format on */
#elif defined(__GNUC__)
#define VNV_DECLARE(type) __extension__ typedef struct type##_ref_ *type##_handle
#else
#define VNV_DECLARE(type) typedef struct type##_ref_ *type##_handle
#endif

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and names. */
#ifdef VNV_READING_SCHEMA_

/* vnvgen defines VNV_READING_SCHEMA_, and finds each annotation as an attribute that holds text. A
 * value is in that text twice: with its macros expanded, and as it was written. */
#define VNV_EXPANDED_(...) VNV_QUOTED_(__VA_ARGS__)
#define VNV_QUOTED_(...) #__VA_ARGS__
#define VNV_NOTE_(text) __attribute__((annotate("vnv_" text)))
#define VNV_OBJECT VNV_NOTE_("object:")
#define VNV_DEFAULT(...) VNV_NOTE_("default:" VNV_EXPANDED_(__VA_ARGS__) "\n" #__VA_ARGS__)
#define VNV_WAS(...) VNV_NOTE_("was:" #__VA_ARGS__)
#define VNV_ROOT(type, name) extern char vnv_place_##name VNV_NOTE_("root:" VNV_EXPANDED_(type))
#define VNV_QUEUE(type, name) extern type vnv_place_##name VNV_NOTE_("queue:")
#define VNV_ARRAY(type, name, ...)                                                                 \
    static const long long vnv_lengths_##name[] = {__VA_ARGS__};                                   \
    extern type vnv_place_##name VNV_NOTE_("array:" VNV_EXPANDED_(__VA_ARGS__) "\n" #__VA_ARGS__)
#define VNV_ARENA(name, size)                                                                      \
    static const long long vnv_lengths_##name[] = {size};                                          \
    extern uint8_t vnv_place_##name VNV_NOTE_("arena:" VNV_EXPANDED_(size) "\n" #size)
/* A parameter takes any name of a type, also char[16], and keeps it as it was written. */
#define VNV_VARIABLE(type, name)                                                                   \
    typedef void vnv_type_of_##name(int, type);                                                    \
    extern __typeof__(type) vnv_place_##name VNV_NOTE_("variable:")

#else

#define VNV_OBJECT
#define VNV_DEFAULT(...)
#define VNV_WAS(...)
#define VNV_ROOT(type, name) struct vnv_place_##name
#define VNV_QUEUE(type, name) struct vnv_place_##name
#define VNV_ARRAY(type, name, ...) struct vnv_place_##name
#define VNV_ARENA(name, size) struct vnv_place_##name
#define VNV_VARIABLE(type, name) struct vnv_place_##name

#endif
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
