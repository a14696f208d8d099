/* Following far pointers in the store, without the cache: for collection and migration. */
#ifndef VNV_FAR_TRACING_H
#define VNV_FAR_TRACING_H

#include "parts.h"

#if VNV_HAS_FAR_POINTERS_

typedef struct vnv_stored_object {
    uint32_t handle;
    vnv_entry entry;
    uint32_t size;
} vnv_stored_object;

/* The entry and the size of the object with this ID, in either view. False if there is none. */
bool vnv_stored_object_of(vnv_heap *heap, vnv_view view, uint32_t id, vnv_stored_object *object);

/* The same for the object that an address in the part leads into, or just past. `slot` is its. */
bool vnv_stored_object_at(const vnv_part *part, vnv_view view, uintptr_t address,
                          const vnv_slot *slot, vnv_stored_object *object);

typedef void vnv_word_visitor(void *ctx, uintptr_t word);

/* For bytes of the working view that have no type: visits the word that starts at each of them,
 * unless it is 0. `kind` is VNV_NODE_ARENA_ for a whole arena, whose free room is left out. */
void vnv_visit_words(vnv_heap *heap, unsigned kind, uint32_t address, uint32_t size,
                     vnv_word_visitor *visit, void *ctx);

/* The `trace` of vnv_stored_pointers_. */
void vnv_trace(vnv_keeper_ *keeper, unsigned kind, uint32_t address, uint32_t size);

#endif

#endif
