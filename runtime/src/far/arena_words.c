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
    for (size_t i = 0; i < words->change_count; i++)
        if (words->changes[i].at - at <= 4)
            vnv_put32(bytes + (words->changes[i].at - at), words->changes[i].value);
    return (vnv_arena_pair){vnv_get32(bytes), vnv_get32(bytes + 4)};
}

/* Makes changes from this one on, for as long as shortcuts allow, and returns the first that is
 * left. Changes in a row often share a shortcut. */
static const vnv_arena_change *apply_by_shortcuts(const vnv_arena_words *words,
                                                  const vnv_arena_change *change)
{
    const struct vnv_shortcuts_ shortcuts = words->part->shortcuts;
    const uintptr_t start = words->start;
    const vnv_arena_change *const end = words->changes + words->change_count;
    while (shortcuts.table && change < end) {
        const struct vnv_shortcut_ *shortcut = vnv_shortcut_for_(&shortcuts, start + change->at);
        const uintptr_t first = shortcut->start + shortcut->dirty - start;
        const uintptr_t count = shortcut->writable[vnv_log2_(4)];
        if (change->at - first >= count)
            break;
        uint8_t *data = (uint8_t *)(start + first + shortcut->shift);
        for (; change < end && change->at - first < count; change++)
            vnv_put32(data + (change->at - first), change->value);
    }
    return change;
}

void vnv_arena_apply_and_leave(const vnv_arena_words *words)
{
    vnv_heap *heap = words->part->heap;
    const vnv_arena_change *const end = words->changes + words->change_count;
    if (heap->failure || !words->change_count) {
        vnv_check_(heap, vnv_leave(heap));
        return;
    }
    vnv_begin_whole(heap);
    for (const vnv_arena_change *change = words->changes;
         !heap->failure && (change = apply_by_shortcuts(words, change)) < end; change++) {
        uint8_t bytes[4];
        VNV_ASSERT(change->at < words->size && change->at % 4 == 0);
        vnv_put32(bytes, change->value);
        vnv_far_transfer(words->part, words->start + change->at, bytes, sizeof bytes, VNV_WRITES_);
    }
    /* A span that strays over one of the words has left the call half made. */
    if (heap->failure == VNV_ERR_CONFLICT)
        vnv_hold_(heap);
    vnv_leave_whole(heap);
}

#endif
