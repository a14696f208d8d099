/* Objects, as the table and the cache together make them. Callers have entered the heap. */
#ifndef VNV_OBJECTS_OBJECTS_H
#define VNV_OBJECTS_OBJECTS_H

#include "../cache/swap.h"

/* The handle as a number. Fails unless `type` is a type of objects. */
uint32_t vnv_object_key(vnv_heap *heap, unsigned type, vnv_handle handle);

/* Writes the defaults of a type to `size` bytes of the store. */
void vnv_object_write_defaults(vnv_heap *heap, const vnv_type *type, uint32_t block, uint32_t size);

/* The first step in making an object: finds it a table entry and a block, and returns the handle
 * that it will have. The block is in limbo, so a failure or a power loss from here on leaks
 * nothing. */
uint32_t vnv_object_prepare(vnv_heap *heap, uint32_t size);

/* The second step: gives the object its defaults, and adds it to the table. Returns `key`, or 0 on
 * failure. `type` may have VNV_ENTRY_ROOT. */
uint32_t vnv_object_add(vnv_heap *heap, uint32_t key, uint32_t type, uint32_t size);

/* Publishes the removal of an object, with whatever is staged, and drops its line. */
bool vnv_object_remove(vnv_heap *heap, uint32_t key, vnv_entry entry);

/* The object's line, pinned; NULL on failure. The caller is about to replace the first
 * `overwritten` bytes. If those are the whole object, a miss reads nothing. It then makes room
 * under the dirty limit first, so that no safe point comes while the line holds rubbish. */
vnv_line_ *vnv_object_fetch(vnv_heap *heap, unsigned type, uint32_t key, size_t overwritten);

#endif
