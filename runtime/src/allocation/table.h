/* The object table: from an object's number to its block, type and generation.
 *
 * A handle is the number with as much of the generation above it as fits. Numbers start at 1. */
#ifndef VNV_ALLOCATION_TABLE_H
#define VNV_ALLOCATION_TABLE_H

#include "blocks.h"

/* A host tool that lays out an image for a target with 16-bit pointers overrides this. */
#ifndef VNV_HANDLE_BITS_
#define VNV_HANDLE_BITS_ (UINTPTR_MAX > 0xFFFF ? 32 : 16)
#endif

/* The second word of an entry. */
#define VNV_ENTRY_TYPE UINT32_C(0x7FF)
#define VNV_ENTRY_ROOT UINT32_C(0x800)
#define VNV_GENERATION_SHIFT 12U

typedef struct vnv_entry {
    uint32_t block; /* of an unused entry: the next unused one times two, plus one */
    uint32_t label;
} vnv_entry;

static inline bool vnv_entry_is_used(vnv_entry entry)
{
    return !(entry.block & 1);
}

static inline uint32_t vnv_entry_at(const vnv_heap *heap, uint32_t id)
{
    return heap->store.half - (id * VNV_ENTRY_SIZE);
}

static inline uint32_t vnv_handle_id(const vnv_heap *heap, uint32_t handle)
{
    return handle & ((UINT32_C(1) << heap->store.id_bits) - 1);
}

static inline uint32_t vnv_handle_of(const vnv_heap *heap, uint32_t id, uint32_t label)
{
    return (label >> VNV_GENERATION_SHIFT << heap->store.id_bits | id) &
           UINT32_MAX >> (32 - VNV_HANDLE_BITS_);
}

/* Splits handles into number and generation, by the size of the store. */
void vnv_table_init(vnv_heap *heap);

vnv_entry vnv_table_entry(vnv_heap *heap, uint32_t id);

/* The entry of a live object of this type; anything else fails. */
vnv_entry vnv_table_resolve(vnv_heap *heap, uint32_t handle, unsigned type);

/* Makes sure of an unused entry, and puts a block in limbo for it. Returns the handle that the
 * object will have once vnv_table_add() has published it. */
uint32_t vnv_table_prepare(vnv_heap *heap, uint32_t size);

/* Both publish the journal, with three and two words of their own. `type` may have
 * VNV_ENTRY_ROOT. Call vnv_block_free_limbo() before staging anything for a removal. */
bool vnv_table_add(vnv_heap *heap, uint32_t handle, uint32_t type);
bool vnv_table_remove(vnv_heap *heap, uint32_t id, vnv_entry entry);

#endif
