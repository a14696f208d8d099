/* From an offset in an old value to the offset that means the same in the converted one.
 *
 * Several values can start at one offset, and others end there. A pointer means the first of these:
 *
 *     1. the outermost value of its pointee's type that starts there, or a union that could hold
 * one
 *     2. the end of an array's element, or of the whole value, that has that type
 *     3. the outermost value that starts there
 *     4. the end of the outermost value, other than an array, that ends there
 *
 * So a pointer one past the end of an array keeps its index, also when the array grows. */
#ifndef VNV_RELOCATION_OFFSETS_H
#define VNV_RELOCATION_OFFSETS_H

#include "../migration/walk.h"

#if VNV_HAS_FAR_POINTERS_

#define VNV_NO_OFFSET UINT32_MAX

/* The whole of an object, an array, a variable or an arena, before and after. */
typedef struct vnv_whole {
    uint32_t old_size;
    uint32_t size;
    uint16_t old; /* its type in each schema */
    uint16_t current;
} vnv_whole;

/* What a pointer points to in each schema: a node's index, or VNV_NO_NODE_. */
typedef struct vnv_pointee {
    uint16_t old;
    uint16_t current;
} vnv_pointee;

/* VNV_NO_OFFSET if what was there is dropped, or is no longer what the pointer points to. */
uint32_t vnv_offset_after(vnv_walk *walk, const vnv_whole *whole, uint32_t offset,
                          vnv_pointee pointee);

/* The size of a member of an old struct, whose bytes end at `end`. An anonymous union and a
 * flexible member have none of their own, and reach as far as they can. */
uint32_t vnv_old_member_size(const vnv_old_image *image, vnv_node_list members,
                             const vnv_node *member, uint32_t end);

#endif

#endif
