/* Where the values of this build's types hold handles. */
#ifndef VNV_COLLECTION_REFERENCES_H
#define VNV_COLLECTION_REFERENCES_H

#include "../objects/node.h"

/* Consecutive bytes of a value, up to `end`, that a collection treats alike. */
typedef struct vnv_slice {
    uint32_t end;
    bool may_refer; /* a handle may start at any of its bytes, if it ends among them too */
} vnv_slice;

/* The slice that starts `offset` bytes into a value. It is found from the top each time, so that
 * no depth of nesting needs a stack. */
vnv_slice vnv_slice_at(const vnv_heap *heap, const vnv_node *value, uint32_t offset);

#endif
