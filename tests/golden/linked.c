/* A far file. It opens an image, prints what its pointers lead to, changes the heap and saves it.
 * Given a blank image, it fills that first. Usage: linked IMAGE */
#include "linked_vnv.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vnv/ram.h>

typedef struct word {
    struct word *next;
    probe_handle subject;
    uint32_t *count;
    char text[];
} word;

static uint8_t device[16384];
static uint8_t cache[2048];

static void must(vnv_status status)
{
    if (status != VNV_OK) {
        puts(vnv_strerror(status));
        exit(1);
    }
}

static probe_handle named(const char *name)
{
    probe_handle made = probe_new();
    must(probe_set_name_string(made, name));
    return made;
}

static void add_word(const char *text, const char *subject)
{
    word *made = pool_malloc(sizeof *made + strlen(text) + 1);
    made->next = marks.words;
    made->subject = named(subject);
    made->count = &boots;
    memcpy(made->text, text, strlen(text) + 1);
    marks.words = made;
}

static void fill(void)
{
    probe *outer = &*named("outer");
    probe *inner = &*named("inner");
    outer->next = inner;
    inner->last.value = -7;
    marks.probes = outer;
    marks.lowest = &readings[1].value;
    marks.end = readings + 5;
    char *name = named("queued")->name + 1;
    must(names_push_back(&name));
    add_word("first", "left");
    named("leaked");
    must(vnv_commit(&linked_heap));
    add_word("second", "right");
    boots = 41;
}

static void print_contents(void)
{
    uint32_t deleted;
    char *name;
    must(vnv_collect(&linked_heap, &deleted));
    must(names_peek_front(&name));
    printf("%s %d %d", name, *marks.lowest, (int)(marks.end - readings));
    for (const probe *each = marks.probes; each; each = each->next)
        printf(", %s %d", each->name, each->last.value);
    for (const word *each = marks.words; each; each = each->next)
        printf(", %s %s %d", each->text, each->subject->name, (int)*each->count);
    printf("; %d collected\n", (int)deleted);
}

int main(int argc, char **argv)
{
    FILE *file = fopen(argv[argc - 1], "rb");
    if (!file)
        return 1;
    const size_t size = fread(device, 1, sizeof device, file);
    (void)fclose(file);
    const bool is_blank = !device[0];
    const vnv_storage storage = vnv_ram_storage(device, (uint32_t)size);
    const vnv_config config = {
        .storage = &storage, .cache = cache, .cache_size = sizeof cache, .dirty_limit = 512};
    must(linked_open(&config));
    if (is_blank) {
        fill();
        must(vnv_persist(&linked_heap));
    } else {
        print_contents();
        pool_free(pool_malloc(100));
        must(vnv_close(&linked_heap));
    }
    file = fopen(argv[argc - 1], "wb");
    return !file || fwrite(device, 1, size, file) != size || fclose(file) != 0;
}
