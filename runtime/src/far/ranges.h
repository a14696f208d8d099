/* Ranges: the far addresses of arrays, variables and arenas.
 *
 * They are handed out upwards from the start of a heap's part. Each has room to grow, and the room
 * that it does not use is a gap that catches overruns. A heap that stores no pointers works them
 * out afresh from its schema. Any other keeps them in its range table, so that no update moves one:
 *
 *     | the part's start | the part's size | the next range's start | start | room | ...
 *     |<-------------------------- head -------------------------->|<- a root ->|
 *
 * Each is a word of 8 bytes. Opening fills in what is 0: the head after a format, and the range of
 * a root that a migration has added or has not let keep its range. */
#ifndef VNV_FAR_RANGES_H
#define VNV_FAR_RANGES_H

#include "parts.h"

#if VNV_HAS_FAR_POINTERS_

enum { VNV_PART_START = 0, VNV_PART_SIZE = 8, VNV_NEXT_RANGE = 16 };
enum { VNV_RANGE_START = 0, VNV_RANGE_ROOM = 8 };

/* The room that a range of this size must have. */
static inline uintptr_t vnv_least_room(uint32_t size)
{
    return (uintptr_t)vnv_round_up(size, VNV_CHUNK_TARGET) + VNV_CHUNK_TARGET;
}

/* The room for a new range at `next`. */
uintptr_t vnv_room_for_range(vnv_part *part, uintptr_t next, const vnv_type *type);

/* The part that a range table names. NULL if another heap has it, or if this build has another
 * window. */
vnv_part *vnv_take_stored_part(vnv_heap *heap, uintptr_t start, uintptr_t size);

/* The heap's part, which it is given if it has none; NULL on failure. The heap is entered. */
vnv_part *vnv_ranges_attach(vnv_heap *heap);

/* Takes up the range table that ends at this address, while the heap is being opened. */
void vnv_ranges_bind(vnv_heap *heap, uint32_t table_end);

/* The far pointer to the first byte of a root; 0 for an object or a queue. */
static inline uintptr_t vnv_range_of_root(const vnv_heap *heap, unsigned root)
{
    const vnv_root *entry = &heap->schema->roots[root];
    const bool has_range = heap->schema->types[entry->type].kind == VNV_KIND_ARRAY;
    return has_range ? ((const vnv_range_ *)entry->variable)->far : 0;
}

/* Makes the range that holds this address the part's recent one. False if there is none. */
bool vnv_find_range(vnv_part *part, uintptr_t address);

#endif

#endif
