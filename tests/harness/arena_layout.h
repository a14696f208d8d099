/* Checks the bytes of an arena against docs/format.md, without the runtime's own code. */
#ifndef ARENA_LAYOUT_H
#define ARENA_LAYOUT_H

#include <stdint.h>

enum { ARENA_FIRST_BLOCK = 88, ARENA_HEADER = 8 };

typedef struct arena_summary {
    uint32_t blocks_in_use;
    uint32_t bytes_in_use; /* these two count headers too */
    uint32_t largest_free;
    uint32_t digest; /* of the blocks in use: where they are, and all their bytes */
} arena_summary;

arena_summary check_arena(const uint8_t *bytes, uint32_t size);

/* The size of the block for so many bytes. */
static inline uint32_t arena_block_size(uint32_t bytes)
{
    return (bytes + ARENA_HEADER + 15) / 16 * 16;
}

#endif
