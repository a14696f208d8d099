/* An arena's headers and free lists. arena_blocks.h draws them. */
#include "arena_blocks.h"

#if VNV_HAS_FAR_POINTERS_

#define ARENA_LISTS 20U
#define FIRST_LIST 8U
#define FIRST_BLOCK VNV_ARENA_FIRST_BLOCK

/* The first lists have one size each. Each later one has sizes up to twice as large. */
#define EXACT_LISTS 8U

/* Not 0, which is what a program most often writes into a block that it has freed. */
#define END_OF_LIST 1U

/* How many blocks that may be too small are looked at before a larger one is split. */
#define FEW_TRIES 4U

enum { IN_USE = VNV_ARENA_IN_USE, FOLLOWS_FREE = 2 };
enum { NEXT_AT = 8, LINK_AT = 12 };

_Static_assert(FIRST_BLOCK == FIRST_LIST + (4 * ARENA_LISTS), "the blocks follow the lists");
_Static_assert((FIRST_BLOCK + VNV_ARENA_HEADER) % VNV_ARENA_UNIT == 0 &&
                   VNV_ARENA_UNIT % _Alignof(max_align_t) == 0,
               "blocks must be aligned for any type");

static inline void rely_on(const vnv_arena *arena, bool is_so)
{
    if (VNV_RARELY_(!is_so))
        vnv_fail(arena->words.part->heap, VNV_ERR_DAMAGED);
}

/* ---- Headers ------------------------------------------------------------------------------- */

static inline bool could_be_block(const vnv_arena *arena, uint32_t at)
{
    return at % VNV_ARENA_UNIT == FIRST_BLOCK % VNV_ARENA_UNIT &&
           at - FIRST_BLOCK < arena->top - FIRST_BLOCK;
}

/* Its size and flags are 0 if no block starts there. */
static inline vnv_arena_block block_at(const vnv_arena *arena, uint32_t at)
{
    if (could_be_block(arena, at)) {
        const vnv_arena_pair header = vnv_arena_get_pair(&arena->words, at);
        const uint32_t flags = header.first % VNV_ARENA_UNIT;
        const uint32_t size = header.first - flags;
        if (header.second == vnv_arena_check_of(at, header.first) && size - 1 < arena->top - at)
            return (vnv_arena_block){at, size, flags};
    }
    return (vnv_arena_block){at, 0, 0};
}

static inline void set_header(vnv_arena *arena, uint32_t at, uint32_t size_and_flags)
{
    vnv_arena_set(&arena->words, at, size_and_flags);
    vnv_arena_set(&arena->words, at + 4, vnv_arena_check_of(at, size_and_flags));
}

/* ---- Free lists ---------------------------------------------------------------------------- */

static inline unsigned list_for(uint32_t size)
{
    uint32_t units = (size / VNV_ARENA_UNIT) - 1;
    if (units < EXACT_LISTS)
        return units;
    unsigned list = EXACT_LISTS;
    for (; units >= 2 * EXACT_LISTS && list < ARENA_LISTS - 1; units /= 2)
        list++;
    return list;
}

static inline uint32_t head_of(unsigned list)
{
    return FIRST_LIST + (4 * list);
}

static inline uint32_t first_on(const vnv_arena *arena, unsigned list)
{
    return arena->filled >> list & 1 ? vnv_arena_get(&arena->words, head_of(list)) : END_OF_LIST;
}

/* The block at `at`, if there is one, was reached by the word at `from`, and now is by `to`. */
static inline void relink(vnv_arena *arena, uint32_t at, uint32_t from, uint32_t to)
{
    if (at == END_OF_LIST)
        return;
    rely_on(arena, could_be_block(arena, at) && vnv_arena_get(&arena->words, at + LINK_AT) == from);
    vnv_arena_set(&arena->words, at + LINK_AT, to);
}

/* The block must be free. */
static void take_off_list(vnv_arena *arena, vnv_arena_block block)
{
    const vnv_arena_pair links = vnv_arena_get_pair(&arena->words, block.at + NEXT_AT);
    const uint32_t next = links.first;
    const uint32_t link = links.second;
    const unsigned list = list_for(block.size);
    const bool is_first = link == head_of(list);
    rely_on(arena, block.size && !block.flags &&
                       (is_first || could_be_block(arena, link - NEXT_AT)) &&
                       vnv_arena_get(&arena->words, link) == block.at);
    relink(arena, next, block.at + NEXT_AT, link);
    if (is_first && next == END_OF_LIST)
        arena->filled &= ~(UINT32_C(1) << list);
    else
        vnv_arena_set(&arena->words, link, next);
}

/* The smallest block has no room for its size at its end. Its link lies there, which is even. */
static void make_free_block(vnv_arena *arena, uint32_t at, uint32_t size)
{
    const unsigned list = list_for(size);
    const uint32_t next = first_on(arena, list);
    relink(arena, next, head_of(list), at + NEXT_AT);
    vnv_arena_set(&arena->words, head_of(list), at);
    arena->filled |= UINT32_C(1) << list;
    set_header(arena, at, size);
    vnv_arena_set(&arena->words, at + NEXT_AT, next);
    vnv_arena_set(&arena->words, at + LINK_AT, head_of(list));
    if (size > VNV_ARENA_UNIT)
        vnv_arena_set(&arena->words, at + size - 4, size + 1);
}

static vnv_arena_block free_block_before(const vnv_arena *arena, uint32_t at)
{
    const uint32_t last_word = vnv_arena_get(&arena->words, at - 4);
    const uint32_t size = last_word % 2 ? last_word - 1 : VNV_ARENA_UNIT;
    const vnv_arena_block block = block_at(arena, at - size);
    rely_on(arena, block.size == size);
    return block;
}

/* The first block of a list that has this size or more; its size is 0 if there is none. Each block
 * must name the word that led to it, so the search cannot go round in a circle. */
static vnv_arena_block search_list(const vnv_arena *arena, unsigned list, uint32_t size,
                                   uint32_t tries)
{
    uint32_t link = head_of(list);
    for (uint32_t at = first_on(arena, list); at != END_OF_LIST && tries; tries--) {
        const vnv_arena_block block = block_at(arena, at);
        if (block.size >= size)
            return block;
        const vnv_arena_pair links = vnv_arena_get_pair(&arena->words, at - (at % 8) + NEXT_AT);
        vnv_heap *heap = arena->words.part->heap;
        rely_on(arena, block.size && links.second == link && list >= EXACT_LISTS);
        if (heap->failure)
            break;
        heap->safe_point(heap);
        link = at + NEXT_AT;
        at = links.first;
    }
    return (vnv_arena_block){0, 0, 0};
}

/* ---- Blocks -------------------------------------------------------------------------------- */

void vnv_arena_begin(vnv_arena *arena, uintptr_t start, uint32_t size)
{
    const uint32_t room = size > FIRST_BLOCK ? (size - FIRST_BLOCK) & ~(VNV_ARENA_UNIT - 1) : 0;
    arena->words.part = vnv_part_at(start);
    arena->words.start = start;
    arena->words.size = FIRST_BLOCK + room;
    arena->words.changed_pairs = 0;
    arena->words.change_count = 0;
    arena->stored = room ? vnv_arena_get_pair(&arena->words, 0) : (vnv_arena_pair){0, 0};
    const uint32_t used = arena->stored.first;
    const uint32_t filled = arena->stored.second;
    const bool is_sound = used <= room && used % VNV_ARENA_UNIT == 0 && !(filled >> ARENA_LISTS);
    rely_on(arena, is_sound);
    arena->top = FIRST_BLOCK + (is_sound ? used : 0);
    arena->filled = is_sound ? filled : 0;
}

void vnv_arena_end(vnv_arena *arena)
{
    if (arena->top - FIRST_BLOCK != arena->stored.first)
        vnv_arena_set(&arena->words, 0, arena->top - FIRST_BLOCK);
    if (arena->filled != arena->stored.second)
        vnv_arena_set(&arena->words, 4, arena->filled);
    vnv_arena_apply_and_leave(&arena->words);
}

vnv_arena_block vnv_arena_block_of(vnv_arena *arena, uintptr_t pointer)
{
    const uintptr_t at = pointer - VNV_ARENA_HEADER - arena->words.start;
    const vnv_arena_block block = block_at(arena, at < arena->top ? (uint32_t)at : 0);
    if (!(block.flags & IN_USE))
        vnv_fail(arena->words.part->heap, VNV_ERR_POINTER);
    return block;
}

/* Uses up the front of a free block, or all of it. */
static void use_front(vnv_arena *arena, vnv_arena_block block, uint32_t size)
{
    take_off_list(arena, block);
    if (size < block.size) {
        make_free_block(arena, block.at + size, block.size - size);
        return;
    }
    const vnv_arena_block after = block_at(arena, block.at + size);
    rely_on(arena, after.flags == (IN_USE | FOLLOWS_FREE));
    set_header(arena, after.at, after.size | IN_USE);
}

static inline bool raise_top(vnv_arena *arena, uint32_t size)
{
    if (size > arena->words.size - arena->top)
        return false;
    arena->top += size;
    return true;
}

/* Only an arena that is nearly full searches a whole list, and a persist need not wait for that. */
static vnv_arena_block find_free_block(const vnv_arena *arena, uint32_t size)
{
    const unsigned own = list_for(size);
    vnv_arena_block block = {0, 0, 0};
    uint32_t lists = arena->filled >> own;
    for (unsigned list = own; lists && !block.size; lists >>= 1, list++)
        if (lists & 1)
            block = search_list(arena, list, size, FEW_TRIES);
    if (!block.size && size > arena->words.size - arena->top)
        block = search_list(arena, own, size, UINT32_MAX);
    return block;
}

uint32_t vnv_arena_take(vnv_arena *arena, uint32_t size)
{
    const vnv_arena_block block = find_free_block(arena, size);
    const uint32_t at = block.size ? block.at : arena->top;
    if (block.size)
        use_front(arena, block, size);
    else if (!raise_top(arena, size))
        return 0;
    set_header(arena, at, size | IN_USE);
    return at;
}

static bool extend_block(vnv_arena *arena, uint32_t end, uint32_t more)
{
    if (end == arena->top)
        return raise_top(arena, more);
    const vnv_arena_block after = block_at(arena, end);
    rely_on(arena, after.size != 0);
    if ((after.flags & IN_USE) || after.size < more)
        return false;
    use_front(arena, after, more);
    return true;
}

bool vnv_arena_resize(vnv_arena *arena, const vnv_arena_block *block, uint32_t size)
{
    if (size == block->size)
        return true;
    if (size < block->size)
        vnv_arena_release(arena, &(vnv_arena_block){block->at + size, block->size - size, IN_USE});
    else if (!extend_block(arena, block->at + block->size, size - block->size))
        return false;
    set_header(arena, block->at, size | block->flags);
    return true;
}

void vnv_arena_release(vnv_arena *arena, const vnv_arena_block *block)
{
    uint32_t at = block->at;
    uint32_t end = at + block->size;
    if ((block->flags & FOLLOWS_FREE) || end == arena->top)
        vnv_arena_set(&arena->words, at + 4, 0);
    if (block->flags & FOLLOWS_FREE) {
        const vnv_arena_block before = free_block_before(arena, at);
        take_off_list(arena, before);
        at -= before.size;
    }
    if (end == arena->top) {
        arena->top = at;
        return;
    }
    const vnv_arena_block after = block_at(arena, end);
    if (after.flags == IN_USE) {
        set_header(arena, end, after.size | IN_USE | FOLLOWS_FREE);
    } else {
        take_off_list(arena, after);
        end += after.size;
    }
    make_free_block(arena, at, end - at);
}

#endif
