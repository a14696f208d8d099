/* Walks down a type's description to the member at an offset. */
#include "references.h"

/* Moves on to the member at `offset`. Where there is none, narrows the slice to the gap, in which
 * an anonymous union may lie. */
static bool enter_member(const vnv_heap *heap, vnv_node *node, uint32_t *start, uint32_t offset,
                         vnv_slice *gap)
{
    const vnv_node_list members = node->children;
    for (unsigned i = 0; i < members.count; i++) {
        vnv_current_node(heap, members.first + i, node);
        const uint32_t at = *start + node->offset;
        if (node->kind & VNV_NODE_BIT_FIELD_)
            continue;
        if (vnv_node_is_anonymous(node)) {
            gap->kind = VNV_NODE_UNION_;
        } else if (at > offset) {
            gap->end = vnv_min(gap->end, at);
        } else if (offset - at < node->size) {
            *start = at;
            return true;
        }
    }
    return false;
}

vnv_slice vnv_slice_at(const vnv_heap *heap, const vnv_node *value, uint32_t offset)
{
    vnv_node node = *value;
    uint32_t start = 0;
    for (;;) {
        vnv_slice found = {start + node.size, 0};
        if (node.kind == VNV_NODE_STRUCT_) {
            if (!enter_member(heap, &node, &start, offset, &found))
                return found;
        } else if (node.kind == VNV_NODE_ARRAY_) {
            vnv_current_node(heap, node.children.first, &node);
            if (node.kind < VNV_NODE_HANDLE_) /* numbers */
                return found;
            start = offset - ((offset - start) % node.size);
        } else {
            found.kind = node.kind;
            return found;
        }
    }
}
