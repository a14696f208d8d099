/* How an array is cut into chunks, and the rules between the guards on its bytes.
 *
 * Guards are on elements, so a chunk has short pins only. The rules are kept by a list of the open
 * guards, heap->element_guards. */
#ifndef VNV_CONTAINERS_ARRAY_H
#define VNV_CONTAINERS_ARRAY_H

#include "../cache/swap.h"

#define VNV_CHUNK_TARGET 128U

/* A chunk of bytes is a multiple of 8 long, so that whatever is kept in it stays aligned. */
static inline uint32_t vnv_elements_per_chunk(const vnv_heap *heap, uint32_t element_size)
{
    const uint32_t quarter_of_cache = UINT32_C(8) * (heap->cache.end / 4U);
    const uint32_t target = vnv_min(VNV_CHUNK_TARGET, quarter_of_cache);
    return element_size < target ? target / element_size : 1;
}

/* Whether a listed guard forbids an access of this mode to these bytes of the store. */
static inline bool vnv_guard_forbids(const vnv_guard *open, uint32_t address, uint32_t size,
                                     unsigned mode)
{
    const uint32_t guarded = vnv_chunk_address(open->line_->key) + open->offset_;
    return ((open->mode_ | mode) & VNV_WRITES_) && guarded < address + size &&
           address < guarded + open->size_;
}

/* Fails with VNV_ERR_CONFLICT if one does. */
void vnv_array_check_guards(vnv_heap *heap, uint32_t address, uint32_t size, unsigned mode);

#endif
