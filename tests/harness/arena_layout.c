#include "arena_layout.h"
#include "expect.h"

enum { LISTS = 20, IN_USE = 1, FOLLOWS_FREE = 2, END_OF_LIST = 1 };

static uint32_t word_at(const uint8_t *bytes, uint32_t at)
{
    uint32_t word = 0;
    for (unsigned i = 0; i < 4; i++)
        word |= (uint32_t)bytes[at + i] << (8 * i);
    return word;
}

static bool has_header(const uint8_t *bytes, uint32_t at)
{
    return word_at(bytes, at + 4) == ((at * 0x9E3779B1U) ^ word_at(bytes, at)) * 0x9E3779B1U;
}

static uint32_t count_listed(const uint8_t *bytes, uint32_t top, unsigned list)
{
    uint32_t count = 0;
    uint32_t link = 8 + (4 * list);
    for (uint32_t at; (at = word_at(bytes, link)) != END_OF_LIST; link = at + 8, count++) {
        EXPECT(at >= ARENA_FIRST_BLOCK && at < top && has_header(bytes, at));
        EXPECT(word_at(bytes, at + 12) == link);
        const uint32_t size = word_at(bytes, at);
        if (list < 8)
            EXPECT(size == 16 * (list + 1));
        else
            EXPECT(size % 16 == 0 && size > 1U << (list - 1) &&
                   (size <= 1U << list || list == LISTS - 1));
    }
    EXPECT(count > 0);
    return count;
}

arena_summary check_arena(const uint8_t *bytes, uint32_t size)
{
    arena_summary summary = {0};
    if (size < ARENA_FIRST_BLOCK)
        return summary;
    const uint32_t top = ARENA_FIRST_BLOCK + word_at(bytes, 0);
    EXPECT(top <= size);
    summary.largest_free = (size - top) / 16 * 16;
    uint32_t free_blocks = 0;
    bool follows_free = false;
    uint32_t at = ARENA_FIRST_BLOCK;
    while (at < top) {
        const uint32_t word = word_at(bytes, at);
        const uint32_t block = word / 16 * 16;
        EXPECT(has_header(bytes, at) && block > 0 && block <= top - at);
        if (word & IN_USE) {
            EXPECT(word % 16 == (follows_free ? IN_USE + FOLLOWS_FREE : IN_USE));
            summary.blocks_in_use++;
            summary.bytes_in_use += block;
            for (uint32_t i = 0; i < block; i += 4)
                summary.digest = (summary.digest * 1000003U) + word_at(bytes, at + i);
        } else {
            EXPECT(word == block && !follows_free);
            EXPECT(block == 16 || word_at(bytes, at + block - 4) == block + 1);
            summary.largest_free = block > summary.largest_free ? block : summary.largest_free;
            free_blocks++;
        }
        follows_free = !(word & IN_USE);
        at += block;
    }
    EXPECT(!follows_free && word_at(bytes, 4) >> LISTS == 0);
    for (unsigned list = 0; list < LISTS; list++)
        if (word_at(bytes, 4) >> list & 1)
            free_blocks -= count_listed(bytes, top, list);
    EXPECT(free_blocks == 0);

    /* No other place may pass for a block in use. */
    uint32_t headers = 0;
    for (at = ARENA_FIRST_BLOCK; at + ARENA_HEADER <= size; at += 16)
        headers += (bytes[at] & IN_USE) && has_header(bytes, at);
    EXPECT(headers == summary.blocks_in_use);
    return summary;
}
