/* The device, at physical addresses.
 *
 * From here up, errors are sticky: the first one of a call stays in heap->failure and turns later
 * transfers into no-ops. So code runs straight on, and checks only before it changes RAM. */
#ifndef VNV_STORE_DEVICE_H
#define VNV_STORE_DEVICE_H

#include "../base/bytes.h"
#include <vnv/vnv.h>

void vnv_fail(vnv_heap *heap, vnv_status status);

/* Forgets the failure if it is `status`, for callers that have another way to go. */
static inline bool vnv_recover(vnv_heap *heap, vnv_status status)
{
    if (heap->failure != status)
        return false;
    heap->failure = VNV_OK;
    return true;
}

void vnv_device_read(vnv_heap *heap, uint32_t at, void *dst, size_t size);
void vnv_device_write(vnv_heap *heap, uint32_t at, const void *src, size_t size);
void vnv_device_sync(vnv_heap *heap);

/* A failed write leaves its bytes unknown. Where one byte decides what others mean, it is owed:
 * nothing else may touch the device until vnv_device_pay() has made it durable. */
static inline void vnv_device_owe(vnv_heap *heap, uint32_t at, uint8_t value)
{
    heap->store.owed_at = at;
    heap->store.owed = value;
}

void vnv_device_pay(vnv_heap *heap);

#endif
