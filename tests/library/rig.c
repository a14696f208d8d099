/* The heap and the model of rig.h, and the program's entry. */
#include "rig.h"
#include <vnv/ram.h>

#define MOST_PLACES 16

jmp_buf *fault_exit;
void (*before_write)(void);

static uint8_t device[DEVICE_SIZE], cache[32768];
static vnv_storage in_ram, storage;
static vnv_config config;
static vnv_status fault;
static uint32_t state;
static place regions[REGIONS];

static struct {
    place start;
    size_t size;
} given[MOST_PLACES];

static unsigned given_count;

static void on_fault(vnv_heap *heap, vnv_status status)
{
    (void)heap;
    if (!fault_exit)
        expect_failed(__FILE__, __LINE__, "no fault", vnv_strerror(status));
    fault = status;
    longjmp(*fault_exit, 1);
}

static int write_device(void *context, uint32_t address, const void *from, size_t size)
{
    if (before_write)
        before_write();
    return in_ram.write(context, address, from, size);
}

/* With a lock, the shortcuts are used only inside the heap. */
static void do_nothing(void *context)
{
    (void)context;
}

static bool succeed(void *context)
{
    (void)context;
    return true;
}

static const vnv_lock no_lock = {.lock = do_nothing, .try_lock = succeed, .unlock = do_nothing};

static void open_heap(void)
{
    EXPECT_OK(regions_open(&config));
    regions[IN_BYTES].it = bytes_far_();
    regions[IN_TRIPLES].it = triples_far_();
}

void begin(uint32_t seed, size_t least_cache)
{
    static const size_t sizes[] = {320, 700, 1280, 4096, sizeof cache};
    size_t size = sizes[seed % 5];
    size = size < least_cache ? least_cache : size;
    (void)setvbuf(stdout, NULL, _IONBF, 0);
    state = seed;
    memset(device, 0, sizeof device);
    storage = in_ram = vnv_ram_storage(device, sizeof device);
    storage.write = write_device;
    config = (vnv_config){.storage = &storage, .cache = cache, .cache_size = size};
    config.on_fault = on_fault;
    config.lock = seed % 7 == 0 ? &no_lock : NULL;
    if (!least_cache && seed % 3 == 0)
        config.dirty_limit = VNV_MIN_DIRTY_LIMIT;
    open_heap();
    regions[IN_RAM].it = calloc(1, REGION_SIZE);
    for (unsigned i = 0; i < REGIONS; i++)
        regions[i].model = calloc(1, REGION_SIZE);
}

static void expect_like_model(place start, size_t size)
{
    static char found[REGION_SIZE];
    vnv_far_copy_(found, start.it, size);
    for (size_t i = memcmp(found, start.model, size) ? 0 : size; i < size; i++)
        if (found[i] != start.model[i]) {
            printf("byte %u is %d, and in the model %d\n", (unsigned)i, found[i], start.model[i]);
            EXPECT(found[i] == start.model[i]);
        }
}

void settle(void)
{
    for (; given_count; given_count--)
        expect_like_model(given[given_count - 1].start, given[given_count - 1].size);
    for (unsigned i = below(16) ? REGIONS : 0; i < REGIONS; i++)
        expect_like_model(regions[i], REGION_SIZE);
}

void finish(void)
{
    settle();
    EXPECT_OK(vnv_close(&regions_heap));
    open_heap();
    for (unsigned i = 0; i < REGIONS; i++) {
        expect_like_model(regions[i], REGION_SIZE);
        free(regions[i].model);
    }
    free(regions[IN_RAM].it);
    EXPECT_OK(vnv_close(&regions_heap));
}

void copy_device(void *copy)
{
    memcpy(copy, device, sizeof device);
}

void reopen_from(const void *copy)
{
    EXPECT_OK(vnv_close(&regions_heap));
    memcpy(device, copy, sizeof device);
    open_heap();
}

void expect_fault(vnv_status expected, const char *statement)
{
    fault_exit = NULL;
    expect_status(__FILE__, __LINE__, statement, fault, expected);
    fault = VNV_OK;
}

uint32_t below(uint32_t limit)
{
    return random_below(&state, limit);
}

size_t some_size(size_t most)
{
    static const uint32_t limits[] = {3, 12, 12, 70, 140, 300, UINT32_MAX};
    const uint32_t limit = limits[below(7)];
    return below(limit <= most ? limit : (uint32_t)most + 1);
}

static bool is_free(const char *model, size_t size)
{
    for (unsigned i = 0; i < given_count; i++) {
        const uintptr_t other = (uintptr_t)given[i].start.model;
        if ((uintptr_t)model <= other + given[i].size && other <= (uintptr_t)model + size)
            return false;
    }
    return true;
}

void set_bytes(place to, const void *from, size_t size)
{
    vnv_far_copy_(to.it, from, size);
    memmove(to.model, from, size);
}

place room_in(unsigned region, size_t size, size_t align)
{
    for (;;) {
        const place all = regions[region < REGIONS ? region : below(REGIONS)];
        size_t offset = below(4) ? below((uint32_t)(REGION_SIZE - size + 1)) : REGION_SIZE - size;
        offset -= offset % align;
        const place start = {all.it + offset, all.model + offset};
        if (!is_free(start.model, size))
            continue;
        EXPECT(given_count < MOST_PLACES);
        given[given_count].start = start;
        given[given_count++].size = size;
        random_fill(&state, start.model, size);
        set_bytes(start, start.model, size);
        return start;
    }
}

place room(size_t size)
{
    return room_in(REGIONS, size, 1);
}

place room_for(const void *from, size_t size)
{
    const place start = room(size);
    set_bytes(start, from, size);
    return start;
}

place text_of(const char *text)
{
    return room_for(text, strlen(text) + 1);
}

place random_text(size_t length, const char *letters)
{
    const place text = room(length + 1);
    for (size_t i = 0; i < length; i++)
        text.model[i] = letters[below((uint32_t)strlen(letters))];
    text.model[length] = 0;
    set_bytes(text, text.model, length + 1);
    return text;
}

place pointer_to(place target)
{
    const place pointer = room_in(REGIONS, sizeof(char *), sizeof(char *));
    vnv_far_copy_(pointer.it, (const void *)&target.it, sizeof(char *));
    memcpy(pointer.model, (const void *)&target.model, sizeof(char *));
    return pointer;
}

void *like(const void *in_model)
{
    for (unsigned i = 0; in_model && i < REGIONS; i++)
        if ((uintptr_t)in_model - (uintptr_t)regions[i].model <= REGION_SIZE)
            return regions[i].it + ((const char *)in_model - regions[i].model);
    EXPECT(!in_model);
    return NULL;
}

void expect_like_pointers(place pointer)
{
    char *found;
    char *wanted;
    vnv_far_copy_((void *)&found, pointer.it, sizeof found);
    memcpy((void *)&wanted, pointer.model, sizeof wanted);
    EXPECT(found == like(wanted));
    set_bytes(pointer, pointer.model, sizeof found);
}

int main(int argc, char **argv)
{
    static const seeded_case kinds[] = {
        {"bytes", sweep_bytes},       {"strings", sweep_strings},
        {"overruns", sweep_overruns}, {"sorting", sweep_sorting},
        {"numbers", sweep_numbers},   {"sort_checkpoints", sweep_sort_checkpoints},
        {"printing", sweep_printing}, {"scanning", sweep_scanning},
        {"streams", sweep_streams},
    };
    return run_sweep(kinds, sizeof kinds / sizeof *kinds, argc, argv, finish);
}
