/* Finding the object at a far address, and the words that could be pointers or handles. */
#include "tracing.h"
#include "arena_blocks.h"

#if VNV_HAS_FAR_POINTERS_

bool vnv_stored_object_of(vnv_heap *heap, vnv_view view, uint32_t id, vnv_stored_object *object)
{
    uint8_t bytes[VNV_ENTRY_SIZE] = {0};
    if (!id || id > heap->space.entry_count)
        return false;
    vnv_read_view(heap, view, vnv_entry_at(heap, id), bytes, sizeof bytes);
    object->entry = (vnv_entry){vnv_get32(bytes), vnv_get32(bytes + 4)};
    if (!vnv_entry_is_used(object->entry))
        return false;
    vnv_read_view(heap, view, vnv_block_header(object->entry.block), bytes, VNV_TAG_SIZE);
    object->size = vnv_get32(bytes) / 2;
    object->handle = vnv_handle_of(heap, id, object->entry.info);
    if (!vnv_store_contains(heap, object->entry.block, object->size))
        vnv_fail(heap, VNV_ERR_DAMAGED);
    return !heap->failure;
}

bool vnv_stored_object_at(const vnv_part *part, vnv_view view, uintptr_t address,
                          const vnv_slot *slot, vnv_stored_object *object)
{
    return vnv_stored_object_of(part->heap, view, vnv_handle_id(part->heap, slot->number),
                                object) &&
           object->size <= VNV_MAX_OBJECT_SIZE && slot->offset <= object->size &&
           vnv_address_of_object(part, object->handle, object->size) == address - slot->offset;
}

/* Each byte is read once: the last few of one piece are kept for the words that start there. */
static void visit_run(vnv_heap *heap, uint32_t address, uint32_t size, vnv_word_visitor *visit,
                      void *ctx)
{
    uint8_t bytes[VNV_STORE_ALIGNMENT + sizeof(uintptr_t)];
    for (size_t held = 0; size;) {
        const uint32_t part = vnv_aligned_part(address, size);
        vnv_read_bytes(heap, address, bytes + held, part);
        if (heap->failure)
            return;
        size_t at = 0;
        for (held += part; held >= sizeof(uintptr_t); held--, at++) {
            uintptr_t word;
            memcpy(&word, bytes + at, sizeof word);
            if (word)
                visit(ctx, word);
        }
        memmove(bytes, bytes + at, held);
        address += part;
        size -= part;
    }
}

/* The program can overwrite a block's header. From one that is wrong on, all bytes count. */
static void visit_arena(vnv_heap *heap, uint32_t address, uint32_t size, vnv_word_visitor *visit,
                        void *ctx)
{
    uint32_t at = VNV_ARENA_FIRST_BLOCK;
    if (size < at)
        return;
    const uint32_t top = at + vnv_min(vnv_read_word(heap, address), size - at);
    while (top - at >= VNV_ARENA_UNIT && !heap->failure) {
        uint8_t header[VNV_ARENA_HEADER] = {0};
        vnv_read_bytes(heap, address + at, header, sizeof header);
        const uint32_t word = vnv_get32(header);
        const uint32_t length = word - (word % VNV_ARENA_UNIT);
        if (vnv_get32(header + 4) != vnv_arena_check_of(at, word) || !length || length > top - at) {
            visit_run(heap, address + at, size - at, visit, ctx);
            return;
        }
        if (word & VNV_ARENA_IN_USE)
            visit_run(heap, address + at + VNV_ARENA_HEADER, length - VNV_ARENA_HEADER, visit, ctx);
        at += length;
    }
}

void vnv_visit_words(vnv_heap *heap, unsigned kind, uint32_t address, uint32_t size,
                     vnv_word_visitor *visit, void *ctx)
{
    if (kind == VNV_NODE_ARENA_)
        visit_arena(heap, address, size, visit, ctx);
    else
        visit_run(heap, address, size, visit, ctx);
}

static void keep_target(void *ctx, uintptr_t word)
{
    vnv_keeper_ *keeper = ctx;
    const vnv_part *part = vnv_part_at(word);
    vnv_stored_object object;
    vnv_slot slot;
    if (VNV_IS_IN_WINDOW_(word) && part->heap == keeper->heap && vnv_slot_at(part, word, &slot) &&
        vnv_stored_object_at(part, VNV_WORKING, word, &slot, &object))
        keeper->keep(keeper, object.handle);
}

/* Most words are not handles, which the table entry alone shows. */
static void keep_handle(void *ctx, uintptr_t word)
{
    vnv_keeper_ *keeper = ctx;
    const uint32_t id = vnv_handle_id(keeper->heap, (uint32_t)word);
    if (word == (uint32_t)word &&
        word == vnv_handle_of(keeper->heap, id, vnv_table_entry(keeper->heap, id).info))
        keeper->keep(keeper, word);
}

static void keep_either(void *ctx, uintptr_t word)
{
    keep_target(ctx, word);
    keep_handle(ctx, word);
}

void vnv_trace(vnv_keeper_ *keeper, unsigned kind, uint32_t address, uint32_t size)
{
    vnv_word_visitor *visit = kind == VNV_NODE_POINTER_ ? keep_target : keep_either;
    if (kind == VNV_NODE_HANDLE_)
        visit = keep_handle;
    vnv_visit_words(keeper->heap, kind, address, size, visit, keeper);
}

#endif
