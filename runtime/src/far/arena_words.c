/* Reading an arena's words through the changes that are noted, and making those changes. */
#include "arena_words.h"
#include "../persist/gate.h"
#include "target.h"

#if VNV_HAS_FAR_POINTERS_

vnv_arena_pair vnv_arena_fetch_pair(const vnv_arena_words *words, uint32_t at)
{
    uint8_t bytes[8] = {0};
    if (at >= words->size)
        vnv_fail(words->part->heap, VNV_ERR_DAMAGED);
    vnv_far_transfer(words->part, words->start + at, bytes, sizeof bytes, VNV_READS_);
    for (unsigned i = 0; i < words->change_count; i++)
        if (words->changes[i].at - at <= 4)
            vnv_put32(bytes + (words->changes[i].at - at), words->changes[i].value);
    return (vnv_arena_pair){vnv_get32(bytes), vnv_get32(bytes + 4)};
}

static void write_arena_word(vnv_part *part, uintptr_t address, uint32_t value)
{
    uint8_t bytes[4];
    uint8_t *data = vnv_by_shortcut(part, address, sizeof bytes, VNV_WRITES_);
    vnv_put32(data ? data : bytes, value);
    if (!data)
        vnv_far_transfer(part, address, bytes, sizeof bytes, VNV_WRITES_);
}

void vnv_arena_apply_and_leave(const vnv_arena_words *words)
{
    vnv_part *part = words->part;
    vnv_heap *heap = part->heap;
    const uintptr_t start = words->start;
    const unsigned count = words->change_count;
    if (heap->failure || !count) {
        vnv_check_(heap, vnv_leave(heap));
        return;
    }
    vnv_begin_whole(heap);
    for (unsigned i = 0; i < count; i++) {
        VNV_ASSERT(words->changes[i].at < words->size && words->changes[i].at % 4 == 0);
        write_arena_word(part, start + words->changes[i].at, words->changes[i].value);
    }
    /* A span that strays over one of the words has left the call half made. */
    if (heap->failure == VNV_ERR_CONFLICT)
        vnv_hold_(heap);
    vnv_leave_whole(heap);
}

#endif
