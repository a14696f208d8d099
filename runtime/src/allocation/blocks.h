/* The allocator: blocks with boundary tags, on free lists by size.
 *
 * Blocks grow up from the anchor, and the object table grows down to meet them. A block goes by
 * the address of its contents. On its way between a free list and an owner it is in limbo, and a
 * checkpoint records that, so no power loss can leak it. Callers reserve VNV_JOURNAL_COST of the
 * dirty limit. */
#ifndef VNV_ALLOCATION_BLOCKS_H
#define VNV_ALLOCATION_BLOCKS_H

#include "journal.h"

#define VNV_SIZE_CLASSES 16U
#define VNV_BLOCK_OVERHEAD 8U
#define VNV_MIN_BLOCK_SPAN 16U
#define VNV_ENTRY_SIZE 8U

/* The anchor: words at the start of the store. */
#define VNV_ANCHOR_LOG 0U
#define VNV_ANCHOR_SCHEMA 4U
#define VNV_ANCHOR_FREE_LISTS 8U
#define VNV_ANCHOR_SIZE (VNV_ANCHOR_FREE_LISTS + (4U * VNV_SIZE_CLASSES))

/* The bytes that a block takes, tags included. */
uint32_t vnv_block_span(uint32_t size);

/* The size that a used block was taken with. */
uint32_t vnv_block_size(vnv_heap *heap, uint32_t block);

/* The span of the free block that the tag at this address belongs to; 0 for a used block. */
uint32_t vnv_block_free_span(vnv_heap *heap, uint32_t tag);

/* The last word of a used block is its owner's to use, but for the lowest bit, which stays 0. */
static inline uint32_t vnv_block_footer(uint32_t block, uint32_t size)
{
    return block + vnv_block_span(size) - VNV_BLOCK_OVERHEAD;
}

/* The bytes between the last block and the table. */
static inline uint32_t vnv_blocks_gap(const vnv_heap *heap)
{
    return heap->store.half - (heap->space.slots * VNV_ENTRY_SIZE) - heap->space.top;
}

/* Puts a block of `size` bytes in limbo, where it can be filled with plain writes. */
uint32_t vnv_block_take(vnv_heap *heap, uint32_t size);

/* Publishes the journal, with the block in limbo as what the word at `pointer` refers to. The
 * block that it `replaces`, if any, goes to limbo. */
bool vnv_block_publish(vnv_heap *heap, uint32_t pointer, uint32_t footer, uint32_t replaces);

/* Frees the block in limbo, if there is one. */
void vnv_block_free_limbo(vnv_heap *heap);

#endif
