/* Looking up, adding and removing table entries, and growing the table. */
#include "table.h"
#include <vnv/internal/description.h>

/* The first word of the last unused entry. */
#define NO_NEXT_UNUSED 1U

/* Enough bits for a store that is full of the smallest objects, within the format's bounds. */
void vnv_table_init(vnv_heap *heap)
{
    unsigned bits = VNV_HANDLE_BITS_ == 16 ? 10 : 12;
    const uint32_t most = vnv_store_end(heap) / (VNV_MIN_BLOCK_EXTENT + VNV_ENTRY_SIZE);
    while (VNV_HANDLE_BITS_ == 32 && bits < 19 && most >> bits)
        bits++;
    heap->id_bits = (uint8_t)bits;
}

vnv_entry vnv_table_entry(vnv_heap *heap, uint32_t id)
{
    uint8_t bytes[VNV_ENTRY_SIZE] = {NO_NEXT_UNUSED};
    if (id && id <= heap->space.entry_count)
        vnv_read_bytes(heap, vnv_entry_at(heap, id), bytes, sizeof bytes);
    return (vnv_entry){vnv_get32(bytes), vnv_get32(bytes + 4)};
}

/* Every write-back pays for this, so the top byte is left unread where it is always 0. */
uint32_t vnv_table_block(vnv_heap *heap, uint32_t id)
{
    uint8_t bytes[4] = {0};
    vnv_read_bytes(heap, vnv_entry_at(heap, id), bytes, vnv_store_end(heap) >> 24 ? 4 : 3);
    return vnv_get32(bytes);
}

vnv_entry vnv_table_resolve(vnv_heap *heap, uint32_t handle, unsigned type)
{
    uint32_t id = vnv_handle_id(heap, handle);
    vnv_entry entry = vnv_table_entry(heap, id);
    if (!handle)
        vnv_fail(heap, VNV_ERR_NULL);
    if (!vnv_entry_is_used(entry) || vnv_handle_of(heap, id, entry.info) != handle)
        vnv_fail(heap, VNV_ERR_STALE);
    if ((entry.info & VNV_ENTRY_TYPE) != type)
        vnv_fail(heap, VNV_ERR_TYPE);
    return entry;
}

/* The ID of the object in the last block, if that can move; else 0. The block's footer is twice
 * that ID, unless a collection was cut short. So it only says where to start the search. */
static uint32_t last_object(vnv_heap *heap)
{
    const uint32_t footer = heap->space.top - VNV_TAG_SIZE;
    uint32_t id = vnv_read_word(heap, footer) / 2;
    for (uint32_t left = heap->space.entry_count; left && !heap->failure; left--, id++) {
        if (!id || id > heap->space.entry_count)
            id = 1;
        const vnv_entry entry = vnv_table_entry(heap, id);
        if (!vnv_entry_is_used(entry) ||
            vnv_block_footer(entry.block, vnv_block_size(heap, entry.block)) != footer)
            continue;
        /* An array cannot move, since its chunks are cached by their addresses. */
        const uint32_t type = entry.info & VNV_ENTRY_TYPE;
        if (type >= heap->schema->type_count || heap->schema->types[type].kind == VNV_KIND_ARRAY)
            break;
        return id;
    }
    return 0;
}

/* Makes way for the table, so that it is not stuck while there is free space further down. */
static void move_last_block(vnv_heap *heap)
{
    const uint32_t id = last_object(heap);
    if (!id)
        return;
    const uint32_t block = vnv_read_word(heap, vnv_entry_at(heap, id));
    const uint32_t size = vnv_block_size(heap, block);
    vnv_copy_bytes(heap, vnv_block_take(heap, size), VNV_WORKING, block, size);
    vnv_block_publish(heap, vnv_entry_at(heap, id), 2 * id, block);
    vnv_block_free_limbo(heap);
}

static void grow(vnv_heap *heap)
{
    const struct vnv_generated_ *generated = heap->schema->generated_;
    const uint32_t id = heap->space.entry_count + 1;
    if (vnv_blocks_gap(heap) < VNV_ENTRY_SIZE)
        move_last_block(heap);
    if (vnv_blocks_gap(heap) < VNV_ENTRY_SIZE || id >> heap->id_bits)
        vnv_fail(heap, VNV_ERR_FULL);

    /* Generations start at a different value in each heap, so that foreign handles look stale. */
    uint8_t entry[VNV_ENTRY_SIZE] = {NO_NEXT_UNUSED};
    uint32_t salt = (generated ? generated->salt : 0) + (heap->number * UINT32_C(0x9E37));
    vnv_put32(entry + 4, salt << VNV_GENERATION_SHIFT);
    vnv_write_bytes(heap, vnv_entry_at(heap, id), entry, sizeof entry);
    if (!heap->failure)
        heap->space.entry_count = heap->space.free_entry = id;
}

uint32_t vnv_table_prepare(vnv_heap *heap, uint32_t size)
{
    vnv_block_free_limbo(heap);
    if (!heap->space.free_entry)
        grow(heap);
    vnv_block_take(heap, size);
    const uint32_t id = heap->space.free_entry;
    return vnv_handle_of(heap, id, vnv_read_word(heap, vnv_entry_at(heap, id) + 4));
}

bool vnv_table_add(vnv_heap *heap, uint32_t handle, uint32_t type)
{
    const uint32_t id = heap->space.free_entry;
    const uint32_t at = vnv_entry_at(heap, id);
    VNV_ASSERT(heap->failure || id);
    const uint32_t next = vnv_read_word(heap, at);
    if (!(next & 1) || next / 2 > heap->space.entry_count)
        vnv_fail(heap, VNV_ERR_DAMAGED);
    vnv_journal_stage(heap, at + 4, handle >> heap->id_bits << VNV_GENERATION_SHIFT | type);
    if (!vnv_block_publish(heap, at, 2 * id, 0))
        return false;
    heap->space.free_entry = next / 2;
    return true;
}

bool vnv_table_remove(vnv_heap *heap, uint32_t id, vnv_entry entry)
{
    const uint32_t at = vnv_entry_at(heap, id);
    VNV_ASSERT(heap->failure || !heap->space.limbo);
    vnv_block_size(heap, entry.block); /* a damaged block must not get into limbo */
    vnv_journal_stage(heap, at, (2 * heap->space.free_entry) + 1);
    vnv_journal_stage(heap, at + 4, entry.info + (UINT32_C(1) << VNV_GENERATION_SHIFT));
    if (!vnv_journal_publish(heap))
        return false;
    heap->space.free_entry = id;
    heap->space.limbo = entry.block;
    return true;
}
