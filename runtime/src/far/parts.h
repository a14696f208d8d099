/* The parts of the window, and how a far pointer is made up.
 *
 * Each heap that far pointers lead into has one part, and each part has eight zones:
 *
 *     the window    |          part 1          |   part 2   | part 3 | part 4 |
 *     a part        |  ranges  | objects of up to 96 B | 192 | 768 | 3,072 | 12,288 | larger |
 *
 * An array, a variable or an arena has a range (ranges.h). An object has a slot in the zone for its
 * size, and the slot's number is the low bits of its handle. So its address does not depend on
 * where it is stored, and at least a quarter of each slot is a gap that catches overruns. */
#ifndef VNV_FAR_PARTS_H
#define VNV_FAR_PARTS_H

#include "../spans/bytes.h"
#include <vnv/internal/far_access.h>

#if VNV_HAS_FAR_POINTERS_

#define VNV_PARTS 4U
#define VNV_RANGE_ZONES 2U

typedef struct vnv_part {
    vnv_heap *heap; /* it stays after the heap is closed, so that its pointers fault */
    uintptr_t start;
    uint8_t zone_bits;
    uint16_t next_to_age;            /* the entry of the table that is dropped next */
    struct vnv_shortcuts_ shortcuts; /* the table is NULL if the cache has none */

    /* The range that was used last; its size is 0 if there is none. */
    uintptr_t recent_start;
    vnv_bytes recent;
} vnv_part;

extern vnv_part vnv_parts[VNV_PARTS];

/* The address is in the window. */
static inline vnv_part *vnv_part_at(uintptr_t address)
{
    static const uint8_t part_of_eighth[8] = {0, 0, 0, 0, 1, 1, 2, 3};
    return &vnv_parts[part_of_eighth[(address >> (VNV_FAR_WINDOW_BITS - 3)) % 8]];
}

static inline uintptr_t vnv_part_size(const vnv_part *part)
{
    return (uintptr_t)8 << part->zone_bits;
}

/* NULL if it has none. */
static inline vnv_part *vnv_part_of_heap(const vnv_heap *heap)
{
    for (vnv_part *part = vnv_parts; part < vnv_parts + VNV_PARTS; part++)
        if (part->heap == heap)
            return part;
    return NULL;
}

/* Gives the heap the part with this index in place of any other. NULL if an open heap has it. */
vnv_part *vnv_part_claim(vnv_heap *heap, unsigned index);

/* The same for the first part of these four that is free, or failing that, has a closed heap. */
vnv_part *vnv_part_choose(vnv_heap *heap, const uint8_t order[VNV_PARTS]);

/* The heap of a pointer in the window. It is a fault if there is none. */
vnv_heap *vnv_heap_of_far(uintptr_t address);

/* A fault that belongs to no heap goes to the on_fault of any. */
VNV_NORETURN_ void vnv_far_fault(vnv_status status);

/* ---- Objects ------------------------------------------------------------------------------- */

/* A place in an object. */
typedef struct vnv_slot {
    uint32_t number; /* the bits of the handle that `mask` has */
    uint32_t mask;
    uint32_t offset;
    bool is_gap; /* no object of any size reaches this far, or ends here */
} vnv_slot;

/* The far pointer to an object of this size; 0 if its zone has no slot for so high an ID. */
uintptr_t vnv_address_of_object(const vnv_part *part, uint32_t handle, uint32_t size);

/* False if the address lies among the ranges. */
bool vnv_slot_at(const vnv_part *part, uintptr_t address, vnv_slot *slot);

#endif

#endif
