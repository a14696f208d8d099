/* The accessors of variables. They go by offsets, so they also work without far pointers. */
#include "../persist/gate.h"
#include "span.h"

/* Checks that these bytes exist. */
static vnv_bytes find_bytes(vnv_heap *heap, unsigned root, uint32_t offset, size_t size)
{
    const vnv_bytes bytes = vnv_bytes_of_root(heap, root);
    if (offset > bytes.size || size > bytes.size - offset)
        vnv_fail(heap, VNV_ERR_RANGE);
    return bytes;
}

void vnv_variable_get_(vnv_heap *heap, unsigned root, uint32_t offset, void *dst, size_t size)
{
    vnv_check_(heap, vnv_enter(heap));
    const vnv_bytes bytes = find_bytes(heap, root, offset, size);
    vnv_copy_root_bytes(heap, &bytes, offset, dst, size, VNV_READS_);
    vnv_check_(heap, vnv_leave(heap));
}

void vnv_variable_set_(vnv_heap *heap, unsigned root, uint32_t offset, const void *src, size_t size)
{
    vnv_check_(heap, vnv_enter(heap));
    const vnv_bytes bytes = find_bytes(heap, root, offset, size);
    vnv_check_stored(heap, bytes.type, offset, src, size);
    if (vnv_is_written_at_once(heap, &bytes, offset, size)) {
        vnv_copy_root_bytes(heap, &bytes, offset, (void *)src, size, VNV_WRITES_);
        vnv_check_(heap, vnv_leave(heap));
        return;
    }
    vnv_begin_whole(heap);
    vnv_copy_root_bytes(heap, &bytes, offset, (void *)src, size, VNV_WRITES_);
    vnv_leave_whole(heap);
}

/* Returns where the variable would start. */
static uintptr_t pin_part(vnv_heap *heap, unsigned root, size_t offset, size_t size, unsigned mode,
                          vnv_guard *guard)
{
    const vnv_bytes bytes = find_bytes(heap, root, (uint32_t)offset, size == VNV_REST_ ? 0 : size);
    if (size == VNV_REST_)
        size = (size_t)bytes.size - offset;
    if (!size) { /* as for a memset() of nothing: any byte will do */
        offset = 0;
        size = 1;
    }
    /* A copy starts on a multiple of the alignment, so that the variable's start has it too. */
    if (offset + size > vnv_chunk_start(&bytes, (uint32_t)offset) + bytes.chunk_size) {
        size += offset % bytes.align;
        offset -= offset % bytes.align;
    }
    if (!heap->failure)
        vnv_span_open(heap, &bytes, (uint32_t)offset, size, mode, guard);
    if (!guard->data)
        return 0;
    /* Where RAM starts low, that can be address 0, which in a guard would mean that it is closed.
     */
    const uintptr_t start = (uintptr_t)guard->data - offset;
    if (start)
        guard->data = (void *)start;
    return start;
}

void *vnv_variable_pin_(vnv_heap *heap, unsigned root, size_t offset, size_t size, unsigned mode,
                        vnv_guard *guard, vnv_status *status)
{
    uintptr_t start = 0;
    guard->data = NULL;
    vnv_status result = vnv_enter(heap);
    if (result == VNV_OK) {
        start = pin_part(heap, root, offset, size, mode, guard);
        result = vnv_leave(heap);
    }
    if (status)
        *status = result;
    else
        vnv_check_(heap, result);
    return (void *)start;
}
