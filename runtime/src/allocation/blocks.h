/* The allocator: blocks with boundary tags, on free lists by size.
 *
 *     start                             top                                     end
 *     | anchor | block | block | ... -> |      the gap      <- | entry 2 | entry 1 |
 *
 * Blocks grow up, and the object table (table.h) grows down to meet them. A block goes by the
 * address of its contents, and its extent is all that it takes:
 *
 *                             block
 *            | header         v                                        | footer         |
 *     used   | 2 * size       | contents, padded to 4 and at least 8   | even, a hint   |
 *     free   | 2 * extent + 1 | next | back link | ...                 | 2 * extent + 1 |
 *            |<-------------------------------- extent -------------------------------->|
 *
 * `next` is the next block of its free list, and the back link is the address of the word that
 * points to this one. A free block that is too small for the two is on no list, and waits to be
 * merged with a neighbour. No two free blocks are neighbours, and the last block is not free.
 *
 * On its way between a free list and an owner, a block is in limbo:
 *
 *     free  --take-->  in limbo  --publish-->  owned  --replace or remove-->  in limbo  -->  free
 *
 * At most one block is, and a checkpoint notes which. Whoever needs limbo next frees that block
 * first, so neither a power loss nor a failure can leak it.
 *
 * Callers reserve VNV_JOURNAL_COST of the dirty limit. */
#ifndef VNV_ALLOCATION_BLOCKS_H
#define VNV_ALLOCATION_BLOCKS_H

#include "transfer.h"

#define VNV_SIZE_CLASSES 16U
#define VNV_TAG_SIZE 4U
#define VNV_BLOCK_OVERHEAD (2U * VNV_TAG_SIZE)
#define VNV_MIN_BLOCK_EXTENT 16U
#define VNV_ENTRY_SIZE 8U

/* The anchor: words at the start of the store, each of which points to a block. */
#define VNV_ANCHOR_LOG 0U
#define VNV_ANCHOR_SCHEMA 4U
#define VNV_ANCHOR_FREE_LISTS 8U
#define VNV_ANCHOR_SIZE (VNV_ANCHOR_FREE_LISTS + (4U * VNV_SIZE_CLASSES))

static inline uint32_t vnv_anchor(const vnv_heap *heap, unsigned offset)
{
    return vnv_store_start(heap) + offset;
}

/* The address of the word that points to the first block of a free list. */
static inline uint32_t vnv_free_list(const vnv_heap *heap, unsigned size_class)
{
    return vnv_anchor(heap, VNV_ANCHOR_FREE_LISTS + (4 * size_class));
}

static inline uint32_t vnv_block_header(uint32_t block)
{
    return block - VNV_TAG_SIZE;
}

/* The extent of a used block whose contents have this size. */
uint32_t vnv_block_extent(uint32_t size);

/* The footer of a used block is its owner's to use, but for the lowest bit, which stays 0. */
static inline uint32_t vnv_block_footer(uint32_t block, uint32_t size)
{
    return block + vnv_block_extent(size) - VNV_BLOCK_OVERHEAD;
}

/* The size that a used block was taken with. */
uint32_t vnv_block_size(vnv_heap *heap, uint32_t block);

/* The extent of the free block that the tag at this address belongs to; 0 for a used block. */
uint32_t vnv_block_free_extent(vnv_heap *heap, uint32_t tag);

/* The bytes between the last block and the table. */
static inline uint32_t vnv_blocks_gap(const vnv_heap *heap)
{
    return vnv_store_end(heap) - (heap->space.entry_count * VNV_ENTRY_SIZE) - heap->space.top;
}

/* Writes the anchor of a heap without blocks. */
static inline void vnv_blocks_format(vnv_heap *heap)
{
    heap->space.top = vnv_anchor(heap, VNV_ANCHOR_SIZE);
    vnv_write_zeros(heap, vnv_anchor(heap, 0), VNV_ANCHOR_SIZE);
}

/* Puts a block of `size` bytes in limbo, where it can be filled with plain writes. */
uint32_t vnv_block_take(vnv_heap *heap, uint32_t size);

/* Gives the block in limbo an owner, by making the word at `pointer` refer to it. This stages two
 * words and publishes the journal. The block that it `replaces`, if not 0, goes to limbo. */
bool vnv_block_publish(vnv_heap *heap, uint32_t pointer, uint32_t footer, uint32_t replaces);

/* Frees the block in limbo, if there is one. */
void vnv_block_free_limbo(vnv_heap *heap);

#endif
