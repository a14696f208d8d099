/* What open accepts, what it refuses, and that a refusal writes nothing. */
#include "../../runtime/src/base/crc.h"
#include "../../runtime/src/store/record.h"
#include "fixture.h"

static void expect_refusal(const vnv_schema *with, vnv_status status)
{
    device.bytes_written = 0;
    EXPECT_STATUS(vnv_open(&heap, with, &config), status);
    EXPECT(device.bytes_written == 0);
    EXPECT_STATUS(vnv_commit(&heap), VNV_ERR_CLOSED);
    EXPECT_STATUS(vnv_persist(&heap), VNV_ERR_CLOSED);
}

static void bad_configurations(void)
{
    const vnv_lock half_a_lock = {0};
    for (unsigned mistake = 0; mistake < 9; mistake++) {
        prepare(1024, 512);
        config.storage = mistake == 0 ? NULL : config.storage;
        config.cache = mistake == 1 ? NULL : config.cache;
        config.cache_size = mistake == 2 ? VNV_MIN_CACHE_SIZE - 1 : config.cache_size;
        config.dirty_limit = mistake == 3 ? VNV_MIN_DIRTY_LIMIT - 1 : config.dirty_limit;
        config.context_size = mistake == 4 ? UINT32_MAX : 0;
        config.lock = mistake == 5 ? &half_a_lock : NULL;
        device.storage.read = mistake == 6 ? NULL : device.storage.read;
        device.storage.size = mistake == 7 ? VNV_MIN_STORAGE_SIZE - 1 : device.storage.size;
        device.storage.size = mistake == 8 ? 1100 : device.storage.size; /* no room for the log */
        expect_refusal(&schema, VNV_ERR_CONFIG);
    }
    EXPECT_STATUS(vnv_open(&heap, &schema, NULL), VNV_ERR_CONFIG);
}

static void bad_schemas(void)
{
    const vnv_type types[] = {
        {.size = 0},
        {.size = 4, .align = 3},
        {.kind = VNV_KIND_QUEUE},
        {.kind = VNV_KIND_ARRAY, .element_size = 16, .length = UINT32_MAX / 8},
    };
    prepare(1024, 512);
    for (size_t i = 0; i < sizeof types / sizeof *types; i++)
        expect_refusal(&(vnv_schema){.types = &types[i], .type_count = 1}, VNV_ERR_CONFIG);
}

static void smallest_configuration(void)
{
    const vnv_type type = {.size = 4};
    const vnv_schema minimal = {.types = &type, .type_count = 1};
    prepare(VNV_MIN_CACHE_SIZE, 0);
    device.storage.size = VNV_MIN_STORAGE_SIZE;
    EXPECT_OK(vnv_open(&heap, &minimal, &config));
    vnv_handle first = make(0);
    EXPECT_OK(vnv_write(&heap, 0, first, 0, "abc", 4));
    make(0);
    EXPECT(persist_size() <= VNV_MIN_DIRTY_LIMIT);
    EXPECT_OK(vnv_open(&heap, &minimal, &config));
    char text[4];
    EXPECT_OK(vnv_read(&heap, 0, first, 0, text, 4));
    EXPECT(strcmp(text, "abc") == 0);
}

/* One byte is excused: the one that a format writes first. */
static void foreign_storage(void)
{
    for (uint32_t fill = 0; fill <= 0xFF; fill += 0xFF) {
        for (uint32_t at = 0; at < 128 * 1024; at += at < 100 ? 1 : 65485) {
            prepare(1024, 512);
            memset(device.bytes, (int)fill, device.storage.size);
            device.bytes[at < 70000 ? at : device.storage.size - 1] ^= 0x10;
            if (at != 21)
                expect_refusal(&schema, VNV_ERR_FOREIGN);
        }
    }
    memset(device.bytes, 0x55, device.storage.size);
    expect_refusal(&schema, VNV_ERR_FOREIGN);
    EXPECT_OK(vnv_format(&heap, &schema, &config));
    EXPECT(get(MEDIUM, settings, 0) == 0);
    reopen();
}

static void other_schema(void)
{
    vnv_type types[7];
    vnv_schema other = schema;
    other.types = memcpy(types, schema.types, sizeof types);
    types[TINY].size++;
    prepare_and_open(1024, 512);
    set(MEDIUM, settings, 0, 7);
    persist_size();
    expect_refusal(&other, VNV_ERR_SCHEMA);
    reopen();
    EXPECT(get(MEDIUM, settings, 0) == 7);
}

static void later_format(void)
{
    prepare_and_open(1024, 512);
    for (unsigned version = 0; version < 4; version++) {
        for (unsigned features = 0; features < 256; features = features ? 2 * features : 1) {
            device.bytes[4] = (uint8_t)version;
            device.bytes[7] = (uint8_t)features;
            vnv_put32(device.bytes + 12, vnv_crc(0, device.bytes, 12));
            if (features || (version != 1 && version != 2))
                expect_refusal(&schema, VNV_ERR_VERSION);
            else
                reopen();
        }
    }
}

static void resized_storage(void)
{
    prepare(1024, 512);
    device.storage.size /= 2;
    reopen();
    set(MEDIUM, settings, 0, 7);
    persist_size();
    device.storage.size -= 64;
    expect_refusal(&schema, VNV_ERR_DAMAGED);
    device.storage.size = 128 * 1024;
    reopen();
    EXPECT(get(MEDIUM, settings, 0) == 7);
}

static void expect_refusal_after_each_flip(uint32_t at, uint32_t size)
{
    for (uint32_t bit = 0; bit < 8 * size; bit++) {
        device.bytes[at + (bit / 8)] ^= (uint8_t)(1U << bit % 8);
        expect_refusal(&schema, VNV_ERR_DAMAGED);
        device.bytes[at + (bit / 8)] ^= (uint8_t)(1U << bit % 8);
    }
}

/* The homes of the checkpoint before have been reused by then, so falling back would mix two. */
static void flipped_bits(void)
{
    prepare_and_open(1024, 512);
    for (uint32_t round = 1; round <= 2; round++) {
        set(MEDIUM, settings, 0, round);
        EXPECT_OK(vnv_commit(&heap));
        set(MEDIUM, settings, 100, round);
        persist_size();
        const uint32_t record = vnv_home(&heap, heap.store.fram.side, VNV_RECORD_AT);
        const uint32_t log = vnv_home(&heap, heap.store.fram.side, heap.log.address);
        const uint32_t log_size = heap.log.size;
        set(MEDIUM, settings, 0, 99);
        EXPECT_OK(vnv_flush(&heap, MEDIUM, settings));
        expect_refusal_after_each_flip(0, 16);
        expect_refusal_after_each_flip(record, VNV_RECORD_SIZE);
        expect_refusal_after_each_flip(log, log_size);
        reopen();
        EXPECT(get(MEDIUM, settings, 0) == round && get(MEDIUM, settings, 100) == round);
        persist_size();
    }
}

static bool is_cut(uint32_t cut_at,
                   vnv_status (*start)(vnv_heap *, const vnv_schema *, const vnv_config *))
{
    device.cut_at = cut_at;
    device.random = cut_at;
    if (setjmp(device.power_loss))
        return true;
    EXPECT_OK(start(&heap, &schema, &config));
    device.cut_at = NEVER;
    return false;
}

/* A cut between a record and the retirement of the last leaves two; recovery must not. */
static void flipped_bit_after_two_records(void)
{
    prepare_and_open(1024, 512);
    set(MEDIUM, settings, 0, 1);
    const uint32_t old_record = vnv_home(&heap, heap.store.fram.side, VNV_RECORD_AT);
    EXPECT_OK(vnv_commit(&heap));
    device.bytes[old_record] = VNV_RECORD_WHOLE;
    reopen();
    EXPECT(get(MEDIUM, settings, 0) == 1);
    expect_refusal_after_each_flip(vnv_home(&heap, heap.store.fram.side, VNV_RECORD_AT), 4);
}

static uint8_t *image_with_a_log(uint32_t dirty_limit)
{
    static uint8_t image[128 * 1024];
    prepare_and_open(4096, dirty_limit);
    set(MEDIUM, settings, 0, 7);
    persist_size();
    return memcpy(image, device.bytes, sizeof image);
}

static void format_over_a_heap_is_atomic(void)
{
    const uint8_t *image = image_with_a_log(512);
    bool has_wiped = false;
    for (uint32_t cut_at = 0;; cut_at += cut_at < 300 ? 1 : 97) {
        device_load(&device, image);
        if (!is_cut(cut_at, vnv_format))
            break;
        reopen();
        const uint32_t value = get(MEDIUM, settings, 0);
        EXPECT(value == 0 || (value == 7 && !has_wiped));
        has_wiped = cut_at > 8;
    }
    EXPECT(has_wiped);
}

static void dirty_limit_can_be_raised(void)
{
    const uint8_t *image = image_with_a_log(128);
    config.dirty_limit = 2100;
    for (uint32_t cut_at = 0;; cut_at++) {
        device_load(&device, image);
        const bool was_cut = is_cut(cut_at, vnv_open);
        reopen();
        vnv_handle large = make(LARGE);
        vnv_guard guard;
        EXPECT_OK(vnv_acquire_write(&heap, LARGE, large, &guard));
        memset(guard.data, 1, LARGE_SIZE);
        vnv_release(&guard);
        EXPECT(persist_size() > LARGE_SIZE);
        reopen();
        EXPECT(get(MEDIUM, settings, 0) == 7 && get(LARGE, large, 1996) == 0x01010101);
        if (!was_cut)
            break;
    }
}

static void full_heap_opens_with_a_raised_limit(void)
{
    vnv_handle handle;
    image_with_a_log(256);
    while (vnv_new(&heap, MEDIUM, 0, &handle) == VNV_OK)
        continue;
    EXPECT_OK(vnv_close(&heap));
    config.dirty_limit = 2100;
    reopen();
    for (uint32_t i = 0; i < 500; i++) {
        EXPECT_OK(vnv_array_write(&heap, SAMPLES_ROOT, i, &i, 1));
        EXPECT(persist_size() <= 2100);
    }
    EXPECT(get(MEDIUM, settings, 0) == 7);
}

static void open_reads_little(void)
{
    prepare_and_open(1024, 512);
    for (unsigned i = 0; i < 1000; i++)
        make(TINY);
    EXPECT_OK(vnv_close(&heap));
    EXPECT_FAULT(get(MEDIUM, settings, 0), VNV_ERR_CLOSED);
    device.bytes_read = device.bytes_written = 0;
    reopen();
    EXPECT(device.bytes_read < 300 && device.bytes_written == 0);
}

static void too_many_heaps(void)
{
    static vnv_heap others[VNV_MAX_HEAPS];
    static uint8_t caches[VNV_MAX_HEAPS][64];
    prepare_and_open(1024, 512);
    for (unsigned i = 0; i < VNV_MAX_HEAPS; i++) {
        const vnv_config small = {.storage = &device.storage, .cache = caches[i], .cache_size = 64};
        EXPECT_STATUS(vnv_open(&others[i], &schema, &small),
                      i + 1 < VNV_MAX_HEAPS ? VNV_OK : VNV_ERR_CONFIG);
    }
    for (unsigned i = 0; i + 1 < VNV_MAX_HEAPS; i++)
        EXPECT_OK(vnv_close(&others[i]));
}

static void each_status_has_its_own_text(void)
{
    for (int one = VNV_OK; one <= VNV_ERR_BLANK + 1; one++)
        for (int other = VNV_OK; other < one; other++)
            EXPECT(strcmp(vnv_strerror((vnv_status)one), vnv_strerror((vnv_status)other)) != 0);
}

int main(int argc, char **argv)
{
    const test_case cases[] = {
        TEST_CASE(bad_configurations),
        TEST_CASE(bad_schemas),
        TEST_CASE(smallest_configuration),
        TEST_CASE(foreign_storage),
        TEST_CASE(other_schema),
        TEST_CASE(later_format),
        TEST_CASE(resized_storage),
        TEST_CASE(flipped_bits),
        TEST_CASE(flipped_bit_after_two_records),
        TEST_CASE(format_over_a_heap_is_atomic),
        TEST_CASE(dirty_limit_can_be_raised),
        TEST_CASE(full_heap_opens_with_a_raised_limit),
        TEST_CASE(open_reads_little),
        TEST_CASE(too_many_heaps),
        TEST_CASE(each_status_has_its_own_text),
    };
    return run_cases(cases, sizeof cases / sizeof *cases, argc, argv);
}
