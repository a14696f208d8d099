/* Random calls of an arena's allocator: against a model in RAM, and on damaged bytes. */
#include "two_arenas.h"

enum { SLOTS = 48, LARGEST_REQUEST = 1500 };

static struct slot {
    uint8_t *block;
    uint32_t size;
    uint8_t contents[LARGEST_REQUEST];
} slots[SLOTS];

static uint32_t state;

static void prepare_at_random(uint32_t seed)
{
    static const uint16_t caches[] = {64, 128, 184, 600, 2048, 16384};
    static const uint16_t limits[] = {VNV_MIN_DIRTY_LIMIT, 300, 8192};
    state = seed;
    prepare(100 + random_below(&state, seed % 5 ? 7000 : 500), caches[seed % 6],
            limits[random_below(&state, 3)]);
    memset(slots, 0, sizeof slots);
}

static uint32_t random_size(void)
{
    static const uint16_t limits[] = {9, 40, 130, 130, 520, LARGEST_REQUEST};
    return random_below(&state, limits[random_below(&state, 6)]);
}

static arena_summary compare_with_model(void)
{
    const uint8_t *bytes = pool_bytes();
    const arena_summary summary = check_arena(bytes, pool_size);
    uint32_t blocks = 0;
    uint32_t total = 0;
    for (const struct slot *slot = slots; slot < slots + SLOTS; slot++) {
        if (!slot->block)
            continue;
        EXPECT((uintptr_t)slot->block % _Alignof(max_align_t) == 0);
        EXPECT(memcmp(bytes + (slot->block - pool_start()), slot->contents, slot->size) == 0);
        blocks++;
        total += arena_block_size(slot->size);
    }
    EXPECT(summary.blocks_in_use == blocks && summary.bytes_in_use == total);
    return summary;
}

/* Returns the size that was asked for in vain, or 0. */
static uint32_t call_at_random(struct slot *slot)
{
    const uint32_t size = random_size();
    const uint32_t choice = random_below(&state, 6);
    uint32_t kept = 0;
    uint8_t *block;
    if (slot->block && (choice < 3 || !size)) {
        if (choice)
            FREE(slot->block);
        else
            EXPECT(!REALLOC(slot->block, 0));
        slot->block = NULL;
        return 0;
    }
    if (slot->block || choice == 0) {
        kept = slot->block ? vnv_min(size, slot->size) : 0;
        block = REALLOC(slot->block, size);
        EXPECT(!slot->block || size > slot->size || block == slot->block);
    } else if (choice < 3) {
        memset(slot->contents, 0, kept = size);
        block = CALLOC(1, size);
    } else {
        block = MALLOC(size);
    }
    if (!block)
        return arena_block_size(size);
    slot->block = block;
    slot->size = size;
    random_fill(&state, slot->contents + kept, size - kept);
    vnv_far_move(block + kept, slot->contents + kept, size - kept);
    return 0;
}

static void model(uint32_t seed)
{
    prepare_at_random(seed);
    const uint32_t room = compare_with_model().largest_free;
    for (unsigned step = 0; step < 400; step++) {
        const uint32_t refused = call_at_random(&slots[random_below(&state, SLOTS)]);
        if (refused || step % 4 == 0)
            EXPECT(compare_with_model().largest_free < refused || !refused);
        if (random_below(&state, 100) == 0) {
            EXPECT_OK(vnv_persist(&heap));
            reopen();
        }
    }
    for (unsigned i = 0; i < SLOTS; i++)
        FREE(slots[i].block);
    EXPECT(check_arena(pool_bytes(), pool_size).largest_free == room);
}

/* Half of the wrong words come from the arena itself, since those are the most believable. */
static void damage_a_word(void)
{
    const struct slot *near = &slots[random_below(&state, SLOTS)];
    uint32_t at = 4 * random_below(&state, ARENA_FIRST_BLOCK / 4);
    uint32_t word = random_below(&state, pool_size) & ~3U;
    if (near->block) {
        at = (uint32_t)(near->block - pool_start()) - 12 + (4 * random_below(&state, 7));
        at += random_below(&state, 2) * arena_block_size(near->size);
    }
    if (random_below(&state, 2))
        vnv_far_move(&word, pool_start() + vnv_min(word, pool_size - 4), 4);
    vnv_far_move(pool_start() + vnv_min(at, pool_size - 4), &word, 4);
}

static void call_blindly(struct slot *slot)
{
    const uint32_t size = random_size();
    uint8_t *block = slot->block ? REALLOC(slot->block, size % 2 * size) : CALLOC(size, 1);
    EXPECT(!block ||
           (block > pool_start() && block + (size % 2 * size) <= pool_start() + pool_size));
    slot->block = block;
}

/* Each call ends, stays in its arena, and changes nothing if it faults. */
static void damage(uint32_t seed)
{
    static uint8_t before[8192];
    static unsigned step;
    prepare_at_random(seed);
    for (step = 0; step < 150; step++)
        call_at_random(&slots[random_below(&state, SLOTS)]);
    for (step = 0; step < 60; step++) {
        if (step % 6 == 0)
            damage_a_word();
        memcpy(before, pool_bytes(), pool_size);
        CATCH_FAULT(call_blindly(&slots[random_below(&state, SLOTS)]));
        EXPECT(!last_fault || last_fault == VNV_ERR_POINTER || last_fault == VNV_ERR_DAMAGED);
        EXPECT(!last_fault || memcmp(before, pool_bytes(), pool_size) == 0);
    }
    EXPECT_OK(vnv_commit(&heap));
    vnv_far_move(before, vnv_far_range_(&heap, &other_pool), 256);
    EXPECT(before[0] == 0 && memcmp(before, before + 1, 255) == 0);
}

static void tidy(void)
{
    EXPECT_OK(vnv_close(&heap));
}

int main(int argc, char **argv)
{
    static const seeded_case kinds[] = {TEST_CASE(model), TEST_CASE(damage)};
    return run_sweep(kinds, sizeof kinds / sizeof *kinds, argc, argv, tidy);
}
