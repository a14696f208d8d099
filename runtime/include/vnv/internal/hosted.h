/* Internal: the default on_fault of generated code. With an operating system it explains the fault
 * and aborts. On bare metal there is none, so the heap stays in .bss and stdio is not linked. */
#ifndef VNV_INTERNAL_HOSTED_H
#define VNV_INTERNAL_HOSTED_H

#include "../vnv.h"

#if __STDC_HOSTED__ &&                                                                             \
    (defined(__linux__) || defined(__unix__) || defined(__APPLE__) || defined(_WIN32))

#include <stdio.h>
#include <stdlib.h>

VNV_NORETURN_ static inline void vnv_explain_and_abort_(vnv_heap *heap_, vnv_status status_)
{
    (void)heap_;
    if (status_ == VNV_ERR_NOT_FAR)
        (void)fprintf(stderr, "vnv: %s: %s\n", vnv_near_callee(), vnv_strerror(status_));
    else
        (void)fprintf(stderr, "vnv: %s\n", vnv_strerror(status_));
    abort();
}

#define VNV_IS_HOSTED_ 1
#define VNV_DEFAULT_ON_FAULT_ vnv_explain_and_abort_
#define VNV_HEAP_INITIALISER_ = {.on_fault = vnv_explain_and_abort_}

#else

#define VNV_IS_HOSTED_ 0
#define VNV_DEFAULT_ON_FAULT_ NULL
#define VNV_HEAP_INITIALISER_

#endif

#endif
