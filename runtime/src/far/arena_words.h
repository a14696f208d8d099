/* The words in which an arena keeps its state, and changing several of them at one stroke.
 *
 * A call first only reads, and notes the words that it wants to change. Its reads see those notes.
 * So whatever is wrong is found before anything changes, and a persist has to wait only while the
 * noted words are written. Offsets count from the arena's start. Callers have entered the heap. */
#ifndef VNV_FAR_ARENA_WORDS_H
#define VNV_FAR_ARENA_WORDS_H

#include "shortcuts.h"

#if VNV_HAS_FAR_POINTERS_

/* The most that one call changes, which is when a block moves: 11 words to take the new block, 2 of
 * its contents, 14 to release the old one, and the arena's first 2. */
#define VNV_ARENA_CHANGES 29U

typedef struct vnv_arena_change {
    uint32_t at;
    uint32_t value;
} vnv_arena_change;

typedef struct vnv_arena_words {
    vnv_part *part;
    uintptr_t start;
    uint32_t size;          /* no word lies beyond this, which is a multiple of 8 */
    uint32_t changed_pairs; /* a vnv_arena_pair_bit() for each change, so that few reads search */
    size_t change_count;
    vnv_arena_change changes[VNV_ARENA_CHANGES];
} vnv_arena_words;

/* The two words at a multiple of 8. */
typedef struct vnv_arena_pair {
    uint32_t first;
    uint32_t second;
} vnv_arena_pair;

static inline uint32_t vnv_arena_pair_bit(uint32_t at)
{
    return UINT32_C(1) << (at / 8 % 32);
}

/* Beyond the arena it fails with VNV_ERR_DAMAGED. After a failure the result means nothing. */
vnv_arena_pair vnv_arena_fetch_pair(const vnv_arena_words *words, uint32_t at);

/* The same, and quicker if the pair is resident. */
static inline vnv_arena_pair vnv_arena_get_pair(const vnv_arena_words *words, uint32_t at)
{
    const uint8_t *data = vnv_by_shortcut(words->part, words->start + at, 8, VNV_READS_);
    if (VNV_RARELY_(!data || at >= words->size || (words->changed_pairs & vnv_arena_pair_bit(at))))
        return vnv_arena_fetch_pair(words, at);
    return (vnv_arena_pair){vnv_get32(data), vnv_get32(data + 4)};
}

static inline uint32_t vnv_arena_get(const vnv_arena_words *words, uint32_t at)
{
    const vnv_arena_pair pair = vnv_arena_get_pair(words, at - (at % 8));
    return at % 8 ? pair.second : pair.first;
}

static inline void vnv_arena_set(vnv_arena_words *words, uint32_t at, uint32_t value)
{
    VNV_ASSERT(words->change_count < VNV_ARENA_CHANGES);
    words->changes[words->change_count++] = (vnv_arena_change){at, value};
    words->changed_pairs |= vnv_arena_pair_bit(at);
}

/* Makes the changes as a whole, unless the call has failed, and leaves the heap. A failure goes to
 * on_fault. */
void vnv_arena_apply_and_leave(const vnv_arena_words *words);

#endif

#endif
