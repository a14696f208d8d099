/* The nodes of a description: the tree of types, members and enumerators that generated code holds
 * and the image stores. docs/format.md has the bytes. */
#ifndef VNV_OBJECTS_NODE_H
#define VNV_OBJECTS_NODE_H

#include "../base/bytes.h"
#include <vnv/internal/description.h>

#define VNV_DESCRIPTION_HEADER_SIZE 4U
#define VNV_NODE_SIZE 16U

/* Consecutive nodes: the types, the roots, or the children of one node. */
typedef struct vnv_node_list {
    uint16_t first;
    uint16_t count;
} vnv_node_list;

typedef struct vnv_node {
    uint32_t name;
    uint32_t offset;
    uint32_t size;
    vnv_node_list children; /* of a handle or a root, `first` is its type */
    uint8_t kind;
} vnv_node;

/* A variable comes out as an array of one element. */
void vnv_node_decode(const uint8_t bytes[VNV_NODE_SIZE], vnv_node *node);

/* Where a node starts in its description. The names start where the nodes end. */
static inline uint32_t vnv_node_at(uint32_t index)
{
    return VNV_DESCRIPTION_HEADER_SIZE + (index * VNV_NODE_SIZE);
}

/* A node of this build's description. */
static inline void vnv_current_node(const vnv_heap *heap, unsigned index, vnv_node *node)
{
    vnv_node_decode(heap->schema->generated_->description + vnv_node_at(index), node);
}

/* A struct or a union. */
static inline bool vnv_node_is_compound(const vnv_node *node)
{
    return node->kind == VNV_NODE_STRUCT_ || node->kind == VNV_NODE_UNION_;
}

static inline bool vnv_node_has_elements(const vnv_node *node)
{
    return node->kind == VNV_NODE_ARRAY_ || node->kind == VNV_NODE_QUEUE_;
}

static inline bool vnv_node_is_anonymous(const vnv_node *node)
{
    return vnv_node_is_compound(node) && !node->size;
}

#endif
