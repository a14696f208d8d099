/* How errors travel inside the runtime.
 *
 * The first error of a call stays in heap->failure until the call returns it, and turns every later
 * use of the device into a no-op. So code runs straight on after a step that may fail, and looks at
 * heap->failure only before it changes RAM or goes round a loop. The store alone may replace the
 * first error, with VNV_ERR_IO, if it finds that a silent device was the cause. */
#ifndef VNV_BASE_FAILURE_H
#define VNV_BASE_FAILURE_H

#include "assertions.h"

/* For vnv_near_callee(). */
extern const char *vnv_the_near_callee;

/* Does nothing if the call has failed already, or if `status` is VNV_OK. */
void vnv_fail(vnv_heap *heap, vnv_status status);

/* Forgets the failure if it is `status`, for callers that have another way to go. */
static inline bool vnv_catch(vnv_heap *heap, vnv_status status)
{
    if (heap->failure != status)
        return false;
    heap->failure = VNV_OK;
    return true;
}

/* Returns the failure, or VNV_OK, and forgets it. */
static inline vnv_status vnv_take_failure(vnv_heap *heap)
{
    const vnv_status status = (vnv_status)heap->failure;
    heap->failure = VNV_OK;
    return status;
}

#endif
