/* Reading and writing any number of bytes. Everything from the allocator up goes through here.
 *
 * Each of these applies the journal first, and then goes in steps with a safe point before each.
 * Addresses may have come from storage, so one outside the store fails with VNV_ERR_DAMAGED. */
#ifndef VNV_ALLOCATION_TRANSFER_H
#define VNV_ALLOCATION_TRANSFER_H

#include "journal.h"

void vnv_read_view(vnv_heap *heap, vnv_view view, uint32_t address, void *dst, uint32_t size);

/* From the working view. */
void vnv_read_bytes(vnv_heap *heap, uint32_t address, void *dst, uint32_t size);

/* 0 if the call has failed. */
uint32_t vnv_read_word(vnv_heap *heap, uint32_t address);

/* A persist or a failure can split these. They are for bytes that nothing refers to yet, or that
 * are dirty in the cache and so would be logged. */
void vnv_write_bytes(vnv_heap *heap, uint32_t address, const void *src, uint32_t size);
void vnv_write_word(vnv_heap *heap, uint32_t address, uint32_t value);
void vnv_write_zeros(vnv_heap *heap, uint32_t address, uint32_t size);

/* From either view to the working one. */
void vnv_copy_bytes(vnv_heap *heap, uint32_t to, vnv_view view, uint32_t from, uint32_t size);

/* How many of `size` bytes at this address come before the next multiple of VNV_STORE_ALIGNMENT. */
static inline uint32_t vnv_aligned_part(uint32_t address, uint32_t size)
{
    return vnv_min(size, VNV_STORE_ALIGNMENT - (address % VNV_STORE_ALIGNMENT));
}

#endif
