/* Noting a call's failure, and stopping the program where there is no status to return it in. */
#include "failure.h"

void vnv_fail(vnv_heap *heap, vnv_status status)
{
    if (!heap->failure)
        heap->failure = (uint8_t)status;
}

void vnv_stop(void)
{
    for (;;) {
#if defined(__GNUC__) && !defined(__AVR__) /* where a trap would be a call to abort() */
        __builtin_trap();
#endif
    }
}

void vnv_fault_(vnv_heap *heap, vnv_status status)
{
    if (heap->on_fault)
        heap->on_fault(heap, status);
    vnv_stop();
}

const char *vnv_the_near_callee;

const char *vnv_near_callee(void)
{
    return vnv_the_near_callee ? vnv_the_near_callee : "";
}
