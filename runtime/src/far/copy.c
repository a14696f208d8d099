/* Copying and filling bytes, in pieces or as a whole. */
#include "copy.h"
#include "../persist/gate.h"
#include "ranges.h"
#include "shortcuts.h"
#include "target.h"

#if VNV_HAS_FAR_POINTERS_

/* From far to far, bytes pass through this much stack. */
#define PIECE 64U

/* The shortcut's bytes, if they may be used without entering the heap. */
static uint8_t *outside_gate(uintptr_t address, size_t size, unsigned mode)
{
    const vnv_part *part = vnv_part_at(address);
    return vnv_is_direct(part) ? vnv_by_shortcut(part, address, size, mode) : NULL;
}

static void read_far(uint8_t *to, uintptr_t from, size_t size)
{
    const uint8_t *data;
    /* With threads there is no such place, so a value is still read under one lock. */
    for (size_t some = size; (data = vnv_far_in_place(from, &some, VNV_READS_)) != NULL;
         some = size) {
        memmove(to, data, some);
        size -= some;
        if (!size)
            return;
        to += some;
        from += some;
    }
    vnv_part *part = vnv_enter_far(from);
    vnv_far_transfer(part, from, to, size, VNV_READS_);
    vnv_check_(part->heap, vnv_leave(part->heap));
}

static void check_pointers_for(vnv_part *part, uintptr_t to, const void *from, size_t size)
{
    vnv_target target;
    if (part->heap->schema->generated_->pointers && vnv_find_target(part, to, size, &target))
        vnv_check_stored(part->heap, target.bytes.type, target.offset, from, size);
}

/* Whether a write needs no check of its pointers, as far as that is known at once. */
static bool has_no_pointers(const vnv_part *part, uintptr_t to)
{
    const vnv_schema *schema = part->heap->schema;
    return !schema->generated_->pointers ||
           (to - part->recent_start < part->recent.size &&
            !(schema->types[part->recent.type].flags_ & VNV_HAS_POINTERS_));
}

static bool is_written_at_once(vnv_part *part, uintptr_t to, size_t size)
{
    if (!vnv_find_range(part, to)) /* an object is one line */
        return vnv_part_to_write(part->heap, 0, size) == size;
    const uint32_t offset = (uint32_t)(to - part->recent_start);
    return vnv_is_written_at_once(part->heap, &part->recent, offset, size);
}

void vnv_far_write_and_leave(vnv_part *part, uintptr_t to, const void *from, size_t size)
{
    if (is_written_at_once(part, to, size)) {
        vnv_far_transfer(part, to, (void *)from, size, VNV_WRITES_);
        vnv_check_(part->heap, vnv_leave(part->heap));
        return;
    }
    vnv_begin_whole(part->heap);
    vnv_far_transfer(part, to, (void *)from, size, VNV_WRITES_);
    vnv_leave_whole(part->heap);
}

void vnv_far_write(uintptr_t to, const void *from, size_t size, bool checks)
{
    uint8_t *data = outside_gate(to, size, VNV_WRITES_);
    vnv_part *part = vnv_part_at(to);
    if (data && (!checks || has_no_pointers(part, to))) {
        vnv_hold_(part->heap);
        memmove(data, from, size);
        vnv_unhold_(part->heap);
        return;
    }
    vnv_enter_far(to);
    if (checks && !has_no_pointers(part, to))
        check_pointers_for(part, to, from, size);
    vnv_far_write_and_leave(part, to, from, size);
}

void vnv_far_require(const void *start, size_t size)
{
    const uintptr_t address = (uintptr_t)start;
    vnv_target target;
    if (!VNV_IS_IN_WINDOW_(address) || !size || outside_gate(address, size, VNV_READS_))
        return;
    vnv_part *part = vnv_enter_far(address);
    vnv_find_target(part, address, size, &target);
    vnv_check_(part->heap, vnv_leave(part->heap));
}

static void copy_piece(uintptr_t to, uintptr_t from, size_t size)
{
    uint8_t piece[PIECE];
    const void *bytes = (const void *)from;
    if (VNV_IS_IN_WINDOW_(from)) {
        read_far(piece, from, size);
        bytes = piece;
    }
    vnv_far_write(to, bytes, size, true);
}

/* The pieces are aligned where they go, so that none splits a word. With a `step` of 0, each comes
 * from the same bytes. */
static void copy_in_pieces(uintptr_t to, uintptr_t from, size_t size, size_t step, bool is_whole)
{
    vnv_heap *heap = vnv_heap_of_far(to);
    const size_t most = step && !VNV_IS_IN_WINDOW_(from) ? VNV_FAR_WHOLE : PIECE;
    const bool goes_back = step && to - from < size;
    vnv_far_require((const void *)to, size);
    vnv_far_require((const void *)from, size);
    if (is_whole)
        vnv_atomic_begin(heap);
    for (size_t left = size, part; left; left -= part) {
        const size_t edge = goes_back ? left : size - left;
        part = goes_back ? ((to + edge - 1) % most) + 1 : most - ((to + edge) % most);
        part = part < left ? part : left;
        const size_t offset = goes_back ? edge - part : edge;
        copy_piece(to + offset, from + (offset * step), part);
    }
    if (is_whole)
        vnv_atomic_end(heap);
}

static void copy_any(uintptr_t to, uintptr_t from, size_t size, bool is_whole)
{
    if (!size)
        return;
    if (!VNV_IS_IN_WINDOW_(to) && !VNV_IS_IN_WINDOW_(from))
        memmove((void *)to, (const void *)from, size);
    else if (!VNV_IS_IN_WINDOW_(to))
        read_far((uint8_t *)to, from, size);
    else if (size <= PIECE || (is_whole && !VNV_IS_IN_WINDOW_(from)))
        copy_piece(to, from, size);
    else
        copy_in_pieces(to, from, size, 1, is_whole);
}

void vnv_far_copy_(volatile void *to, const volatile void *from, size_t size)
{
    copy_any((uintptr_t)to, (uintptr_t)from, size, true);
}

void vnv_far_move(void *to, const void *from, size_t size)
{
    copy_any((uintptr_t)to, (uintptr_t)from, size, size <= VNV_FAR_WHOLE);
}

void vnv_far_fill(void *to, int value, size_t size)
{
    uint8_t pattern[PIECE];
    if (!size)
        return;
    if (!VNV_IS_IN_WINDOW_(to)) {
        memset(to, value, size);
        return;
    }
    memset(pattern, value, sizeof pattern);
    if (size <= PIECE)
        vnv_far_write((uintptr_t)to, pattern, size, true);
    else
        copy_in_pieces((uintptr_t)to, (uintptr_t)pattern, size, 0, size <= VNV_FAR_WHOLE);
}

/* How many bytes from this one on lie in its line, and may be read. The line is resident. */
static size_t readable_from(vnv_part *part, uintptr_t address, size_t most)
{
    size_t offset;
    const vnv_line_ *line = vnv_resident_line_at(part, address, &offset);
    if (!line ||
        (vnv_line_has_address(line) &&
         vnv_span_forbids(part->heap, vnv_chunk_address(line->key), line->size, VNV_READS_)))
        return 1;
    return line->size - offset < most ? line->size - offset : most;
}

size_t vnv_far_peek(void *ram, uintptr_t from, size_t most)
{
    const uint8_t *data = outside_gate(from, 1, VNV_READS_);
    vnv_part *part = vnv_part_at(from);
    if (data) {
        const struct vnv_shortcut_ *shortcut = vnv_shortcut_for_(&part->shortcuts, from);
        const size_t rest = shortcut->readable[0] - (from - shortcut->start);
        most = rest < most ? rest : most;
        memcpy(ram, data, most);
        return most;
    }
    vnv_enter_far(from);
    vnv_far_transfer(part, from, ram, 1, VNV_READS_);
    most = readable_from(part, from, most);
    vnv_far_transfer(part, from, ram, most, VNV_READS_);
    vnv_check_(part->heap, vnv_leave(part->heap));
    return most;
}

#endif
