/* Handing out ranges, keeping them in the range table, and finding the one at an address. */
#include "ranges.h"
#include "../persist/gate.h"
#include "shortcuts.h"

#if VNV_HAS_FAR_POINTERS_

/* A heap that stores pointers must get the same part on every boot, so the others leave it the
 * first. Those start from their own number, so that two threads do not reach for the same part. */
static const uint8_t order_if_stored[VNV_PARTS] = {0, 3, 2, 1};
static const uint8_t order_otherwise[(2 * VNV_PARTS) - 1] = {1, 2, 3, 0, 1, 2, 3};

static const vnv_type *type_with_range(const vnv_heap *heap, unsigned root)
{
    const vnv_type *type = &heap->schema->types[heap->schema->roots[root].type];
    return type->kind == VNV_KIND_ARRAY ? type : NULL;
}

static uintptr_t end_of_ranges(const vnv_part *part)
{
    return part->start + ((uintptr_t)VNV_RANGE_ZONES << part->zone_bits);
}

/* The first range has a gap in front of it too. */
static uintptr_t first_range(const vnv_part *part)
{
    return part->start + ((uintptr_t)1 << (part->zone_bits - 8));
}

/* What a range may grow by is a large power of two, so that in the
 * low bits, which choose a shortcut, one range follows another. An arena gets far more than the
 * others, since it cannot move. */
uintptr_t vnv_room_for_range(vnv_part *part, uintptr_t next, const vnv_type *type)
{
    const uintptr_t least = vnv_least_room(type->length * type->element_size);
    const uintptr_t left = end_of_ranges(part) - next;
    if (least > left) {
        vnv_fail(part->heap, VNV_ERR_TOO_BIG);
        return 0;
    }
    const uintptr_t share = (left - least) / ((type->flags_ & VNV_IS_ARENA_) ? 2 : 128);
    uintptr_t growth = (uintptr_t)1 << part->zone_bits;
    while (growth > share)
        growth /= 2;
    return least + (growth < VNV_CHUNK_TARGET ? 0 : growth);
}

static void set_range(const vnv_heap *heap, unsigned root, uintptr_t start)
{
    ((vnv_range_ *)heap->schema->roots[root].variable)->far = start;
}

vnv_part *vnv_ranges_attach(vnv_heap *heap)
{
    vnv_part *part = vnv_part_of_heap(heap);
    if (part)
        return part;
    part = vnv_part_choose(heap, order_otherwise + (heap->number % VNV_PARTS));
    if (!part) {
        vnv_fail(heap, VNV_ERR_CONFIG);
        return NULL;
    }
    uintptr_t next = first_range(part);
    for (unsigned root = 0; root < heap->schema->root_count; root++) {
        const vnv_type *type = type_with_range(heap, root);
        const uintptr_t room = type ? vnv_room_for_range(part, next, type) : 0;
        if (room)
            set_range(heap, root, next);
        next += room;
    }
    return heap->failure ? NULL : part;
}

uintptr_t vnv_far_attach_(vnv_heap *heap, const vnv_range_ *range)
{
    vnv_check_(heap, vnv_enter(heap));
    vnv_ranges_attach(heap);
    if (!range->far)
        vnv_fail(heap, VNV_ERR_TOO_BIG);
    vnv_check_(heap, vnv_leave(heap));
    return range->far;
}

static uintptr_t read_address(vnv_heap *heap, uint32_t at)
{
    uint8_t bytes[8] = {0};
    vnv_read_bytes(heap, at, bytes, sizeof bytes);
    const uint64_t value = vnv_get32(bytes) | (uint64_t)vnv_get32(bytes + 4) << 32;
    if (value != (uintptr_t)value)
        vnv_fail(heap, VNV_ERR_VERSION);
    return (uintptr_t)value;
}

/* Only a format or a migration leaves a word to fill in, and either has written by now. */
static void write_address(vnv_heap *heap, uint32_t at, uintptr_t value)
{
    if (!heap->bytes_written)
        vnv_fail(heap, VNV_ERR_DAMAGED);
    vnv_write_word(heap, at, (uint32_t)value);
    vnv_write_word(heap, at + 4, (uint32_t)((uint64_t)value >> 32));
}

static vnv_part *take_first_part(vnv_heap *heap, uint32_t table)
{
    vnv_part *part = NULL;
    if (!heap->far_part)
        part = vnv_part_choose(heap, order_if_stored);
    else if (heap->far_part <= VNV_PARTS)
        part = vnv_part_claim(heap, heap->far_part - 1U);
    if (part) {
        write_address(heap, table + VNV_PART_START, part->start);
        write_address(heap, table + VNV_PART_SIZE, vnv_part_size(part));
        write_address(heap, table + VNV_NEXT_RANGE, first_range(part));
    }
    return part;
}

vnv_part *vnv_take_stored_part(vnv_heap *heap, uintptr_t start, uintptr_t size)
{
    if (!VNV_IS_IN_WINDOW_(start))
        return NULL;
    vnv_part *part = vnv_part_claim(heap, (unsigned)(vnv_part_at(start) - vnv_parts));
    return part && part->start == start && vnv_part_size(part) == size ? part : NULL;
}

static void bind_root(vnv_part *part, uint32_t table, unsigned root, const vnv_type *type)
{
    vnv_heap *heap = part->heap;
    const uint32_t entry = table + vnv_range_table_size(root);
    const uintptr_t next = read_address(heap, table + VNV_NEXT_RANGE);
    uintptr_t start = read_address(heap, entry + VNV_RANGE_START);
    if (next < part->start || next > end_of_ranges(part) || next % VNV_CHUNK_TARGET)
        vnv_fail(heap, VNV_ERR_DAMAGED);
    if (!start && !heap->failure) {
        const uintptr_t room = vnv_room_for_range(part, next, type);
        start = next;
        write_address(heap, entry + VNV_RANGE_START, start);
        write_address(heap, entry + VNV_RANGE_ROOM, room);
        write_address(heap, table + VNV_NEXT_RANGE, start + room);
    } else if (start < part->start || start >= next || start % VNV_CHUNK_TARGET ||
               vnv_least_room(type->length * type->element_size) > next - start) {
        vnv_fail(heap, VNV_ERR_DAMAGED);
    }
    set_range(heap, root, heap->failure ? 0 : start);
}

void vnv_ranges_bind(vnv_heap *heap, uint32_t table_end)
{
    const uint32_t table = table_end - vnv_range_table_size(heap->schema->root_count);
    const uintptr_t start = read_address(heap, table + VNV_PART_START);
    const uintptr_t size = read_address(heap, table + VNV_PART_SIZE);
    if (heap->failure)
        return;
    vnv_part *part = start ? vnv_take_stored_part(heap, start, size) : take_first_part(heap, table);
    if (!part)
        vnv_fail(heap, VNV_ERR_CONFIG);
    for (unsigned root = 0; !heap->failure && root < heap->schema->root_count; root++)
        if (type_with_range(heap, root))
            bind_root(part, table, root, type_with_range(heap, root));
}

bool vnv_find_range(vnv_part *part, uintptr_t address)
{
    vnv_heap *heap = part->heap;
    if (address - part->recent_start < part->recent.size)
        return true;
    for (unsigned root = 0; root < heap->schema->root_count; root++) {
        const vnv_type *type = type_with_range(heap, root);
        const uintptr_t start = vnv_range_of_root(heap, root);
        if (start && address - start < (uintptr_t)type->length * type->element_size) {
            vnv_shortcuts_watch(); /* which also forgets this when the heap closes */
            part->recent_start = start;
            part->recent = vnv_bytes_of_root(heap, root);
            return true;
        }
    }
    return false;
}

#endif
