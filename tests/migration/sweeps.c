/* Migration and collection under power cuts, device errors, interrupts and damage. */
#include "../../runtime/src/base/crc.h"
#include "../../runtime/src/objects/schema.h"
#include "invariants.h"
#include "rig.h"
#include <vnv/internal/description.h>

static uint8_t *image; /* as the command found it */
static uint8_t *snapshot;

/* Goes on with a device that loses what was not synced. */
static void begin(void)
{
    const uint32_t size = device.storage.size;
    image = realloc(image, size);       /* NOLINT(bugprone-suspicious-realloc-usage) */
    snapshot = realloc(snapshot, size); /* NOLINT(bugprone-suspicious-realloc-usage) */
    EXPECT(image && snapshot);
    memcpy(image, device.bytes, size);
    device_destroy(&device);
    device_create(&device, size, 0, true);
    device_load(&device, image);
}

static uint32_t add_block(uint32_t crc, uint32_t block)
{
    uint8_t bytes[256];
    const uint32_t size = vnv_block_size(&heap, block);
    for (uint32_t done = 0; done < size; done += sizeof bytes) {
        const uint32_t part = vnv_min(size - done, sizeof bytes);
        vnv_read_bytes(&heap, block + done, bytes, part);
        crc = vnv_crc(crc, bytes, part);
    }
    return crc;
}

static uint32_t schema_block(void)
{
    return vnv_read_word(&heap, vnv_anchor(&heap, VNV_ANCHOR_SCHEMA));
}

/* Of the schema and of every object, in a heap that is sound and has nothing dirty. */
static uint32_t digest(void)
{
    check_invariants(&heap, device.bytes);
    uint32_t crc = add_block(0, schema_block());
    for (uint32_t id = 1; id <= heap.space.entry_count; id++) {
        const vnv_entry entry = vnv_table_entry(&heap, id);
        if (vnv_entry_is_used(entry))
            crc = add_block(vnv_crc(crc + id, &entry.info, sizeof entry.info), entry.block);
    }
    EXPECT(!heap.failure && !heap.cache.dirty);
    return crc;
}

static uint32_t open_and_digest(const vnv_schema *schema)
{
    EXPECT_OK(vnv_open(&heap, schema, &config));
    return digest();
}

/* Whether storage has this schema. It is opened if so. */
static bool holds(const vnv_schema *schema)
{
    static struct vnv_generated_ generated;
    static vnv_schema without_migration;
    generated = *schema->generated_;
    generated.migrate = NULL;
    without_migration = *schema;
    without_migration.generated_ = &generated;
    const vnv_status status = vnv_open(&heap, &without_migration, &config);
    EXPECT(status == VNV_OK || status == VNV_ERR_SCHEMA);
    return status == VNV_OK;
}

/* False if the work got through without writing this many bytes. */
static bool is_cut(uint32_t at, void (*work)(const vnv_schema *), const vnv_schema *schema)
{
    SET_REPLAY_HINT("cut at byte %u", (unsigned)at);
    device_load(&device, image);
    device.random = at;
    device.cut_at = at;
    if (setjmp(device.power_loss))
        return true;
    work(schema);
    device_load(&device, device.bytes);
    return false;
}

static void migrate_and_commit(const vnv_schema *schema)
{
    EXPECT_OK(vnv_open(&heap, schema, &config));
    EXPECT_OK(vnv_commit(&heap));
}

/* The version that release 1.0.0 would read, or 0 if it would find the label damaged. */
static unsigned version_in_label(void)
{
    return vnv_get32(device.bytes + 12) == vnv_crc(0, device.bytes, 12) ? device.bytes[4] : 0;
}

void cut_migration(void)
{
    const vnv_schema *old = take_firmware()->schema;
    const vnv_schema *new = take_firmware()->schema;
    begin();
    const uint32_t before = open_and_digest(old);
    device_load(&device, image);
    const uint32_t after = open_and_digest(new);
    const unsigned old_version = version_in_label();
    const unsigned new_version = heap.is_format_2 ? 2 : old_version;
    uint32_t olds = 0;
    uint32_t news = 0;
    for (uint32_t at = 0; is_cut(at, migrate_and_commit, new); at++) {
        if (holds(old)) {
            EXPECT(digest() == before && version_in_label() == old_version);
            EXPECT(olds++ % 16 || open_and_digest(new) == after);
        } else {
            EXPECT(holds(new) && digest() == after && version_in_label() == new_version);
            news++;
        }
    }
    EXPECT(version_in_label() == new_version && holds(new) && digest() == after);
    give_number(olds);
    give_number(news);
}

static void open_only(const vnv_schema *schema)
{
    EXPECT_OK(vnv_open(&heap, schema, &config));
}

/* For an image whose label is due for an upgrade. Every open is cut at a random byte, until one
 * gets through. Gives the number of cuts, and of those that left the label torn. */
void cut_upgrades(void)
{
    const vnv_schema *schema = take_firmware()->schema;
    const uint32_t rounds = (uint32_t)take_number();
    const uint32_t size = device.storage.size;
    uint32_t cuts = 0;
    uint32_t torn = 0;
    begin();
    memcpy(snapshot, image, size);
    const uint32_t whole = open_and_digest(schema);
    const uint32_t written = device.bytes_written;
    for (uint32_t round = 0; round < rounds; round++) {
        uint32_t random = round;
        memcpy(image, snapshot, size);
        while (is_cut(random_below(&random, written + 1), open_only, schema)) {
            memcpy(image, device.bytes, size);
            torn += !version_in_label();
            cuts++;
        }
        EXPECT(version_in_label() == 2 && open_and_digest(schema) == whole);
    }
    give_number(cuts);
    give_number(torn);
}

static void fail_call(uint32_t call)
{
    SET_REPLAY_HINT("error in call %u", (unsigned)call);
    device.fail_at = device.calls + call;
    device.fail_count = 1;
}

void fail_migration(void)
{
    const vnv_schema *old = take_firmware()->schema;
    const vnv_schema *new = take_firmware()->schema;
    const uint32_t step = (uint32_t)take_number();
    begin();
    const uint32_t before = open_and_digest(old);
    uint32_t call = 0;
    for (;; call += step) {
        device_load(&device, image);
        fail_call(call);
        const vnv_status status = vnv_open(&heap, new, &config);
        if (device.calls <= call)
            break;
        EXPECT_STATUS(status, VNV_ERR_IO);
        EXPECT(holds(old) && digest() == before);
    }
    give_number(call / step);
}

static void scribble(uint32_t *random, uint32_t start, uint32_t size)
{
    static const uint8_t telling[] = {0, 0, 1, 2, 4, 6, 8, 9, 10, 11, 12, 13, 32, 0x81, 0x86, 0xFF};
    for (uint32_t left = 1 + random_below(random, 4); left; left--) {
        uint8_t byte = telling[random_below(random, sizeof telling)];
        if (!random_below(random, 3))
            byte = (uint8_t)random_below(random, 64);
        vnv_write_bytes(&heap, start + random_below(random, size), &byte, 1);
    }
}

/* Gives a schema that was tampered with its right CRC. */
static void seal(void)
{
    static uint8_t bytes[UINT16_MAX];
    const uint32_t block = schema_block();
    const uint32_t size = vnv_block_size(&heap, block) - 4 -
                          vnv_schema_tail_size(heap.is_format_2, heap.schema->root_count);
    vnv_read_bytes(&heap, block + 4, bytes, size);
    vnv_write_word(&heap, block, vnv_crc(0, bytes, size));
}

void edit_schema(void)
{
    const uint32_t offset = (uint32_t)take_number();
    const uint8_t byte = (uint8_t)take_number();
    vnv_write_bytes(&heap, schema_block() + offset, &byte, 1);
    if (take_number())
        seal();
    EXPECT_OK(vnv_commit(&heap));
}

/* Any status will do: the sanitizers, the device and the test's time limit are the judges. Gives
 * the number of images that were opened and collected all the same. */
static void open_damaged(bool forges)
{
    const vnv_schema *old = take_firmware()->schema;
    const vnv_schema *new = take_firmware()->schema;
    const uint32_t rounds = (uint32_t)take_number();
    uint32_t survived = 0;
    begin();
    for (uint32_t round = 0; round < rounds; round++) {
        uint32_t random = round;
        SET_REPLAY_HINT("damage in round %u", (unsigned)round);
        device_load(&device, image);
        EXPECT_OK(vnv_open(&heap, old, &config));
        const uint32_t block = schema_block();
        const uint32_t size = vnv_block_size(&heap, block);
        const uint32_t table = vnv_entry_at(&heap, heap.space.entry_count);
        if (forges) {
            scribble(&random, block + 4, size - 4);
            seal();
        } else if (round % 2) {
            scribble(&random, block + size, heap.space.top - block - size);
        } else {
            scribble(&random, table, vnv_store_end(&heap) - table);
        }
        EXPECT_OK(vnv_commit(&heap));
        survived += vnv_open(&heap, new, &config) == VNV_OK && vnv_collect(&heap, NULL) == VNV_OK;
    }
    give_number(survived);
}

void forge_schemas(void)
{
    open_damaged(true);
}

void damage_heaps(void)
{
    open_damaged(false);
}

static uint32_t collect_and_digest(const vnv_schema *schema)
{
    EXPECT_OK(vnv_open(&heap, schema, &config));
    EXPECT_OK(vnv_collect(&heap, NULL));
    return digest();
}

static void persist_now_and_then(void *ctx)
{
    (void)ctx;
    if (device.calls % 97 == 0)
        vnv_persist(&heap);
}

static void collect_and_commit(const vnv_schema *schema)
{
    EXPECT_OK(vnv_open(&heap, schema, &config));
    device.interrupt = persist_now_and_then;
    EXPECT_OK(vnv_collect(&heap, NULL));
    EXPECT_OK(vnv_commit(&heap));
}

void cut_collection(void)
{
    const vnv_schema *schema = take_firmware()->schema;
    begin();
    const uint32_t after = collect_and_digest(schema);
    uint32_t at = 0;
    for (; is_cut(at, collect_and_commit, schema); at++)
        EXPECT(collect_and_digest(schema) == after);
    EXPECT(open_and_digest(schema) == after);
    give_number(at);
}

void fail_collection(void)
{
    const vnv_schema *schema = take_firmware()->schema;
    begin();
    const uint32_t after = collect_and_digest(schema);
    uint32_t call = 0;
    for (;; call++) {
        device_load(&device, image);
        EXPECT_OK(vnv_open(&heap, schema, &config));
        fail_call(call);
        const vnv_status status = vnv_collect(&heap, NULL);
        if (device.calls <= device.fail_at)
            break;
        EXPECT_STATUS(status, VNV_ERR_IO);
        check_invariants(&heap, device.bytes);
        EXPECT_OK(vnv_collect(&heap, NULL));
        EXPECT(digest() == after);
    }
    give_number(call);
}

static struct {
    uint32_t call;
    uint32_t bytes_moved; /* when it was raised, and then from there to the checkpoint's end */
    bool is_served;
} interrupt;

static void raise_interrupt(void *ctx)
{
    (void)ctx;
    if (device.calls != interrupt.call)
        return;
    interrupt.bytes_moved = device.bytes_read + device.bytes_written;
    EXPECT_STATUS(vnv_persist(&heap), VNV_DEFERRED);
}

static void take_snapshot(vnv_heap *persisted, vnv_status status)
{
    EXPECT(persisted == &heap && status == VNV_OK);
    memcpy(snapshot, device.bytes, device.storage.size);
    interrupt.bytes_moved = device.bytes_read + device.bytes_written - interrupt.bytes_moved;
    interrupt.is_served = true;
}

/* Gives the number of interrupts, and the most bytes that one had to wait for. */
void interrupt_collection(void)
{
    const vnv_schema *schema = take_firmware()->schema;
    begin();
    const uint32_t after = collect_and_digest(schema);
    uint32_t longest = 0;
    uint32_t call = 1;
    config.on_persisted = take_snapshot;
    for (;; call++) {
        SET_REPLAY_HINT("interrupt in call %u", (unsigned)call);
        device_load(&device, image);
        EXPECT_OK(vnv_open(&heap, schema, &config));
        interrupt.call = device.calls + call;
        interrupt.is_served = false;
        device.interrupt = raise_interrupt;
        EXPECT_OK(vnv_collect(&heap, NULL));
        if (device.calls < interrupt.call)
            break;
        EXPECT(interrupt.is_served && digest() == after);
        longest = interrupt.bytes_moved > longest ? interrupt.bytes_moved : longest;
        device_load(&device, snapshot);
        EXPECT(collect_and_digest(schema) == after);
    }
    give_number(call);
    give_number(longest);
}
