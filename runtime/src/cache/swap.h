/* Swapping: lines in from the store and back, under the dirty limit.
 *
 * In resume mode, power may fail and return at any safe point, and only pinned lines come back.
 * So no pointer to an unpinned line is kept across a use of the store. */
#ifndef VNV_CACHE_SWAP_H
#define VNV_CACHE_SWAP_H

#include "../allocation/table.h"
#include "lines.h"

/* Resume mode logs the header of each pinned line. Room for the runtime's own pins is set aside. */
#define VNV_PIN_COST (VNV_RANGE_OVERHEAD + 16U)
#define VNV_OWN_PINS 3U

/* A chunk's key is its address, rotated. The index goes by a key's low bits, and the addresses of
 * neighbouring chunks are about 128 apart. */
static inline uint32_t vnv_chunk_key(uint32_t address)
{
    return address >> 7 | address << 25;
}

static inline uint32_t vnv_chunk_address(uint32_t key)
{
    return key << 7 | key >> 25;
}

/* Where the bytes of a line belong. */
uint32_t vnv_swap_address(vnv_heap *heap, const vnv_line_ *line);

/* A resident line, pinned and counted as a hit; or NULL. */
vnv_line_ *vnv_swap_hit(vnv_heap *heap, uint32_t key, unsigned type);

/* A new pinned line, with its first `load` bytes read from `address`; NULL on failure. If `load`
 * is 0 there is no safe point between the placing of the line and the return. */
vnv_line_ *vnv_swap_in(vnv_heap *heap, const vnv_line_spec *wanted, uint32_t address, size_t load);

void vnv_swap_write_back(vnv_heap *heap, vnv_line_ *line);

/* Lowers what a persist would log by one line or by the journal. False if that cannot be done. */
bool vnv_swap_clean_one(vnv_heap *heap, bool newest_first);

static inline void vnv_swap_clean_all(vnv_heap *heap)
{
    while (vnv_swap_clean_one(heap, true))
        continue;
}

/* Cleans until `cost` more bytes fit under the dirty limit. */
void vnv_swap_reserve(vnv_heap *heap, uint32_t cost);

/* Cleans until this range of a pinned line fits too, and makes it dirty. `size` is not 0. */
void vnv_swap_make_dirty(vnv_heap *heap, vnv_line_ *line, size_t offset, size_t size);

#endif
