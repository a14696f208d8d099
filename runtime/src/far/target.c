/* Finding the object or the range at a far address, and its line. */
#include "target.h"
#include "../persist/gate.h"
#include "ranges.h"
#include "shortcuts.h"

#if VNV_HAS_FAR_POINTERS_

vnv_part *vnv_enter_far(uintptr_t address)
{
    vnv_heap *heap = vnv_heap_of_far(address);
    vnv_check_(heap, vnv_enter(heap));
    return vnv_part_at(address);
}

/* The index goes by fewer bits than an ID has, so the ID alone finds the bucket. */
static vnv_line_ *resident_object(const vnv_heap *heap, const vnv_slot *slot)
{
    const uint16_t *index = (const uint16_t *)(void *)(heap->cache.base + 1);
    const uint32_t compared = slot->mask | vnv_handle_id(heap, UINT32_MAX);
    for (size_t position = index[slot->number & heap->cache.mask]; position;) {
        vnv_line_ *line = vnv_line_at(heap, position);
        if ((line->key & compared) == slot->number && vnv_line_type(line) < VNV_MAX_TYPES)
            return line;
        position = line->next;
    }
    return NULL;
}

/* An address in the zone for another size is of an object that had this ID before. */
static bool is_slot_of(const vnv_part *part, uintptr_t start, uint32_t handle, unsigned type,
                       uint32_t size)
{
    const vnv_schema *schema = part->heap->schema;
    return type < schema->type_count && schema->types[type].kind == VNV_KIND_OBJECT &&
           size <= VNV_MAX_OBJECT_SIZE && vnv_address_of_object(part, handle, size) == start;
}

static void find_object(vnv_part *part, uintptr_t address, const vnv_slot *slot, vnv_target *target)
{
    vnv_heap *heap = part->heap;
    const vnv_line_ *line = resident_object(heap, slot);
    *target = (vnv_target){.bytes.chunk_size = VNV_MAX_OBJECT_SIZE, .offset = slot->offset};
    if (line) {
        target->handle = line->key;
        target->bytes.type = (uint16_t)vnv_line_type(line);
        target->bytes.size = line->size;
    } else {
        const uint32_t id = vnv_handle_id(heap, slot->number);
        const vnv_entry entry = vnv_table_entry(heap, id);
        if (!vnv_entry_is_used(entry))
            vnv_fail(heap, VNV_ERR_STALE);
        target->handle = vnv_handle_of(heap, id, entry.info);
        target->bytes.type = (uint16_t)(entry.info & VNV_ENTRY_TYPE);
        target->bytes.size = vnv_block_size(heap, entry.block);
    }
    if (!is_slot_of(part, address - slot->offset, target->handle, target->bytes.type,
                    target->bytes.size))
        vnv_fail(heap, VNV_ERR_STALE);
}

bool vnv_find_target(vnv_part *part, uintptr_t address, size_t size, vnv_target *target)
{
    vnv_heap *heap = part->heap;
    vnv_slot slot;
    if (vnv_slot_at(part, address, &slot)) {
        find_object(part, address, &slot, target);
    } else if (vnv_find_range(part, address)) {
        *target = (vnv_target){part->recent, 0, (uint32_t)(address - part->recent_start)};
    } else {
        vnv_fail(heap, VNV_ERR_RANGE);
        return false;
    }
    if (target->offset > target->bytes.size || size > target->bytes.size - target->offset)
        vnv_fail(heap, VNV_ERR_RANGE);
    return !heap->failure;
}

vnv_line_ *vnv_resident_line_at(vnv_part *part, uintptr_t address, size_t *offset)
{
    vnv_heap *heap = part->heap;
    vnv_slot slot;
    if (address - part->recent_start >= part->recent.size && vnv_slot_at(part, address, &slot)) {
        vnv_line_ *line = resident_object(heap, &slot);
        *offset = slot.offset;
        if (line &&
            is_slot_of(part, address - slot.offset, line->key, vnv_line_type(line), line->size))
            return line;
        return NULL;
    }
    if (!vnv_find_range(part, address))
        return NULL;
    const uint32_t in_range = (uint32_t)(address - part->recent_start);
    const uint32_t start = vnv_chunk_start(&part->recent, in_range);
    *offset = in_range - start;
    return vnv_resident_chunk(heap, &part->recent, start);
}

vnv_line_ *vnv_fetch_target(vnv_heap *heap, const vnv_target *target, size_t *offset)
{
    if (target->handle) {
        *offset = target->offset;
        return vnv_object_fetch(heap, target->bytes.type, target->handle, 0);
    }
    const uint32_t start = vnv_chunk_start(&target->bytes, target->offset);
    *offset = target->offset - start;
    return vnv_fetch_chunk(heap, &target->bytes, start, 0);
}

/* Open write guards may leave room for the store itself, but not for its grain. */
void vnv_dirty_grains(vnv_heap *heap, vnv_line_ *line, size_t offset, size_t size)
{
    const size_t from = offset - (offset % VNV_FAR_GRAIN);
    const size_t to = vnv_min(vnv_round_up((uint32_t)(offset + size), VNV_FAR_GRAIN), line->size);
    if (heap->failure)
        return;
    vnv_swap_make_dirty(heap, line, from, to - from);
    if (vnv_catch(heap, VNV_ERR_DIRTY_LIMIT))
        vnv_swap_make_dirty(heap, line, offset, size);
}

/* Copies as much as lies in one line and fits under the dirty limit, and returns that much. */
static size_t transfer_some(vnv_part *part, uintptr_t address, const vnv_target *target,
                            uint8_t *ram, size_t size, unsigned mode)
{
    vnv_heap *heap = part->heap;
    size_t offset;
    vnv_shortcuts_use(part);
    vnv_line_ *line = vnv_fetch_target(heap, target, &offset);
    if (!line)
        return 0;
    vnv_shortcuts_prepare(part);
    if (size > line->size - offset)
        size = line->size - offset;
    if (mode == VNV_WRITES_) {
        size = vnv_part_to_write(heap, offset, size);
        vnv_dirty_grains(heap, line, offset, size);
    }
    if (!heap->failure) {
        uint8_t *data = vnv_line_data_(line) + offset;
        memmove(mode == VNV_WRITES_ ? data : ram, mode == VNV_WRITES_ ? ram : data, size);
        vnv_shortcuts_add(part, address, line, offset);
    }
    vnv_line_unpin(line, VNV_READS_);
    return size;
}

void vnv_far_transfer(vnv_part *part, uintptr_t address, void *ram, size_t size, unsigned mode)
{
    vnv_heap *heap = part->heap;
    vnv_target target;
    uint8_t *data = heap->failure ? NULL : vnv_by_shortcut(part, address, size, mode);
    if (data) {
        memmove(mode == VNV_WRITES_ ? data : ram, mode == VNV_WRITES_ ? ram : data, size);
        return;
    }
    if (heap->failure || !vnv_find_target(part, address, size, &target))
        return;
    if (!target.handle && heap->element_guards &&
        vnv_span_forbids(heap, target.bytes.block + target.offset, (uint32_t)size, mode))
        vnv_fail(heap, VNV_ERR_CONFLICT);
    for (uint8_t *at = ram; size && !heap->failure;) {
        const size_t done = transfer_some(part, address, &target, at, size, mode);
        address += done;
        target.offset += (uint32_t)done;
        at += done;
        size -= done;
        if (size && !heap->failure) /* a checkpoint would take the failure for its own */
            heap->safe_point(heap);
    }
}

#endif
