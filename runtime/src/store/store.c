/* What every kind of store shares: bounds, and cutting transfers into steps. */
#include "store.h"
#include "fram.h"

void vnv_store_attach(vnv_heap *heap, const vnv_storage *storage)
{
    heap->store.storage = *storage;
    heap->store.ops = &vnv_fram_store;
    vnv_store(heap)->lay_out(heap);
}

bool vnv_store_contains(const vnv_heap *heap, uint32_t address, uint32_t size)
{
    return address >= heap->store.start && address <= heap->store.end &&
           size <= heap->store.end - address;
}

static size_t step_size(uint32_t address, uint32_t left)
{
    return (size_t)vnv_min(left, VNV_PAGE_SIZE - (address % VNV_PAGE_SIZE));
}

void vnv_store_read(vnv_heap *heap, vnv_view view, uint32_t address, void *dst, uint32_t size)
{
    if (!vnv_store_contains(heap, address, size))
        vnv_fail(heap, VNV_ERR_DAMAGED);
    for (uint32_t done = 0; done < size && !heap->failure;) {
        const size_t step = step_size(address + done, size - done);
        vnv_store_safe_point(heap);
        vnv_store(heap)->read(heap, view, address + done, (uint8_t *)dst + done, step);
        done += (uint32_t)step;
    }
}

void vnv_store_write(vnv_heap *heap, uint32_t address, const void *src, uint32_t size)
{
    if (!vnv_store_contains(heap, address, size))
        vnv_fail(heap, VNV_ERR_DAMAGED);
    for (uint32_t done = 0; done < size && !heap->failure;) {
        const size_t step = step_size(address + done, size - done);
        vnv_store_safe_point(heap);
        vnv_store(heap)->write(heap, address + done, (const uint8_t *)src + done, step);
        done += (uint32_t)step;
    }
}

void vnv_store_end_watch(vnv_heap *heap)
{
    if (heap->store.watch != VNV_NOT_WATCHED)
        vnv_store(heap)->check_answer(heap);
    heap->store.watch = VNV_NOT_WATCHED;
}
