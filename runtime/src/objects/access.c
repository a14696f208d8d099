/* Reading, writing and pinning an object. Generated code comes here when its inline hit fails. */
#include "../cache/loans.h"
#include "../cache/pins.h"
#include "../persist/gate.h"
#include "objects.h"

static vnv_status copy(vnv_heap *heap, unsigned type, vnv_handle handle, const vnv_access *access)
{
    vnv_status status = vnv_enter(heap);
    if (status != VNV_OK)
        return status;
    const uint32_t key = vnv_object_key(heap, type, handle);
    if (access->size == VNV_REST_)
        vnv_fail(heap, VNV_ERR_RANGE);
    const size_t overwritten = access->mode == VNV_WRITES_ && !access->offset ? access->size : 0;
    vnv_pin_copy(heap, vnv_object_fetch(heap, type, key, overwritten), access);
    return vnv_leave(heap);
}

vnv_status vnv_read(vnv_heap *heap, unsigned type, vnv_handle handle, size_t offset, void *dst,
                    size_t size)
{
    return copy(heap, type, handle, &(vnv_access){offset, size, VNV_READS_, dst});
}

vnv_status vnv_write(vnv_heap *heap, unsigned type, vnv_handle handle, size_t offset,
                     const void *src, size_t size)
{
    return copy(heap, type, handle, &(vnv_access){offset, size, VNV_WRITES_, (void *)src});
}

void vnv_get_slow_(vnv_heap *heap, unsigned type, vnv_handle handle, size_t offset, void *dst,
                   size_t size)
{
    vnv_check_(heap, copy(heap, type, handle, &(vnv_access){offset, size, VNV_READS_, dst}));
}

void vnv_set_slow_(vnv_heap *heap, unsigned type, vnv_handle handle, size_t offset, const void *src,
                   size_t size)
{
    const vnv_access access = {offset, size, VNV_WRITES_, (void *)src};
    vnv_check_(heap, copy(heap, type, handle, &access));
}

uintptr_t vnv_get_word_slow_(vnv_heap *heap, unsigned type, vnv_handle handle, size_t offset,
                             size_t size)
{
    uintptr_t word = 0;
    vnv_check_(heap, copy(heap, type, handle, &(vnv_access){offset, size, VNV_READS_, &word}));
    return word;
}

void vnv_set_word_slow_(vnv_heap *heap, unsigned type, vnv_handle handle, size_t offset,
                        uintptr_t word, size_t size)
{
    vnv_check_(heap, copy(heap, type, handle, &(vnv_access){offset, size, VNV_WRITES_, &word}));
}

vnv_line_ *vnv_pin_slow_(vnv_heap *heap, unsigned type, vnv_handle handle, size_t offset,
                         size_t size, unsigned mode, vnv_status *status)
{
    vnv_line_ *line = NULL;
    vnv_status result = vnv_enter(heap);
    if (result == VNV_OK) {
        line = vnv_object_fetch(heap, type, vnv_object_key(heap, type, handle), 0);
        line = vnv_pin_keep(heap, line, &(vnv_access){offset, size, mode, NULL});
        if (line)
            vnv_loan_begin(heap, line, 0, offset, size, mode);
        result = vnv_leave(heap);
    }
    if (status)
        *status = result;
    else
        vnv_check_(heap, result);
    return line;
}

void vnv_unpin_slow_(vnv_heap *heap, vnv_line_ *line, unsigned mode)
{
    vnv_check_(heap, vnv_enter(heap));
    vnv_loan_end(heap, line, 0, mode);
    vnv_pin_end(heap, line, mode);
    vnv_leave_hold(heap);
}

static vnv_status acquire(vnv_heap *heap, unsigned type, vnv_handle handle, unsigned mode,
                          vnv_guard *guard)
{
    vnv_status status;
    vnv_line_ *line = vnv_pin_slow_(heap, type, handle, 0, VNV_REST_, mode, &status);
    *guard = (vnv_guard){
        line ? vnv_line_data_(line) : NULL, heap, line, NULL, NULL, 0, 0, (uint8_t)mode};
    return status;
}

vnv_status vnv_acquire_read(vnv_heap *heap, unsigned type, vnv_handle handle, vnv_guard *guard)
{
    return acquire(heap, type, handle, VNV_GUARD_ | VNV_READS_, guard);
}

vnv_status vnv_acquire_write(vnv_heap *heap, unsigned type, vnv_handle handle, vnv_guard *guard)
{
    return acquire(heap, type, handle, VNV_GUARD_ | VNV_WRITES_, guard);
}
