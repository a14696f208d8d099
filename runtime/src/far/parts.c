/* Sharing out the window among heaps, and the addresses of objects. */
#include "parts.h"
#include "../persist/gate.h"

#if VNV_HAS_FAR_POINTERS_

_Static_assert(VNV_FAR_WINDOW_BITS >= 24 && VNV_FAR_WINDOW_BITS < 8 * sizeof(uintptr_t) &&
                   VNV_WINDOW_START_ != 0 && VNV_WINDOW_START_ % VNV_WINDOW_SIZE_ == 0,
               "VNV_FAR_WINDOW must be a multiple of 1 << VNV_FAR_WINDOW_BITS, at least 16 MiB");

vnv_part vnv_parts[VNV_PARTS];

/* The size of a slot, as a shift, in each zone after those of the ranges. */
static const uint8_t slot_bits[8 - VNV_RANGE_ZONES] = {7, 8, 10, 12, 14, 17};

static void give_up(vnv_part *part)
{
    const vnv_schema *schema = part->heap->schema;
    for (unsigned root = 0; schema && root < schema->root_count; root++)
        if (schema->types[schema->roots[root].type].kind == VNV_KIND_ARRAY)
            ((vnv_range_ *)schema->roots[root].variable)->far = 0;
    part->heap = NULL;
}

vnv_part *vnv_part_claim(vnv_heap *heap, unsigned index)
{
    vnv_part *part = &vnv_parts[index];
    vnv_part *earlier = vnv_part_of_heap(heap);
    if (part == earlier)
        return part;
    if (part->heap && part->heap->is_open)
        return NULL;
    if (part->heap)
        give_up(part);
    if (earlier)
        give_up(earlier);
    const unsigned halvings = index < 2 ? index + 1 : 3;
    *part = (vnv_part){
        .heap = heap,
        .start = VNV_WINDOW_START_ + (VNV_WINDOW_SIZE_ - (VNV_WINDOW_SIZE_ >> index)),
        .zone_bits = (uint8_t)(VNV_FAR_WINDOW_BITS - halvings - 3),
    };
    return part;
}

vnv_part *vnv_part_choose(vnv_heap *heap, const uint8_t order[VNV_PARTS])
{
    vnv_part *part = vnv_part_of_heap(heap);
    for (unsigned i = 0; !part && i < 2 * VNV_PARTS; i++)
        if (i >= VNV_PARTS || !vnv_parts[order[i]].heap)
            part = vnv_part_claim(heap, order[i % VNV_PARTS]);
    return part;
}

void vnv_far_fault(vnv_status status)
{
    for (unsigned number = 0; number < VNV_MAX_HEAPS; number++)
        if (vnv_heaps[number])
            vnv_fault_(vnv_heaps[number], status);
    for (unsigned index = 0; index < VNV_PARTS; index++)
        if (vnv_parts[index].heap)
            vnv_fault_(vnv_parts[index].heap, status);
    vnv_stop();
}

vnv_heap *vnv_heap_of_far(uintptr_t address)
{
    vnv_heap *heap = vnv_part_at(address)->heap;
    if (!heap)
        vnv_far_fault(VNV_ERR_RANGE);
    return heap;
}

void vnv_far_outside_(const volatile void *array)
{
    vnv_fault_(vnv_heap_of_far((uintptr_t)array), VNV_ERR_RANGE);
}

static uint32_t number_mask(const vnv_part *part, unsigned bits)
{
    const unsigned width = part->zone_bits - bits;
    return width < 32 ? (UINT32_C(1) << width) - 1 : UINT32_MAX;
}

uintptr_t vnv_address_of_object(const vnv_part *part, uint32_t handle, uint32_t size)
{
    unsigned zone = 0;
    while (size > UINT32_C(3) << (slot_bits[zone] - 2))
        zone++;
    const uint32_t mask = number_mask(part, slot_bits[zone]);
    if (vnv_handle_id(part->heap, handle) > mask)
        return 0;
    return part->start + ((uintptr_t)(VNV_RANGE_ZONES + zone) << part->zone_bits) +
           ((uintptr_t)(handle & mask) << slot_bits[zone]);
}

bool vnv_slot_at(const vnv_part *part, uintptr_t address, vnv_slot *slot)
{
    const unsigned zone = (unsigned)(address >> part->zone_bits) % 8;
    if (zone < VNV_RANGE_ZONES)
        return false;
    const unsigned bits = slot_bits[zone - VNV_RANGE_ZONES];
    slot->mask = number_mask(part, bits);
    slot->number = (uint32_t)(address >> bits) & slot->mask;
    slot->offset = (uint32_t)address & ((UINT32_C(1) << bits) - 1);
    slot->is_gap = slot->offset > UINT32_C(3) << (bits - 2);
    return true;
}

#endif
