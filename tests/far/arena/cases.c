/* Single promises of an arena's allocator. */
#include "two_arenas.h"

#define EXPECT_REFUSAL(call, status)                                                               \
    do {                                                                                           \
        static uint8_t before[4096];                                                               \
        memcpy(before, pool_bytes(), pool_size);                                                   \
        CATCH_FAULT(call);                                                                         \
        EXPECT_STATUS(last_fault, status);                                                         \
        EXPECT(memcmp(before, pool_bytes(), pool_size) == 0);                                      \
        EXPECT_OK(vnv_commit(&heap));                                                              \
    } while (0)

static uint8_t *row[6];

static void make_row(size_t size)
{
    prepare(4096, 2048, 1024);
    for (unsigned i = 0; i < 6; i++)
        row[i] = CALLOC(1, size);
}

static void edge_cases_are_those_of_glibc(void)
{
    prepare(4096, 2048, 1024);
    uint8_t *const empty[] = {MALLOC(0), CALLOC(0, 5), REALLOC(NULL, 0)};
    EXPECT(empty[0] && empty[1] > empty[0] && empty[2] > empty[1]);
    FREE(NULL);
    EXPECT(!REALLOC(empty[0], 0));
    EXPECT(check_arena(pool_bytes(), pool_size).blocks_in_use == 2);
    for (size_t less = 0; less < 64; less++) {
        EXPECT(!MALLOC(SIZE_MAX - less) && !MALLOC(UINT32_MAX - less));
        EXPECT(!REALLOC(empty[1], SIZE_MAX - less) && !REALLOC(empty[2], UINT32_MAX - less));
        EXPECT(!CALLOC((SIZE_MAX / 2) + 1 + less, 2) && !MALLOC((SIZE_MAX / 2) + 1 + less));
    }
    EXPECT(check_arena(pool_bytes(), pool_size).bytes_in_use == 32);
}

static void all_room_can_be_used_at_any_size(void)
{
    for (uint32_t size = 1; size < 160; size++) {
        prepare(size, 128, VNV_MIN_DIRTY_LIMIT);
        uint32_t count = 0;
        while (MALLOC(8))
            count++;
        EXPECT(count == (size < ARENA_FIRST_BLOCK ? 0 : (size - ARENA_FIRST_BLOCK) / 16));
    }
}

static void realloc_stays_in_place_where_it_can(void)
{
    make_row(100);
    EXPECT(REALLOC(row[5], 3000) == row[5]);
    FREE(row[2]);
    EXPECT(REALLOC(row[1], 150) == row[1] && REALLOC(row[1], 216) == row[1]);
    EXPECT(REALLOC(row[1], 1) == row[1] && MALLOC(200) == row[1] + 16);
    EXPECT(!REALLOC(row[0], 1000));
    EXPECT(check_arena(pool_bytes(), pool_size).blocks_in_use == 6);
}

static void the_one_block_that_fits_is_found(void)
{
    static uint8_t *blocks[200];
    prepare(65536, 600, 300);
    uint8_t *large = MALLOC(248);
    for (unsigned i = 0; i < 200; i++)
        blocks[i] = MALLOC(8) ? MALLOC(136) : NULL;
    while (MALLOC(8)) {
    }
    FREE(large);
    for (unsigned i = 0; i < 200; i++)
        FREE(blocks[i]);
    EXPECT(!MALLOC(249) && MALLOC(248) == large && !MALLOC(137));
}

static void the_largest_blocks_share_a_list(void)
{
    prepare(LARGEST_ARENA, 2048, 1024);
    uint8_t *const blocks[] = {MALLOC(700000), MALLOC(1), MALLOC(300000), MALLOC(1)};
    FREE(blocks[0]);
    FREE(blocks[2]);
    EXPECT(MALLOC(400000) == blocks[0]);
    EXPECT(check_arena(pool_bytes(), pool_size).blocks_in_use == 3);
}

static void added_room_is_used(void)
{
    static uint8_t old[1000];
    prepare(sizeof old, 2048, 1024);
    EXPECT(MALLOC(500));
    const ptrdiff_t last = MALLOC(392) - pool_start();
    EXPECT(!MALLOC(1));
    memcpy(old, pool_bytes(), sizeof old);
    prepare(2000, 2048, 1024);
    vnv_far_move(pool_start(), old, sizeof old);
    EXPECT(REALLOC(pool_start() + last, 800) == pool_start() + last && MALLOC(500));
}

static void a_double_free_is_a_fault(void)
{
    /* Alone, merged with the block before, after, or both, and given back to the end. */
    static const uint8_t orders[][3] = {{1, 3, 5}, {1, 2, 3}, {3, 2, 1}, {1, 3, 2}, {3, 4, 5}};
    static unsigned order;
    static unsigned i;
    for (order = 0; order < sizeof orders / sizeof *orders; order++) {
        make_row(order % 2 ? 8 : 100);
        for (i = 0; i < 3; i++)
            FREE(row[orders[order][i]]);
        for (i = 0; i < 3; i++) {
            EXPECT_REFUSAL(FREE(row[orders[order][i]]), VNV_ERR_POINTER);
            EXPECT_REFUSAL(REALLOC(row[orders[order][i]], 10), VNV_ERR_POINTER);
        }
    }
    EXPECT(MALLOC(1000) == row[3]);
    EXPECT_REFUSAL(FREE(row[5]), VNV_ERR_POINTER);
}

static void a_foreign_pointer_is_a_fault(void)
{
    static _Alignas(16) uint8_t ram[32];
    static unsigned into;
    make_row(100);
    EXPECT_REFUSAL(FREE(ram + 16), VNV_ERR_POINTER);
    EXPECT_REFUSAL(FREE(vnv_arena_malloc_(&heap, &other_pool, 100)), VNV_ERR_POINTER);
    EXPECT_REFUSAL(FREE(pool_start()), VNV_ERR_POINTER);
    EXPECT_REFUSAL(FREE(row[1] + ((uintptr_t)1 << (4 * sizeof(uintptr_t)))), VNV_ERR_POINTER);
    vnv_far_move(row[1] + 8, row[1] - ARENA_HEADER, ARENA_HEADER);
    for (into = 1; into < 112; into++)
        EXPECT_REFUSAL(FREE(row[1] + into), VNV_ERR_POINTER);
}

static void an_overrun_is_a_fault(void)
{
    static size_t over;
    for (over = 1; over < 20; over++) {
        make_row(104);
        FREE(row[4]);
        vnv_far_fill(row[0], over % 2 ? 0 : 0x71, 104 + over);
        vnv_far_fill(row[3], 0x71, 104 + over);
        EXPECT_REFUSAL(FREE(row[0]), VNV_ERR_DAMAGED);
        EXPECT_REFUSAL(FREE(row[1]), VNV_ERR_POINTER);
        EXPECT_REFUSAL(REALLOC(row[3], 150), VNV_ERR_DAMAGED);
        EXPECT_REFUSAL(FREE(row[5]), VNV_ERR_DAMAGED);
        EXPECT_REFUSAL(MALLOC(104), VNV_ERR_DAMAGED);
    }
}

static void clearing_a_freed_block_is_a_fault(void)
{
    make_row(100);
    FREE(row[1]);
    vnv_far_fill(row[1], 0, 4);
    EXPECT_REFUSAL(MALLOC(100), VNV_ERR_DAMAGED);
}

static void a_block_with_an_open_span_stays(void)
{
    static vnv_guard span;
    make_row(100);
    vnv_span_read_(row[2] + 40, 10, 1, &span);
    EXPECT_REFUSAL(FREE(row[2]), VNV_ERR_CONFLICT);
    EXPECT_REFUSAL(REALLOC(row[2], 500), VNV_ERR_CONFLICT);
    vnv_array_unpin_(&span);

    memset(vnv_span_write_(row[2], 104, 1, &span), 7, 104);
    FREE(row[1]);
    FREE(row[3]);
    vnv_array_unpin_(&span);
    EXPECT(check_arena(pool_bytes(), pool_size).blocks_in_use == 4);
    EXPECT(pool_bytes()[row[2] + 103 - pool_start()] == 7);
}

static void a_closed_heap_is_a_fault(void)
{
    make_row(100);
    EXPECT_OK(vnv_close(&heap));
    CATCH_FAULT(MALLOC(1));
    EXPECT_STATUS(last_fault, VNV_ERR_CLOSED);
    CATCH_FAULT(FREE(row[0]));
    EXPECT_STATUS(last_fault, VNV_ERR_CLOSED);
}

static bool is_asked;
static uint32_t asked_at, longest_wait;

static void ask_for_persist(void *context)
{
    (void)context;
    const uint32_t now = device.bytes_read + device.bytes_written;
    if (is_asked && heap.request)
        longest_wait = now - asked_at > longest_wait ? now - asked_at : longest_wait;
    else if (device.calls % 23 == 0)
        is_asked = vnv_persist(&heap) == VNV_DEFERRED, asked_at = now;
}

static void a_persist_does_not_wait_for_a_large_block(void)
{
    prepare(200000, 600, VNV_MIN_DIRTY_LIMIT);
    device.interrupt = ask_for_persist;
    uint8_t *block = CALLOC(60000, 1);
    EXPECT(block && MALLOC(1) && REALLOC(block, 70000) > block);
    EXPECT(longest_wait > 0 && longest_wait < 2500);
}

static void ask_at_the_error(void *context)
{
    (void)context;
    if (device.calls - 1 == device.fail_at)
        EXPECT_STATUS(vnv_persist(&heap), VNV_DEFERRED);
}

static void a_persist_does_not_swallow_a_device_error(void)
{
    static uint32_t call;
    for (call = 0;; call++) {
        prepare(1000, 160, VNV_MIN_DIRTY_LIMIT);
        device_load(&device, device.bytes);
        device.fail_at = call;
        device.fail_count = 1;
        device.interrupt = ask_at_the_error;
        CATCH_FAULT(CALLOC(300, 1));
        if (device.calls <= call)
            break;
        EXPECT_STATUS(last_fault, VNV_ERR_IO);
    }
    EXPECT(call > 20);
}

static void a_span_leaves_the_rest_of_the_dirty_limit_free(void)
{
    vnv_guard span;
    prepare(4096, 2048, VNV_MIN_DIRTY_LIMIT);
    uint8_t *chunk = MALLOC(1000) + 32;
    vnv_far_fill(chunk, 1, 32);
    vnv_span_write_(chunk + 64, 40, 1, &span);
    vnv_far_fill(chunk + 500, 1, 24);
    vnv_array_unpin_(&span);
    EXPECT(memcmp(pool_bytes() + 128, pool_bytes() + 628, 24) == 0);
}

int main(int argc, char **argv)
{
    static const test_case cases[] = {
        TEST_CASE(edge_cases_are_those_of_glibc),
        TEST_CASE(all_room_can_be_used_at_any_size),
        TEST_CASE(realloc_stays_in_place_where_it_can),
        TEST_CASE(the_one_block_that_fits_is_found),
        TEST_CASE(the_largest_blocks_share_a_list),
        TEST_CASE(added_room_is_used),
        TEST_CASE(a_double_free_is_a_fault),
        TEST_CASE(a_foreign_pointer_is_a_fault),
        TEST_CASE(an_overrun_is_a_fault),
        TEST_CASE(clearing_a_freed_block_is_a_fault),
        TEST_CASE(a_block_with_an_open_span_stays),
        TEST_CASE(a_closed_heap_is_a_fault),
        TEST_CASE(a_persist_does_not_wait_for_a_large_block),
        TEST_CASE(a_persist_does_not_swallow_a_device_error),
        TEST_CASE(a_span_leaves_the_rest_of_the_dirty_limit_free),
    };
    return run_cases(cases, sizeof cases / sizeof *cases, argc, argv);
}
