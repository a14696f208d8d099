/* Assertions of the core's own invariants. They are compiled out unless VNV_ASSERTIONS is defined.
 *
 * One that fails shows a fault of vnv itself, or that the program has overwritten the heap's struct
 * or its cache. A bad argument or damaged storage is never asserted against: it gets a status. */
#ifndef VNV_BASE_ASSERTIONS_H
#define VNV_BASE_ASSERTIONS_H

#include <vnv/vnv.h>

/* Stops the program, at a place that a debugger shows. */
VNV_NORETURN_ void vnv_stop(void);

#ifndef VNV_ASSERTIONS
/* Still compiled, so that a condition cannot go stale, but never evaluated. */
#define VNV_ASSERT(condition) ((void)(0 && (condition)))
#else

#include <vnv/internal/hosted.h>

#if VNV_IS_HOSTED_
VNV_NORETURN_ static inline void vnv_assertion_failed(const char *file, int line, const char *text)
{
    (void)fprintf(stderr, "%s:%d: vnv's assertion failed: %s\n", file, line, text);
    abort();
}
#define VNV_ASSERT(condition)                                                                      \
    ((condition) ? (void)0 : vnv_assertion_failed(__FILE__, __LINE__, #condition))
#else
#define VNV_ASSERT(condition) ((condition) ? (void)0 : vnv_stop())
#endif

#endif

#endif
