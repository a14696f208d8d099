/* A far file that stores the values of wired_values.yaml, or checks that an image has them.
 *
 *     wired_firmware fill IMAGE    also uses the arena, and leaves garbage and dangling pointers
 *     wired_firmware check IMAGE   prints the length of the arena's chain, and how much is garbage
 */
#include "wired_vnv.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vnv/ram.h>

#define MUST(condition) ((condition) ? (void)0 : fail(__LINE__))

static uint8_t device[16384];
static uint8_t cache[2000];

static void fail(int line)
{
    printf("wired_firmware.c:%d\n", line);
    exit(1);
}

static memo_handle long_memo(void)
{
    memo_handle made = memo_new(120); /* too large for the smallest slot */
    made->text[100] = 'x';
    made->chosen = &primes[4];
    return made;
}

static void fill_arena(void)
{
    void *gaps[3];
    for (int32_t key = 0; key < 3; key++) {
        gaps[key] = pool_malloc(100 * (size_t)key);
        item *link = pool_calloc(1, sizeof *link);
        link->key = key;
        link->next = chain;
        chain = link;
    }
    slab_handle held = slab_new();
    held->last = 77;
    int32_t **only_reference = pool_malloc(sizeof *only_reference);
    *only_reference = &held->last;
    anything[9] = (void *)only_reference;
    anything[10] = gaps[2];
    ((slab_handle *)gaps[2])[4] = slab_new(); /* garbage, once the block is freed */
    for (int i = 0; i < 3; i++)
        pool_free(gaps[i]);
}

static void fill(void)
{
    boots = 7;
    primes[0] = 13;
    items[3].key = 33;
    items[0].next = &items[3];
    first_key = &items[3].key;
    unit->last = 5;
    memo_handle text = long_memo();
    slab_handle in_union = slab_new();
    in_union->last = 6;
    setup.either.any = &in_union->last;
    anything[0] = (void *)&items[3].next;
    anything[1] = &items[10];
    anything[2] = &grid[1][0];
    anything[3] = &boots;
    anything[4] = (char *)&boots + 2;
    anything[5] = &unit->last;
    anything[6] = &text->text[100];
    anything[7] = text;
    anything[8] = &setup.either;
    char *letter = &items[2].name[1];
    MUST(waiting_push_back(&letter) == VNV_OK);

    fill_arena();
    slab_handle deleted = slab_new();
    anything[11] = &deleted->bytes[3];
    slab_delete(deleted);
    MUST(vnv_persist(&wired_heap) == VNV_OK);
}

static void check_values(void)
{
    MUST(boots == 7 && setup.rate == 50);
    MUST(primes[0] == 13 && primes[4] == 11 && primes[5] == 0);
    MUST(grid[0][1] == 2 && grid[1][0] == 3 && grid[2][3] == 0 && items[9].key == -1);
    MUST(items[0].next == &items[3] && items[0].next->key == 33 && first_key == &items[3].key);
    MUST(*(int32_t *)setup.either.any == 6);
    MUST(anything[0] == &items[3].next && anything[1] == &items[10]);
    MUST(*(int16_t *)anything[2] == 3 && *(uint32_t *)anything[3] == 7);
    MUST(anything[4] == (char *)&boots + 2 && anything[8] == &setup.either);
    MUST(anything[5] == &unit->last && *(int32_t *)anything[5] == 5);
    memo_handle text = anything[7];
    MUST(anything[6] == &text->text[100] && *(char *)anything[6] == 'x' && *text->chosen == 11);
    char *letter = NULL;
    MUST(waiting_pop_front(&letter) == VNV_OK && letter == &items[2].name[1]);
}

static void check(void)
{
    check_values();
    int32_t length = 0;
    for (const item *link = chain; link; link = link->next)
        MUST(link->key == 2 - length++);
    uint32_t deleted = 0;
    MUST(vnv_collect(&wired_heap, &deleted) == VNV_OK);
    MUST(pool_malloc(150) != NULL);
    MUST(!anything[9] || **(int32_t **)anything[9] == 77);
    printf("chain %d, collected %d\n", (int)length, (int)deleted);
}

int main(int argc, char **argv)
{
    const vnv_storage storage = vnv_ram_storage(device, sizeof device);
    const vnv_config config = {
        .storage = &storage, .cache = cache, .cache_size = sizeof cache, .dirty_limit = 400};
    const bool fills = strcmp(argv[argc - 2], "fill") == 0;
    FILE *file = fopen(argv[argc - 1], fills ? "wb" : "rb");
    MUST(file && (fills || fread(device, sizeof device, 1, file) == 1));
    const vnv_status status = wired_open(&config);
    if (status != VNV_OK) {
        printf("status %d\n", (int)status);
    } else if (fills) {
        fill();
        MUST(fwrite(device, sizeof device, 1, file) == 1);
    } else {
        vnv_stats stats;
        MUST(vnv_get_stats(&wired_heap, &stats) == VNV_OK && stats.bytes_written == 0);
        check();
    }
    return fclose(file) != 0;
}
