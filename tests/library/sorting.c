/* qsort() and bsearch() against a stable sort, with comparisons that are far and that are not. */
#include "rig.h"

static size_t element_size;
static unsigned long comparisons;

/* The key is an element's last byte. */
static int near_order(const void *left, const void *right)
{
    comparisons++;
    return ((const uint8_t *)left)[element_size - 1] - ((const uint8_t *)right)[element_size - 1];
}

static int far_order(const void *left, const void *right)
{
    comparisons++;
    return (int)vnv_far_load_1_((const char *)left + element_size - 1) -
           (int)vnv_far_load_1_((const char *)right + element_size - 1);
}

/* As a far file lists it. */
static void (*const listed)(void)
    __attribute__((used, section("vnv_far_functions"))) = (void (*)(void))far_order;

static void sort_model(char *model, size_t count)
{
    static char sorted[REGION_SIZE];
    char *end = sorted;
    for (unsigned key = 0; key < 256; key++)
        for (char *at = model; at < model + (count * element_size); at += element_size)
            if ((uint8_t)at[element_size - 1] == key)
                end = mempcpy(end, at, element_size);
    memcpy(model, sorted, count * element_size);
}

static void choose_keys(place all, size_t count)
{
    const unsigned shape = below(6);
    for (size_t i = 0; i < count; i++) {
        const size_t rising = i * 256 / count;
        const size_t keys[] = {below(256), below(3), rising, 255 - rising, i % 7, rising * 2};
        all.model[(i * element_size) + element_size - 1] = (char)keys[shape];
    }
    set_bytes(all, all.model, count * element_size);
}

static void search(place all, size_t count, int (*order)(const void *, const void *))
{
    char key[256] = {0};
    const size_t index = below((uint32_t)count + 1);
    const size_t offset = index * element_size;
    key[element_size - 1] = (char)below(256);
    EXPECT(FAR(bsearch)(index < count ? all.it + offset : key, all.it, count, element_size,
                        order) == like(bsearch(index < count ? all.model + offset : key, all.model,
                                               count, element_size, near_order)));
}

void sweep_sorting(uint32_t seed)
{
    static const size_t sizes[] = {1, 2, 3, 4, 4, 8, 12, 24, 32, 64, 100, 200};
    begin(seed, seed % 2 ? 0 : 1280);
    for (int round = 0; round < 3; round++, settle()) {
        element_size = sizes[below(sizeof sizes / sizeof *sizes)];
        const size_t most = REGION_SIZE / (element_size < 4 ? 4 : element_size);
        const size_t count = round ? some_size(most) : below((uint32_t)most + 1);
        const place all = room_in(below(2), count * element_size, below(2) ? 4 : 1);
        int (*const order)(const void *, const void *) = seed % 2 ? far_order : near_order;
        choose_keys(all, count);
        comparisons = 0;
        FAR(qsort)(all.it, count, element_size, order);
        unsigned bits = 0;
        while (count >> bits)
            bits++;
        EXPECT(comparisons <= count * bits * 5 / 4);
        sort_model(all.model, count);
        for (int i = 0; i < 8; i++)
            search(all, count, order);
    }
}

static uint8_t copies[8][DEVICE_SIZE];
static unsigned copy_count;

/* As an interrupt would, in the midst of an exchange. */
static void persist_sometimes(void)
{
    if (!below(8))
        (void)vnv_persist(&regions_heap);
}

static int order_and_copy(const void *left, const void *right)
{
    if (!below(50))
        copy_device(copies[copy_count++ % 8]);
    return near_order(left, right);
}

static int by_all_bytes(const void *left, const void *right)
{
    return memcmp(left, right, element_size);
}

void sweep_sort_checkpoints(uint32_t seed)
{
    static char found[REGION_SIZE];
    begin(seed * 5 + 2, 0);
    element_size = seed % 2 ? 12 : 150;
    const size_t count = REGION_SIZE / element_size;
    const place all = room_in(below(2), REGION_SIZE, 1);
    EXPECT_OK(vnv_commit(&regions_heap));
    copy_count = 0;
    before_write = persist_sometimes;
    FAR(qsort)(all.it, count, element_size, order_and_copy);
    before_write = NULL;
    copy_device(copies[copy_count++ % 8]);
    unsigned changed = 0;
    for (unsigned i = 0; i < 8 && i < copy_count; i++) {
        reopen_from(copies[i]);
        vnv_far_copy_(found, all.it, REGION_SIZE);
        changed += memcmp(found, all.model, REGION_SIZE) != 0;
        static char wanted[REGION_SIZE];
        qsort(memcpy(wanted, all.model, REGION_SIZE), count, element_size, by_all_bytes);
        qsort(found, count, element_size, by_all_bytes);
        EXPECT(memcmp(found, wanted, REGION_SIZE) == 0);
    }
    EXPECT(changed);
    set_bytes(all, all.model, REGION_SIZE);
}
