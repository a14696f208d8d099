/* The journal: changes to several words of the store that take effect together.
 *
 * Words are staged, then published in RAM at one stroke. They reach the store with its next use,
 * and a persist before then logs them. So bookkeeping has a safe point at every step, and can be
 * taken up again after a device error. Higher layers reach the store only through here. */
#ifndef VNV_ALLOCATION_JOURNAL_H
#define VNV_ALLOCATION_JOURNAL_H

#include "../store/store.h"

/* What a persist logs for one word, and for a full journal. */
#define VNV_WORD_COST (VNV_RANGE_OVERHEAD + 4U)
#define VNV_JOURNAL_COST (VNV_JOURNAL_WORDS_ * VNV_WORD_COST)

/* Reads do not see a word until it is published. */
void vnv_journal_stage(vnv_heap *heap, uint32_t address, uint32_t value);

/* False, and nothing happens, if the call has failed. Otherwise the caller changes whatever in RAM
 * belongs to these words before it uses the store again. */
bool vnv_journal_publish(vnv_heap *heap);

void vnv_journal_apply(vnv_heap *heap);

/* Applies the journal first. Goes in steps of at most a page, with a safe point before each. */
void vnv_transfer(vnv_heap *heap, uint32_t address, void *bytes, uint32_t size_and_direction);

VNV_NO_FRAME void vnv_read_bytes(vnv_heap *heap, uint32_t address, void *dst, uint32_t size)
{
    vnv_transfer(heap, address, dst, size);
}

VNV_NO_FRAME void vnv_write_bytes(vnv_heap *heap, uint32_t address, const void *src, uint32_t size)
{
    vnv_transfer(heap, address, (void *)src, size | VNV_STORE_WRITES);
}

/* Writes zeros if `from` is 0. */
void vnv_copy_bytes(vnv_heap *heap, uint32_t to, uint32_t from, uint32_t size);

/* 0 if the call has failed. */
uint32_t vnv_read_word(vnv_heap *heap, uint32_t address);

/* Bypasses the journal: for bytes that nothing refers to yet. */
void vnv_write_word(vnv_heap *heap, uint32_t address, uint32_t value);

#endif
