/* Bytes, words and copies, on top of the journal and the store. */
#include "transfer.h"

static size_t step_size(uint32_t address, uint32_t left)
{
    return (size_t)vnv_min(left, VNV_PAGE_SIZE - (address % VNV_PAGE_SIZE));
}

void vnv_read_view(vnv_heap *heap, vnv_view view, uint32_t address, void *dst, uint32_t size)
{
    if (heap->published)
        vnv_journal_apply(heap);
    if (!vnv_store_contains(heap, address, size))
        vnv_fail(heap, VNV_ERR_DAMAGED);
    for (uint8_t *bytes = dst; size && !heap->failure;) {
        vnv_store_safe_point(heap);
        const size_t step = step_size(address, size);
        vnv_store(heap)->read(heap, view, address, bytes, step);
        address += (uint32_t)step;
        bytes += step;
        size -= (uint32_t)step;
    }
}

void vnv_read_bytes(vnv_heap *heap, uint32_t address, void *dst, uint32_t size)
{
    vnv_read_view(heap, VNV_WORKING, address, dst, size);
}

void vnv_write_bytes(vnv_heap *heap, uint32_t address, const void *src, uint32_t size)
{
    if (heap->published)
        vnv_journal_apply(heap);
    if (!vnv_store_contains(heap, address, size))
        vnv_fail(heap, VNV_ERR_DAMAGED);
    for (const uint8_t *bytes = src; size && !heap->failure;) {
        vnv_store_safe_point(heap);
        const size_t step = step_size(address, size);
        vnv_store(heap)->write(heap, address, bytes, step);
        address += (uint32_t)step;
        bytes += step;
        size -= (uint32_t)step;
    }
}

uint32_t vnv_read_word(vnv_heap *heap, uint32_t address)
{
    uint8_t bytes[4] = {0};
    vnv_read_view(heap, VNV_WORKING, address, bytes, 4);
    return heap->failure ? 0 : vnv_get32(bytes);
}

void vnv_write_word(vnv_heap *heap, uint32_t address, uint32_t value)
{
    uint8_t bytes[4];
    vnv_put32(bytes, value);
    vnv_write_bytes(heap, address, bytes, 4);
}

void vnv_write_zeros(vnv_heap *heap, uint32_t address, uint32_t size)
{
    const uint8_t zeros[VNV_STORE_ALIGNMENT] = {0};
    for (uint32_t done = 0; done < size && !heap->failure;) {
        const uint32_t part = vnv_aligned_part(address + done, size - done);
        vnv_write_bytes(heap, address + done, zeros, part);
        done += part;
    }
}

void vnv_copy_bytes(vnv_heap *heap, uint32_t to, vnv_view view, uint32_t from, uint32_t size)
{
    uint8_t bytes[VNV_STORE_ALIGNMENT];
    for (uint32_t done = 0; done < size && !heap->failure;) {
        const uint32_t part = vnv_aligned_part(to + done, size - done);
        vnv_read_view(heap, view, from + done, bytes, part);
        vnv_write_bytes(heap, to + done, bytes, part);
        done += part;
    }
}
