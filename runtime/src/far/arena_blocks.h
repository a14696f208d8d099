/* The blocks of an arena: finding, splitting and merging them. docs/format.md has the bytes.
 *
 *     | used | filled | 20 lists | block | block | ... | block |   never used, or given back   |
 *     0      4        8          88                            top                           end
 *
 *     a block in use    | size, flags | check | the caller's bytes ...                         |
 *     a free block      | size, flags | check | next | link |          ...          | size + 1 |
 *
 * A free block is on the list for its size, and has blocks in use on both sides. `link` is where
 * the word lies that leads to it. The check depends on the block's offset, and is spoilt when a
 * block in use merges into another, so it tells a block from any other place. Nothing records the
 * end, so the arena can grow.
 *
 * These functions only note changes (arena_words.h). They fail with VNV_ERR_DAMAGED if a word that
 * they rely on is wrong. */
#ifndef VNV_FAR_ARENA_BLOCKS_H
#define VNV_FAR_ARENA_BLOCKS_H

#include "arena_words.h"

#if VNV_HAS_FAR_POINTERS_

/* The sizes of blocks, and the offsets of the caller's bytes, are multiples of the unit. */
#define VNV_ARENA_UNIT 16U
#define VNV_ARENA_HEADER 8U
#define VNV_ARENA_FIRST_BLOCK 88U
#define VNV_ARENA_IN_USE 1U /* among the flags */

/* The second word of the header at this offset, from its first. */
static inline uint32_t vnv_arena_check_of(uint32_t at, uint32_t word)
{
    const uint32_t factor = UINT32_C(0x9E3779B1);
    return ((at * factor) ^ word) * factor;
}

typedef struct vnv_arena {
    uint32_t top;
    uint32_t filled;       /* a bit for each list that is not empty */
    vnv_arena_pair stored; /* the arena's first words, as the call found them */
    vnv_arena_words words;
} vnv_arena;

typedef struct vnv_arena_block {
    uint32_t at;
    uint32_t size; /* with the header */
    uint32_t flags;
} vnv_arena_block;

/* Starts and ends a call on the arena of this size at this far address. The second leaves the
 * heap, as vnv_arena_apply_and_leave() does. */
void vnv_arena_begin(vnv_arena *arena, uintptr_t start, uint32_t size);
void vnv_arena_end(vnv_arena *arena);

/* The block in use that a pointer was handed out for; else it fails with VNV_ERR_POINTER. */
vnv_arena_block vnv_arena_block_of(vnv_arena *arena, uintptr_t pointer);

/* The offset of a new block of this size, or 0 if no free room is that large. Until the changes
 * are made, its first 8 bytes after the header and its last 4 may still be a free block's words. */
uint32_t vnv_arena_take(vnv_arena *arena, uint32_t size);

/* False if the block would have to move. */
bool vnv_arena_resize(vnv_arena *arena, const vnv_arena_block *block, uint32_t size);

void vnv_arena_release(vnv_arena *arena, const vnv_arena_block *block);

#endif

#endif
