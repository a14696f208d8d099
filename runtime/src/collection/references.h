/* Where the values of this build's types hold handles and pointers. */
#ifndef VNV_COLLECTION_REFERENCES_H
#define VNV_COLLECTION_REFERENCES_H

#include "../objects/node.h"

/* Consecutive bytes of a value, up to `end`, that a collection treats alike. */
typedef struct vnv_slice {
    uint32_t end;
    /* Of a handle, a pointer, a union or an arena; below VNV_NODE_HANDLE_ for anything else. In
     * the last two, a reference may start at any byte. */
    uint8_t kind;
} vnv_slice;

/* The slice that starts `offset` bytes into a value. It is found from the top each time, so that
 * no depth of nesting needs a stack. */
vnv_slice vnv_slice_at(const vnv_heap *heap, const vnv_node *value, uint32_t offset);

#endif
