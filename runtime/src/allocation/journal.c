#include "journal.h"

void vnv_transfer(vnv_heap *heap, uint32_t address, void *bytes, uint32_t size_and_direction)
{
    for (unsigned i = 0; i < heap->journaled && !heap->failure; i++) {
        vnv_store_safe_point(heap);
        vnv_store_step(heap, heap->journal[i].address, heap->journal[i].value,
                       4 | VNV_STORE_WRITES);
    }
    if (!heap->failure)
        heap->journaled = 0;

    const uint32_t direction = size_and_direction & VNV_STORE_WRITES;
    uint32_t left = size_and_direction - direction;
    if (!vnv_store_contains(heap, address, left))
        vnv_fail(heap, VNV_ERR_DAMAGED);
    while (left && !heap->failure) {
        vnv_store_safe_point(heap);
        const uint32_t part = vnv_min(left, VNV_PAGE_SIZE - (address % VNV_PAGE_SIZE));
        vnv_store_step(heap, address, bytes, part | direction);
        address += part;
        bytes = (uint8_t *)bytes + part;
        left -= part;
    }
}

void vnv_journal_apply(vnv_heap *heap)
{
    if (heap->journaled)
        vnv_transfer(heap, heap->store.first, NULL, 0);
}

void vnv_journal_stage(vnv_heap *heap, uint32_t address, uint32_t value)
{
    vnv_journal_apply(heap);
    /* Checked now, since a published word must be one that a single step can apply. */
    if (address % 4 || !vnv_store_contains(heap, address, 4))
        vnv_fail(heap, VNV_ERR_DAMAGED);
    if (heap->failure)
        return;
    heap->journal[heap->staged].address = address;
    vnv_put32(heap->journal[heap->staged++].value, value);
}

bool vnv_journal_publish(vnv_heap *heap)
{
    if (!heap->failure)
        heap->journaled = heap->staged;
    heap->staged = 0;
    return !heap->failure;
}

void vnv_copy_bytes(vnv_heap *heap, uint32_t to, uint32_t from, uint32_t size)
{
    uint8_t bytes[VNV_CHUNK_SIZE] = {0};
    uint32_t done = 0;
    while (done < size && !heap->failure) {
        uint32_t part = vnv_min(size - done, VNV_CHUNK_SIZE - ((to + done) % VNV_CHUNK_SIZE));
        if (from)
            vnv_read_bytes(heap, from + done, bytes, part);
        vnv_write_bytes(heap, to + done, bytes, part);
        done += part;
    }
}

uint32_t vnv_read_word(vnv_heap *heap, uint32_t address)
{
    uint8_t bytes[4] = {0};
    vnv_read_bytes(heap, address, bytes, 4);
    return heap->failure ? 0 : vnv_get32(bytes);
}

void vnv_write_word(vnv_heap *heap, uint32_t address, uint32_t value)
{
    uint8_t bytes[4];
    vnv_put32(bytes, value);
    vnv_write_bytes(heap, address, bytes, 4);
}
