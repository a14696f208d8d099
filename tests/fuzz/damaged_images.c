/* libFuzzer target: damages an image, opens it, and uses whatever opened.
 *
 * An input is a byte of options, a count, that many changes of three bytes, and then operations.
 * Built with -DEARLIER, this is a program that prints an image of the earlier schema instead. */
#include "../../runtime/src/base/crc.h"
#include "faulty_device.h"
#include "parts_vnv.h"
#include <vnv/internal/far_access.h>

enum { DEVICE_SIZE = 16384, HALF = DEVICE_SIZE / 2, MOST_CALLS = 20000000 };

static faulty_device device;
static vnv_config config;
static jmp_buf fault_return;

/* Takes the place of the runtime's, so that damage gets past the checksums. */
uint32_t vnv_crc(uint32_t crc, const void *data, size_t size)
{
    (void)data;
    (void)size;
    return crc;
}

static void on_fault(vnv_heap *heap, vnv_status status)
{
    (void)heap;
    (void)status;
    longjmp(fault_return, 1);
}

static void use_containers(unsigned operation, unsigned slot)
{
    order value = {1, stock_get_parts(depot, slot), stock_get_marks(depot, slot)};
    vnv_cursor cursor = {0};
    if (operation == 0)
        shelves_write(slot * 4, &value, 1);
    else if (operation == 1)
        shelves_read(slot * 4, &value, 1);
    else if (operation == 2 && slot)
        while (backlog_next(&cursor, &value) == VNV_OK)
            continue;
    else if (operation == 2)
        backlog_clear();
    for (unsigned i = 0; operation == 3 && i < 9; i++)
        (slot % 2 ? backlog_push_back : backlog_push_front)(&value);
    for (unsigned i = 0; operation == 4 && i < 9; i++)
        (slot % 2 ? backlog_pop_back : backlog_pop_front)(&value);
}

static void use_objects(unsigned operation, unsigned slot)
{
    part_handle item = stock_get_parts(depot, slot);
    note_handle text = stock_get_notes(depot, slot);
    if (operation == 0) {
        stock_set_parts(depot, slot, part_new());
    } else if (operation == 1) {
        stock_set_notes(depot, slot, note_new((size_t)slot * 9));
    } else if (operation == 2) {
        part_delete(item);
    } else if (operation == 3) {
        note_delete(text);
    } else if (operation == 4) {
        PART_WRITE(w, item);
        memset(w->name, 'x', sizeof w->name);
        w->next = stock_get_parts(depot, 7 - slot);
    } else if (operation == 5) {
        for (size_t i = 0; i < note_length(text); i++)
            note_set_figures(text, i, note_get_figures(text, 0));
    } else {
        part_unload(item);
    }
}

static void use_pointers(unsigned slot)
{
    char *mark = stock_get_marks(depot, slot);
    char letter;
    char *block = slot % 2 ? bins_malloc(sizeof mark) : NULL;
    if (block)
        vnv_far_copy_(block, (void *)&mark, sizeof mark);
    if (VNV_IS_IN_WINDOW_(mark))
        vnv_far_copy_(&letter, mark, 1);
    if (slot % 3 == 0)
        mark = (char *)((uintptr_t)part_far_(stock_get_parts(depot, slot)) + offsetof(part, name));
    else if (slot % 3 == 1)
        mark = (char *)shelves_far_() + (slot * sizeof(order));
    else
        mark = block ? block : latest_far_();
    stock_set_marks(depot, slot, mark);
    latest_set((order){2, NULL, mark});
}

static void operate(uint8_t choice)
{
    const unsigned operation = choice % 16;
    vnv_stats stats;
    if (setjmp(fault_return))
        return;
    if (operation < 7)
        use_objects(operation, choice / 16 % 8);
    else if (operation < 12)
        use_containers(operation - 7, choice / 16 % 8);
    else if (operation == 12)
        (choice / 16 % 2 ? vnv_commit : vnv_persist)(&parts_heap);
    else if (operation == 13)
        vnv_collect(&parts_heap, NULL);
    else if (operation == 14 && choice >= 128)
        use_pointers(choice / 16 % 8);
    else if (operation == 14)
        vnv_get_stats(&parts_heap, &stats);
    else
        parts_open(&config);
}

/* Leaves a used heap on the device, with free blocks and a log to replay. */
static void make_image(void)
{
    static uint8_t cache[600];
    const uint8_t steps[] = {0, 1, 4, 5, 0x8E, 7, 10};
    device_create(&device, DEVICE_SIZE, 0, false);
    config = (vnv_config){.storage = &device.storage,
                          .cache = cache,
                          .cache_size = sizeof cache,
                          .dirty_limit = 300,
                          .on_fault = on_fault};
    EXPECT_OK(parts_open(&config));
    for (unsigned i = 0; i < 7 * sizeof steps; i++)
        operate((uint8_t)((i / sizeof steps * 16) + steps[i % sizeof steps]));
    const uint8_t last[] = {0x22, 0x43, 0x0B, 0x14, 0x70};
    for (size_t i = 0; i < sizeof last; i++)
        operate(last[i]);
    EXPECT_OK(vnv_persist(&parts_heap));
}

#ifdef EARLIER

int main(void)
{
    make_image();
    return fwrite(device.bytes, 1, DEVICE_SIZE, stdout) != DEVICE_SIZE;
}

#else

static uint8_t images[2][DEVICE_SIZE];

static void expect_progress(void *ctx)
{
    (void)ctx;
    EXPECT(device.calls < MOST_CALLS);
}

static void load_images(void)
{
    FILE *earlier = fopen("earlier.img", "rb");
    EXPECT(earlier && fread(images[1], 1, DEVICE_SIZE, earlier) == DEVICE_SIZE);
    (void)fclose(earlier);
    make_image();
    memcpy(images[0], device.bytes, DEVICE_SIZE);
    for (size_t i = 0; i < 2; i++) {
        device_load(&device, images[i]);
        EXPECT_OK(parts_open(&config));
    }
}

// NOLINTNEXTLINE(misc-use-internal-linkage): libFuzzer calls it
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!device.bytes)
        load_images();
    if (size < 2)
        return 0;
    const bool migrates = data[0] & 1;
    const uint8_t *end = data + size;
    const uint8_t *next = data + 2;
    device_load(&device, images[migrates]);
    device.interrupt = expect_progress;
    for (unsigned changes = data[1] % 16; changes && end - next >= 3; changes--, next += 3) {
        const size_t at = (size_t)(next[0] | next[1] << 8) % HALF;
        device.bytes[at] = device.bytes[HALF + at] = next[2];
    }
    config.accept_loss = data[0] & 2;
    config.dirty_limit = data[0] & 4 ? 400 : 300;

    const vnv_status status = parts_open(&config);
    /* A migration can meet a damaged or oversized object or a lost pointer half way. It has then
     * written, though to no home of the checkpoint. */
    const bool may_have_begun = migrates && (status == VNV_ERR_DAMAGED || status == VNV_ERR_FULL ||
                                             status == VNV_ERR_TOO_BIG || status == VNV_ERR_LOSS);
    const bool is_format = device.bytes[21] == 0xF3;
    EXPECT(status == VNV_OK || device.bytes_written == 0 || may_have_begun || is_format);
    while (status == VNV_OK && next < end)
        operate(*next++);
    return 0;
}

#endif
