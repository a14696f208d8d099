/* A byte-writable device, at its own offsets. Once a call has failed, nothing is read or written,
 * except to check that the device answers. */
#ifndef VNV_STORE_DEVICE_H
#define VNV_STORE_DEVICE_H

#include "store.h"

/* What a device that holds a heap has at offset 0: the start of the label. */
#define VNV_FIRST_BYTE 0x76U

/* Where an address lies on the device, on side 0 or else on side 1. */
static inline uint32_t vnv_home(const vnv_heap *heap, unsigned side, uint32_t address)
{
    return side ? heap->store.end + address : address;
}

void vnv_device_read(vnv_heap *heap, uint32_t at, void *dst, size_t size);
void vnv_device_write(vnv_heap *heap, uint32_t at, const void *src, size_t size);
void vnv_device_sync(vnv_heap *heap);

/* Some single bytes decide what others mean: a byte of the map, or a record's state. If the write
 * of one has failed or is put off, it is pending, and must reach the device before
 * anything else. */
static inline void vnv_device_set_pending(vnv_heap *heap, uint32_t at, uint8_t value)
{
    heap->store.fram.pending_at = at;
    heap->store.fram.pending_value = value;
}

/* Makes the pending byte durable, if there is one. If that fails, it stays pending. */
void vnv_device_write_pending(vnv_heap *heap);

/* What a bus reads as when nothing drives it. */
static inline bool vnv_is_idle_level(uint8_t byte)
{
    return byte == 0x00 || byte == 0xFF;
}

/* Fails with VNV_ERR_IO, in place of any other failure, unless VNV_FIRST_BYTE can be read. */
void vnv_device_check_answer(vnv_heap *heap);

#endif
