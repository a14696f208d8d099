/* Watching for a device that falls silent while a heap is opened or woken.
 *
 * A bus that nothing drives reads as 00 or FF, and reports no error. A write that went by such a
 * reading of the map could land on the last checkpoint. So a watch stands between the heap and its
 * storage. After a read that ends in one of these bytes, it lets a write through only if the
 * label's first byte still reads right. An open heap has no watch, and pays nothing for it. */
#ifndef VNV_STORE_WATCH_H
#define VNV_STORE_WATCH_H

#include "device.h"

#define VNV_FIRST_BYTE 0x76U

typedef struct vnv_watch {
    vnv_storage storage;
    vnv_heap *heap;
    bool is_in_doubt;
} vnv_watch;

static inline bool vnv_is_idle_level(uint8_t byte)
{
    return byte == 0x00 || byte == 0xFF;
}

/* All of these need a label on the device. */
void vnv_watch_begin(vnv_watch *watch, vnv_heap *heap);

/* If the device is silent, VNV_ERR_IO replaces any failure that this has caused. */
void vnv_check_answer(vnv_heap *heap);

static inline void vnv_watch_end(vnv_watch *watch)
{
    watch->heap->store.storage = watch->storage;
    vnv_check_answer(watch->heap);
}

#endif
