/* From the stored bytes of a node to its members. */
#include "node.h"

void vnv_node_decode(const uint8_t bytes[VNV_NODE_SIZE], vnv_node *node)
{
    const uint32_t children = vnv_get32(bytes + 4);
    node->kind = bytes[0] == VNV_NODE_VARIABLE_ ? (uint8_t)VNV_NODE_ARRAY_ : bytes[0];
    node->name = vnv_get32(bytes) >> 8;
    node->children.first = (uint16_t)children;
    node->children.count = (uint16_t)(children >> 16);
    node->offset = vnv_get32(bytes + 8);
    node->size = vnv_get32(bytes + 12);
}
