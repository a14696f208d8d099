/* The checkpoints that a program makes itself, and the atomic blocks that hold checkpoints back. */
#include "../cache/swap.h"
#include "gate.h"

static void write_back_and_checkpoint(vnv_heap *heap, vnv_status (*save)(vnv_heap *heap))
{
    vnv_swap_clean_all(heap);
    if (!heap->failure)
        vnv_fail(heap, vnv_make_checkpoint(heap, save));
    vnv_catch(heap, VNV_RESUMED);
    vnv_store_upgrade(heap);
}

vnv_status vnv_commit(vnv_heap *heap)
{
    vnv_status status = vnv_enter(heap);
    if (status != VNV_OK)
        return status;
    if (vnv_hold_back(heap))
        vnv_fail(heap, VNV_DEFERRED);
    else
        write_back_and_checkpoint(heap, heap->on_persist);
    return vnv_leave(heap);
}

vnv_status vnv_close(vnv_heap *heap)
{
    vnv_status status = vnv_enter(heap);
    if (status != VNV_OK)
        return status;
    if (heap->holds || vnv_lines_any_pinned(heap))
        vnv_fail(heap, VNV_ERR_CONFLICT);
    else
        write_back_and_checkpoint(heap, NULL);
    return heap->failure ? vnv_leave(heap) : vnv_leave_closed(heap);
}

void vnv_atomic_begin(vnv_heap *heap)
{
    vnv_check_(heap, vnv_enter(heap));
    vnv_hold_(heap);
    vnv_leave(heap);
}

void vnv_atomic_end(vnv_heap *heap)
{
    vnv_check_(heap, vnv_enter(heap));
    if (heap->holds)
        heap->holds--;
    else
        vnv_fail(heap, VNV_ERR_CONFLICT);
    vnv_leave_hold(heap);
}
