/* The store: a byte space in which nothing that the last checkpoint owns is overwritten.
 *
 * Every chunk has a home in each half of the device, and one bit of the map says which is current.
 * The map's nodes have two homes as well, up to a root that the checkpoint record holds. A chunk
 * whose working bit differs from its committed bit has moved since the checkpoint, and is written
 * in place. After a power loss the committed root is all there is to recover. */
#ifndef VNV_STORE_STORE_H
#define VNV_STORE_STORE_H

#include "device.h"

#define VNV_CHUNK_SIZE 32U
#define VNV_PAGE_SIZE 256U
#define VNV_MAP_AT 80U

/* Sets the geometry for a device whose halves have `half` bytes. */
void vnv_store_init(vnv_heap *heap, uint32_t half);

static inline uint32_t vnv_store_home(const vnv_heap *heap, unsigned side, uint32_t address)
{
    return side ? heap->store.half + address : address;
}

static inline void vnv_store_safe_point(vnv_heap *heap)
{
    if (heap->safe_point)
        heap->safe_point(heap);
}

bool vnv_store_contains(const vnv_heap *heap, uint32_t address, uint32_t size);

/* Added to a size, as the direction. A fifth argument would cost each caller a larger frame. */
#define VNV_STORE_WRITES UINT32_C(0x80000000)

/* Reads or writes bytes that the store contains, and that lie in one page. */
void vnv_store_step(vnv_heap *heap, uint32_t address, uint8_t *bytes, uint32_t size_and_direction);

#endif
