/* Internal: what generated code calls for variables, spans, far pointers and stored pointers. Only
 * vnv.h includes this. Every error goes to on_fault. */
#ifndef VNV_INTERNAL_FAR_H
#define VNV_INTERNAL_FAR_H

VNV_QUIET_BEGIN_

#include "window.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The variable of a root that is an array, a variable or an arena, in a generated schema. */
typedef struct vnv_range_ {
    uint32_t block;
    uintptr_t far; /* the far pointer to its first byte; 0 until one is needed */
} vnv_range_;

/* ---- Variables, which need no far pointers ------------------------------------------------- */

void vnv_variable_get_(vnv_heap *heap, unsigned root, uint32_t offset, void *dst, size_t size);
void vnv_variable_set_(vnv_heap *heap, unsigned root, uint32_t offset, const void *src,
                       size_t size);

/* As vnv_pin_. It returns where the variable would start, but only the range is there. */
void *vnv_variable_pin_(vnv_heap *heap, unsigned root, size_t offset, size_t size, unsigned mode,
                        vnv_guard *guard, vnv_status *status);

#if VNV_HAS_FAR_POINTERS_

/* ---- Making far pointers ------------------------------------------------------------------- */

/* Gives every range of the heap its far pointer, and returns that of this one. */
uintptr_t vnv_far_attach_(vnv_heap *heap, const vnv_range_ *range);

__attribute__((always_inline)) static inline void *vnv_far_range_(vnv_heap *heap,
                                                                  const vnv_range_ *range)
{
    return (void *)(VNV_LIKELY_(range->far) ? range->far : vnv_far_attach_(heap, range));
}

/* From a handle to the far pointer of its object, and back. NULL stays NULL. A far pointer that is
 * not the start of such an object keeps its value both ways, since container_of() makes those of
 * the head of a list. As a handle it is stale. */
void *vnv_far_of_handle_(vnv_heap *heap, unsigned type, vnv_handle handle);
vnv_handle vnv_handle_of_far_(vnv_heap *heap, unsigned type, const volatile void *pointer);

/* ---- Spans --------------------------------------------------------------------------------- */

void *vnv_span_read_(const volatile void *start, size_t count, size_t size, vnv_guard *guard);
void *vnv_span_write_(const volatile void *start, size_t count, size_t size, vnv_guard *guard);

/* ---- Arenas -------------------------------------------------------------------------------- */

/* Like the C library's, with far pointers into this range. A checkpoint holds all of a call or
 * none. A pointer that is not that of a block in use is the fault VNV_ERR_POINTER. */
void *vnv_arena_malloc_(vnv_heap *heap, const vnv_range_ *range, size_t size);
void *vnv_arena_calloc_(vnv_heap *heap, const vnv_range_ *range, size_t count, size_t size);
void *vnv_arena_realloc_(vnv_heap *heap, const vnv_range_ *range, void *pointer, size_t size);
void vnv_arena_free_(vnv_heap *heap, const vnv_range_ *range, void *pointer);

/* ---- Stored pointers: for the types that have VNV_HAS_POINTERS_ ---------------------------- */

/* Before a copy into the heap: VNV_ERR_POINTER unless each pointer in it can be stored. The offset
 * counts from the start of an object, an array or a variable, and is 0 for a queue's element. */
vnv_status vnv_check_pointers_(vnv_heap *heap, unsigned type, uint32_t offset, const void *src,
                               size_t size);

/* After pinning an object or an element: if the pin writes, its end makes the same check. */
void vnv_watch_pointers_(vnv_guard *guard);

/* Says that a function of a file that is not far takes far pointers all the same. */
#define VNV_TAKES_FAR_(function)                                                                   \
    extern __typeof__(function) vnv_far_##function##_mark_ __attribute__((alias(#function)))

#else

/* Without far pointers, a span can only be of RAM. */
static inline void *vnv_span_read_(const volatile void *start, size_t count, size_t size,
                                   vnv_guard *guard)
{
    (void)count;
    (void)size;
    (void)guard;
    return (void *)(uintptr_t)start;
}

static inline void *vnv_span_write_(const volatile void *start, size_t count, size_t size,
                                    vnv_guard *guard)
{
    return vnv_span_read_(start, count, size, guard);
}

#endif

#ifdef __cplusplus
}
#endif

VNV_QUIET_END_

#endif
