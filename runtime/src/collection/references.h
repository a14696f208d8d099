/* Where the values of this build's types hold handles. */
#ifndef VNV_COLLECTION_REFERENCES_H
#define VNV_COLLECTION_REFERENCES_H

#include "../objects/node.h"

/* Bytes of a value that are all alike to a collector. */
typedef struct vnv_stretch {
    uint32_t end;
    bool may_refer; /* a handle may start at any of its bytes, if it ends among them too */
} vnv_stretch;

static inline void vnv_own_node(const vnv_heap *heap, unsigned index, vnv_node *node)
{
    vnv_node_decode(heap->schema->generated_->description + vnv_node_at(index), node);
}

/* The stretch that starts `offset` bytes into a value. It is found from the top each time, so that
 * no depth of nesting needs a stack. */
vnv_stretch vnv_stretch_at(const vnv_heap *heap, const vnv_node *value, uint32_t offset);

#endif
