/* An arena's malloc, calloc, realloc and free.
 *
 * A call stays inside the gate from start to end, so no other thread comes between its steps. A new
 * block is filled while it is still free, with safe points, and then changes hands at one stroke.
 */
#include "../persist/gate.h"
#include "arena_blocks.h"
#include "ranges.h"
#include "target.h"

#if VNV_HAS_FAR_POINTERS_

/* A block is filled through this much stack. */
#define ARENA_PIECE 64U

static inline void enter_arena(vnv_arena *arena, vnv_heap *heap, const vnv_range_ *range)
{
    const uintptr_t start = (uintptr_t)vnv_far_range_(heap, range);
    vnv_check_(heap, vnv_enter(heap));
    vnv_part *part = vnv_part_at(start);
    const bool exists =
        (part->recent_start == start && part->recent.size) || vnv_find_range(part, start);
    vnv_arena_begin(arena, start, exists ? part->recent.size : 0);
}

static inline void *leave_arena(vnv_arena *arena, uint32_t block)
{
    vnv_arena_end(arena);
    return block ? (void *)(arena->words.start + block + VNV_ARENA_HEADER) : NULL;
}

/* The size of a block for so many bytes. If they are too many, it is more than any arena has. */
static inline uint32_t block_size_for(size_t bytes)
{
    const uint32_t most = UINT32_MAX - (2 * VNV_ARENA_UNIT);
    return vnv_round_up((bytes < most ? (uint32_t)bytes : most) + VNV_ARENA_HEADER, VNV_ARENA_UNIT);
}

/* The block that a caller gives back. An open span would go on using its bytes. */
static inline vnv_arena_block given_block(vnv_arena *arena, const vnv_range_ *range, void *pointer)
{
    vnv_heap *heap = arena->words.part->heap;
    const vnv_arena_block block = vnv_arena_block_of(arena, (uintptr_t)pointer);
    if (heap->element_guards &&
        vnv_span_forbids(heap, range->block + block.at, block.size, VNV_WRITES_))
        vnv_fail(heap, VNV_ERR_CONFLICT);
    return block;
}

/* Writes at once, to bytes that are free: a copy of those at `from`, or zeros if that is 0. */
static void fill_free_bytes(const vnv_arena *arena, uint32_t to, uint32_t from, uint32_t size)
{
    vnv_part *part = arena->words.part;
    uint8_t piece[ARENA_PIECE] = {0};
    for (uint32_t done = 0, step; done < size && !part->heap->failure; done += step) {
        step = vnv_min(size - done, ARENA_PIECE - ((to + done) % ARENA_PIECE));
        if (done)
            part->heap->safe_point(part->heap);
        if (from)
            vnv_far_transfer(part, arena->words.start + from + done, piece, step, VNV_READS_);
        vnv_far_transfer(part, arena->words.start + to + done, piece, step, VNV_WRITES_);
    }
}

/* The words that a free block still needs change with the rest of the call. */
static void zero_block(vnv_arena *arena, uint32_t at, uint32_t size)
{
    vnv_arena_set(&arena->words, at + VNV_ARENA_HEADER, 0);
    vnv_arena_set(&arena->words, at + VNV_ARENA_HEADER + 4, 0);
    if (size == VNV_ARENA_UNIT)
        return;
    vnv_arena_set(&arena->words, at + size - 4, 0);
    fill_free_bytes(arena, at + VNV_ARENA_UNIT, 0, size - VNV_ARENA_UNIT - 4);
}

/* The new block is larger, so the copy ends before its last word. */
static uint32_t move_block(vnv_arena *arena, vnv_arena_block old, uint32_t size)
{
    const uint32_t at = vnv_arena_take(arena, size);
    if (!at)
        return 0;
    const vnv_arena_pair front = vnv_arena_get_pair(&arena->words, old.at + VNV_ARENA_HEADER);
    vnv_arena_set(&arena->words, at + VNV_ARENA_HEADER, front.first);
    vnv_arena_set(&arena->words, at + VNV_ARENA_HEADER + 4, front.second);
    /* Its flags have changed if the new block lies just before it. */
    old = vnv_arena_block_of(arena, arena->words.start + old.at + VNV_ARENA_HEADER);
    vnv_arena_release(arena, &old);
    fill_free_bytes(arena, at + VNV_ARENA_UNIT, old.at + VNV_ARENA_UNIT, old.size - VNV_ARENA_UNIT);
    return at;
}

void *vnv_arena_malloc_(vnv_heap *heap, const vnv_range_ *range, size_t size)
{
    vnv_arena arena;
    enter_arena(&arena, heap, range);
    return leave_arena(&arena, vnv_arena_take(&arena, block_size_for(size)));
}

void *vnv_arena_calloc_(vnv_heap *heap, const vnv_range_ *range, size_t count, size_t size)
{
    vnv_arena arena;
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes))
        bytes = SIZE_MAX;
    enter_arena(&arena, heap, range);
    const uint32_t at = vnv_arena_take(&arena, block_size_for(bytes));
    if (at)
        zero_block(&arena, at, block_size_for(bytes));
    return leave_arena(&arena, at);
}

void *vnv_arena_realloc_(vnv_heap *heap, const vnv_range_ *range, void *pointer, size_t size)
{
    vnv_arena arena;
    if (!pointer)
        return vnv_arena_malloc_(heap, range, size);
    enter_arena(&arena, heap, range);
    const vnv_arena_block block = given_block(&arena, range, pointer);
    uint32_t at = 0;
    if (heap->failure)
        return leave_arena(&arena, 0);
    if (!size)
        vnv_arena_release(&arena, &block);
    else if (vnv_arena_resize(&arena, &block, block_size_for(size)))
        at = block.at;
    else
        at = move_block(&arena, block, block_size_for(size));
    return leave_arena(&arena, at);
}

void vnv_arena_free_(vnv_heap *heap, const vnv_range_ *range, void *pointer)
{
    if (pointer)
        vnv_arena_realloc_(heap, range, pointer, 0);
}

#endif
