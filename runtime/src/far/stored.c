/* Stored pointers: checking that each holds NULL or leads into its own heap. */
#include "../objects/node.h"
#include "../persist/gate.h"
#include "../spans/span.h"
#include "ranges.h"
#include "tracing.h"

#if VNV_HAS_FAR_POINTERS_

/* Moves on to the member that holds `offset`, or else gives in *end where the next one starts. */
static bool go_into_member(const vnv_heap *heap, vnv_node *node, uint32_t *start, uint32_t offset,
                           uint32_t *end)
{
    const vnv_node_list members = node->children;
    for (unsigned i = 0; i < members.count; i++) {
        vnv_current_node(heap, members.first + i, node);
        const uint32_t at = *start + node->offset;
        if ((node->kind & VNV_NODE_BIT_FIELD_) || vnv_node_is_anonymous(node))
            continue;
        if (at > offset) {
            *end = at;
            return false;
        }
        if (offset - at < node->size || !node->size) { /* a flexible array member has no end */
            *start = at;
            return true;
        }
    }
    return false;
}

/* Whether a pointer starts at this offset in a value of this type. *end is the next offset at which
 * one could. It is found from the top each time, so that no depth of nesting needs a stack. */
static bool is_pointer_at(const vnv_heap *heap, unsigned type, uint32_t offset, uint32_t *end)
{
    vnv_node node;
    uint32_t start = 0;
    vnv_current_node(heap, type, &node);
    for (;;) {
        *end = node.size && offset - start < node.size ? start + node.size : UINT32_MAX;
        if (node.kind == VNV_NODE_STRUCT_) {
            if (!go_into_member(heap, &node, &start, offset, end))
                return false;
        } else if (vnv_node_has_elements(&node)) {
            vnv_current_node(heap, node.children.first, &node);
            if (node.kind <= VNV_NODE_HANDLE_ || node.kind == VNV_NODE_UNION_)
                return false;
            start = offset - ((offset - start) % node.size);
        } else {
            return node.kind == VNV_NODE_POINTER_ && start == offset;
        }
    }
}

static void check_pointers(vnv_heap *heap, unsigned type, uint32_t offset, const void *bytes,
                           size_t size)
{
    const vnv_part *part = vnv_part_of_heap(heap);
    for (uint32_t at = offset, next; !heap->failure && at - offset < size; at = next) {
        uintptr_t pointer;
        if (!is_pointer_at(heap, type, at, &next) || size - (at - offset) < sizeof pointer)
            continue;
        memcpy(&pointer, (const uint8_t *)bytes + (at - offset), sizeof pointer);
        if (pointer && pointer - part->start >= vnv_part_size(part))
            vnv_fail(heap, VNV_ERR_POINTER);
    }
}

const struct vnv_stored_pointers_ vnv_stored_pointers_ = {vnv_ranges_bind, check_pointers,
                                                          vnv_trace};

vnv_status vnv_check_pointers_(vnv_heap *heap, unsigned type, uint32_t offset, const void *src,
                               size_t size)
{
    const vnv_status status = vnv_enter(heap);
    if (status != VNV_OK)
        return status;
    check_pointers(heap, type, offset, src, size);
    return vnv_leave(heap);
}

void vnv_watch_pointers_(vnv_guard *guard)
{
    if (guard->data && (guard->mode_ & VNV_WRITES_))
        vnv_give_own_end(guard);
}

#endif
