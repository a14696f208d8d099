/* The object table: from an object's number, its ID, to its block, type and generation.
 *
 *     a used entry      | block                        | generation | root | type |
 *     an unused entry   | 2 * the next unused ID + 1   | generation |             |
 *                                                      |<--------- info --------->|
 *
 * A handle is the ID with as much of the generation above it as fits. IDs start at 1. Deleting an
 * object raises the generation, which makes its handles stale. */
#ifndef VNV_ALLOCATION_TABLE_H
#define VNV_ALLOCATION_TABLE_H

#include "blocks.h"

/* The parts of `info`. */
#define VNV_ENTRY_TYPE UINT32_C(0x7FF)
#define VNV_ENTRY_ROOT UINT32_C(0x800)
#define VNV_GENERATION_SHIFT 12U

typedef struct vnv_entry {
    uint32_t block;
    uint32_t info;
} vnv_entry;

static inline bool vnv_entry_is_used(vnv_entry entry)
{
    return !(entry.block & 1);
}

static inline uint32_t vnv_entry_at(const vnv_heap *heap, uint32_t id)
{
    return vnv_store_end(heap) - (id * VNV_ENTRY_SIZE);
}

static inline uint32_t vnv_handle_id(const vnv_heap *heap, uint32_t handle)
{
    return handle & ((UINT32_C(1) << heap->id_bits) - 1);
}

static inline uint32_t vnv_handle_of(const vnv_heap *heap, uint32_t id, uint32_t info)
{
    return (info >> VNV_GENERATION_SHIFT << heap->id_bits | id) &
           UINT32_MAX >> (32 - VNV_HANDLE_BITS_);
}

/* Works out from the size of the store how a handle is split into ID and generation. */
void vnv_table_init(vnv_heap *heap);

/* An ID outside the table gives an unused entry. */
vnv_entry vnv_table_entry(vnv_heap *heap, uint32_t id);

/* The block of an entry that is known to exist. This reads fewer bytes than the whole entry has. */
uint32_t vnv_table_block(vnv_heap *heap, uint32_t id);

/* The entry of a live object of this type; anything else fails. */
vnv_entry vnv_table_resolve(vnv_heap *heap, uint32_t handle, unsigned type);

/* Makes sure of an unused entry, and puts a block in limbo for it. Returns the handle that the
 * object will have once vnv_table_add() has published it. */
uint32_t vnv_table_prepare(vnv_heap *heap, uint32_t size);

/* Stages three words and publishes the journal. `type` may have VNV_ENTRY_ROOT. */
bool vnv_table_add(vnv_heap *heap, uint32_t handle, uint32_t type);

/* Stages two words and publishes the journal. The object's block goes to limbo, so call
 * vnv_block_free_limbo() first, before staging anything. */
bool vnv_table_remove(vnv_heap *heap, uint32_t id, vnv_entry entry);

#endif
