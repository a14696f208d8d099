/* Loading and storing one word: the calls of a far file, and what follows a miss of a shortcut. */
#include "../persist/gate.h"
#include "copy.h"
#include "shortcuts.h"
#include "target.h"

#if VNV_HAS_FAR_POINTERS_

/* A word of any size starts at its first byte. */
typedef union any_word {
    uintptr_t aligned;
    uint8_t bytes[sizeof(uintptr_t)];
} any_word;

/* Dirties a word's grain, if that is sure to need no write-back. The hold keeps a persist away from
 * ranges that are half changed. */
static bool dirty_at_once(vnv_heap *heap, vnv_line_ *line, size_t offset, size_t size)
{
    const uint32_t most_added = line->size + VNV_RANGE_OVERHEAD + (heap->published * VNV_WORD_COST);
    if (heap->cache.dirty + most_added > heap->cache.dirty_room)
        return false;
    vnv_hold_(heap);
    vnv_line_pin(line);
    vnv_dirty_grains(heap, line, offset, size);
    vnv_line_unpin(line, VNV_READS_);
    vnv_unhold_(heap);
    return true;
}

/* Where a word lies in the cache, if it can be reached without entering the heap. That is allowed
 * wherever a hit may be inlined. */
static uint8_t *add_shortcut(uintptr_t address, size_t size, unsigned mode)
{
    vnv_part *part = vnv_part_at(address);
    vnv_heap *heap = part->heap;
    size_t offset;
    if (!vnv_is_direct(part) || !part->shortcuts.table || heap->busy)
        return NULL;
    vnv_line_ *line = vnv_resident_line_at(part, address, &offset);
    if (!line || offset + size > line->size || vnv_is_beside_span(heap, line))
        return NULL;
    uint8_t *data = vnv_line_data_(line) + offset;
    if ((uintptr_t)data & (size - 1))
        return NULL;
    if (mode == VNV_WRITES_ && !vnv_is_dirty_range_(line, 0, offset, size) &&
        !dirty_at_once(heap, line, offset, size))
        return NULL;
    line->state |= VNV_LINE_USED_ | (mode == VNV_WRITES_ ? VNV_LINE_REWRITTEN_ : 0);
    heap->hits++;
    vnv_shortcuts_use(part);
    vnv_shortcuts_add(part, address, line, offset);
    return data;
}

/* With threads and in resume mode every access comes here, so a hit is kept short. */
static uint8_t *hit_inside_gate(const vnv_part *part, uintptr_t address, size_t size, unsigned mode)
{
    uint8_t *data = part->heap->failure ? NULL : vnv_by_shortcut(part, address, size, mode);
    return (uintptr_t)data & (size - 1) ? NULL : data;
}

static uintptr_t load_inside_gate(uintptr_t address, size_t size)
{
    any_word copy;
    vnv_part *part = vnv_enter_far(address);
    const void *data = hit_inside_gate(part, address, size, VNV_READS_);
    if (!data)
        vnv_far_transfer(part, address, copy.bytes, size, VNV_READS_);
    const uintptr_t word = vnv_word_at_(data ? data : &copy, size);
    vnv_check_(part->heap, vnv_leave(part->heap));
    return word;
}

static void store_inside_gate(uintptr_t address, uintptr_t word, size_t size)
{
    any_word copy;
    vnv_part *part = vnv_enter_far(address);
    void *data = hit_inside_gate(part, address, size, VNV_WRITES_);
    vnv_put_word_(data ? data : &copy, word, size);
    if (data)
        vnv_check_(part->heap, vnv_leave(part->heap));
    else
        vnv_far_write_and_leave(part, address, copy.bytes, size);
}

uintptr_t vnv_far_miss_load_(const volatile void *at, size_t size)
{
    const uintptr_t address = (uintptr_t)at;
    if (VNV_IS_IN_WINDOW_(address))
        at = add_shortcut(address, size, VNV_READS_);
    return at ? vnv_word_at_(at, size) : load_inside_gate(address, size);
}

void vnv_far_miss_store_(volatile void *at, uintptr_t word, size_t size)
{
    const uintptr_t address = (uintptr_t)at;
    if (VNV_IS_IN_WINDOW_(address))
        at = add_shortcut(address, size, VNV_WRITES_);
    if (at)
        vnv_put_word_(at, word, size);
    else
        store_inside_gate(address, word, size);
}

VNV_INLINE_ uintptr_t load_word(const volatile void *at, size_t size)
{
    void *data;
    if (!vnv_seems_far_(at))
        return vnv_word_at_(at, size);
    if (vnv_far_hit_((uintptr_t)at, size, false, NULL, &data))
        return vnv_word_at_(data, size);
    return vnv_far_miss_load_(at, size);
}

VNV_INLINE_ void store_word(volatile void *at, uintptr_t word, size_t size)
{
    void *data;
    if (!vnv_seems_far_(at))
        vnv_put_word_(at, word, size);
    else if (vnv_far_hit_((uintptr_t)at, size, true, NULL, &data))
        vnv_put_word_(data, word, size);
    else
        vnv_far_miss_store_(at, word, size);
}

#define WORD_CALLS(size)                                                                           \
    uintptr_t vnv_far_load_##size##_(const volatile void *at)                                      \
    {                                                                                              \
        return load_word(at, size);                                                                \
    }                                                                                              \
                                                                                                   \
    void vnv_far_store_##size##_(volatile void *at, uintptr_t word)                                \
    {                                                                                              \
        store_word(at, word, size);                                                                \
    }

WORD_CALLS(1)
WORD_CALLS(2)
WORD_CALLS(4)
#if UINTPTR_MAX > UINT32_MAX
WORD_CALLS(8)
#endif

/* Whether the address needs no check: it can hold any value, or this pointer is of its heap. */
static bool can_hold(uintptr_t address, uintptr_t pointer)
{
    const vnv_part *part = vnv_part_at(address);
    return !pointer || pointer - part->start < vnv_part_size(part);
}

void vnv_far_store_pointer_(volatile void *at, uintptr_t pointer)
{
    if (!VNV_IS_IN_WINDOW_(at) || can_hold((uintptr_t)at, pointer))
        store_word(at, pointer, sizeof pointer);
    else
        vnv_far_write((uintptr_t)at, &pointer, sizeof pointer, true);
}

#endif
