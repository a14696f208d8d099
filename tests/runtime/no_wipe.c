/* A damaged label or a silent bus never costs the heap, and never makes it look foreign. */
#include "../../runtime/src/base/crc.h"
#include "../../runtime/src/store/record.h"
#include "fixture.h"

enum { SIZE = 40960, INTENT_AT = 21, INTENT_SIZE = 8, SAMPLES_SET = 6 };

static const uint8_t intent[INTENT_SIZE] = {0xF3, 'f', 'o', 'r', 'm', 'a', 't', 0x8C};
static uint8_t image[SIZE];

typedef vnv_status starter(vnv_heap *, const vnv_schema *, const vnv_config *);

static void make_blank(uint8_t fill)
{
    prepare(1024, 256);
    device_destroy(&device);
    device_create(&device, SIZE, fill, false);
    memcpy(image, device.bytes, SIZE);
}

/* A heap whose last checkpoint has a log, so that opening it writes. */
static void make_heap(uint8_t fill, unsigned commits)
{
    make_blank(fill);
    reopen();
    for (uint32_t i = 0; i < SAMPLES_SET; i++)
        EXPECT_OK(vnv_array_write(&heap, SAMPLES_ROOT, 100 * i, &(uint32_t){i + 1}, 1));
    set(MEDIUM, settings, 4, 0x01020304);
    while (commits--)
        EXPECT_OK(vnv_commit(&heap));
    set(MEDIUM, settings, 0, 4711);
    set(MEDIUM, settings, 100, UINT32_MAX);
    persist_size();
    memcpy(image, device.bytes, SIZE);
}

static void expect_whole_heap(void)
{
    device_load(&device, device.bytes);
    reopen();
    const uint32_t wanted[MEDIUM_SIZE / 4] = {4711, 0x01020304, [25] = UINT32_MAX};
    for (size_t i = 0; i < MEDIUM_SIZE / 4; i++)
        EXPECT(get(MEDIUM, settings, 4 * i) == wanted[i]);
    for (uint32_t i = 0; i < SAMPLES_SET; i++) {
        uint32_t value;
        EXPECT_OK(vnv_array_read(&heap, SAMPLES_ROOT, 100 * i, &value, 1));
        EXPECT(value == i + 1);
    }
}

static void expect_refusal(vnv_status status)
{
    device.bytes_written = 0;
    EXPECT_STATUS(vnv_open(&heap, &schema, &config), status);
    EXPECT(device.bytes_written == 0);
}

static void silence(uint8_t level, uint32_t from, uint32_t to, bool is_deaf)
{
    device_load(&device, image);
    device.idle_level = level;
    device.silent_from = from;
    device.silent_to = to;
    device.is_deaf = is_deaf;
}

static bool is_cut(starter *start, uint32_t cut_at, uint32_t seed)
{
    device.cut_at = cut_at;
    device.random = seed;
    if (setjmp(device.power_loss))
        return true;
    (void)start(&heap, &schema, &config);
    device.cut_at = NEVER;
    return false;
}

static uint32_t reads_of_an_open(void)
{
    device_load(&device, image);
    EXPECT_OK(vnv_open(&heap, &schema, &config));
    return device.reads;
}

static void any_byte_of_the_head(void)
{
    make_heap(0xFF, 1);
    for (uint32_t at = 0; at < VNV_RECORD_AT; at++) {
        for (unsigned change = 1; change <= 0xFF; change += change < 0x80 ? change : 0x7F) {
            device_load(&device, image);
            device.bytes[at] ^= (uint8_t)change;
            if (at < 16)
                expect_refusal(VNV_ERR_DAMAGED);
            else
                expect_whole_heap();
        }
    }
}

/* With the live record on either side, and with the device's size right, too small or too large. */
static void an_overwritten_start(void)
{
    const uint32_t lengths[] = {4, 16, 32, 33, 60, 80, 512, 4096};
    for (unsigned commits = 1; commits <= 2; commits++) {
        make_heap(commits == 1 ? 0x00 : 0xFF, commits);
        device_destroy(&device);
        device_create(&device, 2 * SIZE, 0xFF, false);
        for (size_t i = 0; i < 3 * sizeof lengths / sizeof *lengths; i++) {
            memcpy(device.bytes, image, SIZE);
            memset(device.bytes, "\0\xFFx"[i % 3], lengths[i / 3]);
            for (uint32_t size = SIZE * 3 / 4; size <= 2 * SIZE; size += SIZE / 4) {
                device.storage.size = size;
                expect_refusal(VNV_ERR_DAMAGED);
            }
        }
    }
}

static void a_later_format_with_a_flipped_magic(void)
{
    make_blank(0xFF);
    vnv_put32(device.bytes, 0x48766E76);
    vnv_put32(device.bytes + 12, vnv_crc(0, device.bytes, 12));
    device.bytes[2] ^= 1;
    expect_refusal(VNV_ERR_DAMAGED);
}

static void a_large_heap_without_its_start(void)
{
    const uint32_t sizes[][2] = {{5000000, 5000000}, {4 << 20, 5000000}};
    for (size_t i = 0; i < 2; i++) {
        prepare(1024, 256);
        device_destroy(&device);
        device_create(&device, sizes[i][1], 0, false);
        device.storage.size = sizes[i][0];
        EXPECT_OK(vnv_format(&heap, &schema, &config));
        memset(device.bytes, 'x', 100);
        device.storage.size = sizes[i][1];
        expect_refusal(VNV_ERR_DAMAGED);
    }
}

static void what_is_left_of_an_intent_is_removed(void)
{
    make_heap(0x00, 1);
    for (uint32_t at = INTENT_AT; at < INTENT_AT + INTENT_SIZE; at++) {
        memcpy(image + INTENT_AT, intent, INTENT_SIZE);
        image[at] ^= 1;
        for (uint32_t cut = 0; cut < 16; cut++) {
            device_load(&device, image);
            EXPECT(is_cut(vnv_open, cut / 4, cut));
            expect_whole_heap();
            device.bytes[at] = intent[at - INTENT_AT];
            expect_whole_heap();
        }
    }
}

static void half_a_format_is_never_taken_for_the_old_heap(void)
{
    for (unsigned commits = 1; commits <= 2; commits++) {
        make_heap(0x00, commits);
        for (uint32_t cut_at = INTENT_SIZE; cut_at < 200; cut_at += 3) {
            device_load(&device, image);
            EXPECT(is_cut(vnv_format, cut_at, cut_at));
            device.bytes[INTENT_AT] ^= 1;
            if (vnv_open(&heap, &schema, &config) == VNV_OK)
                expect_whole_heap();
        }
    }
}

/* The raised limit makes the open write a checkpoint of its own. */
static void silence_from_any_read_on(void)
{
    for (unsigned kind = 0; kind < 8; kind++) {
        make_heap(kind & 1 ? 0xFF : 0x00, 1);
        config.dirty_limit = 512;
        const uint32_t reads = reads_of_an_open();
        for (uint32_t from = 0; from < reads; from++) {
            silence(kind & 2 ? 0xFF : 0x00, from, NEVER, kind & 4);
            EXPECT_STATUS(vnv_open(&heap, &schema, &config), VNV_ERR_IO);
            expect_whole_heap();
        }
    }
}

/* Long enough, at the last, for the whole check for blankness to pass. */
static void silence_for_the_first_reads(void)
{
    for (unsigned kind = 0; kind < 8; kind++) {
        make_heap(kind & 1 ? 0xFF : 0x00, 1);
        for (uint32_t to = 1; to < (SIZE / 256) + 8; to += to < 4 || to > 76 ? 1 : 9) {
            silence(kind & 2 ? 0xFF : 0x00, 0, to, kind & 4);
            EXPECT_STATUS(vnv_open(&heap, &schema, &config), VNV_ERR_IO);
            device.bytes[INTENT_AT] = 0;
            EXPECT(memcmp(device.bytes, image, SIZE) == 0);
        }
    }
}

static void data_behind_a_blank_head_outlasts_silence(void)
{
    make_blank(0xFF);
    image[5000] = 1;
    for (uint32_t to = 0; to < (SIZE / 256) + 8; to++) {
        silence(0xFF, 0, to, false);
        EXPECT(vnv_open(&heap, &schema, &config) != VNV_OK);
        EXPECT(memcmp(device.bytes + INTENT_AT + 1, image + INTENT_AT + 1, 5000) == 0);
    }
}

static void a_cut_in_the_test_of_a_silent_device(void)
{
    for (uint32_t seed = 0; seed < 32; seed++) {
        const uint8_t fill = seed & 1 ? 0xFF : 0x00;
        const uint8_t level = seed & 2 ? 0xFF : 0x00;
        make_heap(fill, 1);
        silence(level, 0, NEVER, false);
        EXPECT(is_cut(vnv_open, 0, seed));
        expect_whole_heap();

        /* Byte 21 is the one that every release excuses. */
        make_blank(fill);
        silence(level, 0, NEVER, false);
        EXPECT(is_cut(vnv_open, seed / 4 % 2, seed) == !(seed / 4 % 2));
        image[INTENT_AT] = device.bytes[INTENT_AT];
        EXPECT(memcmp(device.bytes, image, SIZE) == 0);
        device_load(&device, image);
        reopen();
    }
}

static void an_unfinished_format_outlasts_silence(void)
{
    for (uint32_t cut_at = 0; cut_at < 40; cut_at++) {
        make_blank(0xFF);
        EXPECT(is_cut(vnv_open, cut_at, cut_at));
        memcpy(image, device.bytes, SIZE);
        silence(cut_at % 2 ? 0xFF : 0x00, 0, NEVER, false);
        EXPECT_STATUS(vnv_open(&heap, &schema, &config), VNV_ERR_IO);
        device_load(&device, device.bytes);
        reopen();
    }
}

static void a_format_in_silence_fails(void)
{
    for (unsigned kind = 0; kind < 4; kind++) {
        const uint8_t level = kind & 1 ? 0xFF : 0x00;
        make_heap(0xFF, 1);
        silence(level, 0, NEVER, kind & 2);
        EXPECT_STATUS(vnv_format(&heap, &schema, &config), VNV_ERR_IO);
        expect_whole_heap();

        device_load(&device, image);
        EXPECT_OK(vnv_format(&heap, &schema, &config));
        const uint32_t reads = device.reads;
        for (uint32_t from = 10; from < reads; from += 1 + (from / 8)) {
            silence(level, from, NEVER, kind & 2);
            EXPECT_STATUS(vnv_format(&heap, &schema, &config), VNV_ERR_IO);
            device_load(&device, device.bytes);
            reopen();
        }
    }
}

static void never_format(void)
{
    for (uint32_t cut_at = 0; cut_at < 60; cut_at++) {
        make_blank(cut_at % 2 ? 0xFF : 0x00);
        EXPECT(cut_at < 2 || is_cut(vnv_open, cut_at - 2, cut_at));
        config.never_format = true;
        expect_refusal(VNV_ERR_BLANK);
        EXPECT_STATUS(vnv_commit(&heap), VNV_ERR_CLOSED);
    }
    EXPECT_OK(vnv_format(&heap, &schema, &config));
    reopen();

    make_heap(0xFF, 1);
    config.never_format = true;
    silence(0xFF, 0, NEVER, false);
    expect_refusal(VNV_ERR_BLANK);
    silence(0xFF, 0, 1, false);
    expect_refusal(VNV_ERR_IO);
    expect_whole_heap();
    memset(device.bytes, 0x55, SIZE);
    expect_refusal(VNV_ERR_FOREIGN);
}

int main(int argc, char **argv)
{
    const test_case cases[] = {
        TEST_CASE(any_byte_of_the_head),
        TEST_CASE(an_overwritten_start),
        TEST_CASE(a_later_format_with_a_flipped_magic),
        TEST_CASE(a_large_heap_without_its_start),
        TEST_CASE(what_is_left_of_an_intent_is_removed),
        TEST_CASE(half_a_format_is_never_taken_for_the_old_heap),
        TEST_CASE(silence_from_any_read_on),
        TEST_CASE(silence_for_the_first_reads),
        TEST_CASE(data_behind_a_blank_head_outlasts_silence),
        TEST_CASE(a_cut_in_the_test_of_a_silent_device),
        TEST_CASE(an_unfinished_format_outlasts_silence),
        TEST_CASE(a_format_in_silence_fails),
        TEST_CASE(never_format),
    };
    return run_cases(cases, sizeof cases / sizeof *cases, argc, argv);
}
