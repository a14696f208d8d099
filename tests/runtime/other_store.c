/* A second store, linked in place of the real one, to show that the rest of the runtime needs only
 * the interface and keeps to its rules. It has no halves, map or records: a checkpoint copies one
 * array to another. The device holds just a byte that says whether it was formatted. */
#include "../../runtime/src/store/fram.h"
#include "expect.h"

enum { MOST = 600000, FORMATTED = 'S' };

typedef struct contents {
    uint8_t bytes[MOST];
    uint8_t log[MOST];
    uint32_t log_start, log_end;
} contents;

static contents working, committed;
static vnv_note last_note;
static uint32_t last_id;
static bool may_write, has_begun_log;

/* The test's device raises its interrupts in transfers, so every operation makes one. */
static uint8_t first_byte(const vnv_heap *heap)
{
    uint8_t byte;
    EXPECT(heap->store.storage.read(heap->store.storage.ctx, 0, &byte, 1) == 0);
    return byte;
}

static bool goes_ahead(const vnv_heap *heap)
{
    first_byte(heap);
    return !heap->failure;
}

static void copy_contents(const vnv_heap *heap, contents *to, const contents *from)
{
    memcpy(to->bytes, from->bytes, heap->store.end);
    memcpy(to->log + from->log_start, from->log + from->log_start, from->log_end - from->log_start);
    to->log_start = from->log_start;
    to->log_end = from->log_end;
}

/* Nothing like the real store's start and end. */
static void lay_out(vnv_heap *heap)
{
    heap->store.start = 13 * VNV_STORE_ALIGNMENT;
    heap->store.end = vnv_round_up(heap->store.storage.size / 4 * 3, VNV_STORE_ALIGNMENT);
    EXPECT(heap->store.end <= MOST);
    may_write = false;
}

static vnv_contents probe(vnv_heap *heap, vnv_scratch scratch)
{
    memset(scratch.bytes, 0xEE, scratch.size);
    return first_byte(heap) == FORMATTED ? VNV_HEAP : VNV_SEEMS_BLANK;
}

static void begin_format(vnv_heap *heap, vnv_contents found, vnv_scratch scratch)
{
    (void)found;
    memset(scratch.bytes, 0xEE, scratch.size);
    memset(working.bytes, 0xEE, heap->store.end);
    may_write = true;
}

static void end_format(vnv_heap *heap)
{
    const uint8_t byte = FORMATTED;
    EXPECT(heap->store.storage.write(heap->store.storage.ctx, 0, &byte, 1) == 0);
}

static void find_checkpoint(vnv_heap *heap, uint32_t id, vnv_note *note)
{
    EXPECT(id == VNV_LAST_CHECKPOINT);
    copy_contents(heap, &working, &committed);
    heap->store.checkpoint_id = last_id;
    *note = last_note;
}

static void take_over(vnv_heap *heap)
{
    may_write = goes_ahead(heap);
}

static void expect_one_step(const vnv_heap *heap, uint32_t address, size_t size)
{
    EXPECT(size && vnv_store_contains(heap, address, (uint32_t)size));
    EXPECT(address / VNV_PAGE_SIZE == (address + size - 1) / VNV_PAGE_SIZE);
}

static void read_step(vnv_heap *heap, vnv_view view, uint32_t address, void *dst, size_t size)
{
    expect_one_step(heap, address, size);
    if (goes_ahead(heap))
        memcpy(dst, (view == VNV_WORKING ? &working : &committed)->bytes + address, size);
}

static void write_step(vnv_heap *heap, uint32_t address, const void *src, size_t size)
{
    expect_one_step(heap, address, size);
    EXPECT(may_write);
    if (goes_ahead(heap))
        memcpy(working.bytes + address, src, size);
}

static void begin_log(vnv_heap *heap)
{
    has_begun_log = goes_ahead(heap);
    working.log_start = working.log_end = 0;
}

static void append_log(vnv_heap *heap, uint32_t address, const void *src, size_t size)
{
    if (!goes_ahead(heap))
        return;
    if (working.log_start == working.log_end) {
        EXPECT(address % VNV_STORE_ALIGNMENT == 0);
        working.log_start = working.log_end = address;
    }
    EXPECT(may_write && has_begun_log && address == working.log_end);
    EXPECT(vnv_store_contains(heap, address, (uint32_t)size));
    memcpy(working.log + address, src, size);
    working.log_end += (uint32_t)size;
}

static void read_log(vnv_heap *heap, uint32_t address, void *dst, size_t size)
{
    if (!goes_ahead(heap))
        return;
    EXPECT(address >= committed.log_start && address + size <= committed.log_end);
    memcpy(dst, committed.log + address, size);
}

static void checkpoint(vnv_heap *heap, const vnv_note *note)
{
    if (!goes_ahead(heap))
        return;
    EXPECT(may_write && has_begun_log);
    copy_contents(heap, &committed, &working);
    last_note = *note;
    heap->store.checkpoint_id = ++last_id;
    has_begun_log = false;
}

static void do_nothing(vnv_heap *heap)
{
    first_byte(heap);
}

const vnv_store_ops vnv_fram_store = {
    .lay_out = lay_out,
    .probe = probe,
    .begin_format = begin_format,
    .end_format = end_format,
    .find_checkpoint = find_checkpoint,
    .take_over = take_over,
    .read = read_step,
    .write = write_step,
    .begin_log = begin_log,
    .append_log = append_log,
    .read_log = read_log,
    .checkpoint = checkpoint,
    .settle = do_nothing,
    .check_answer = do_nothing,
};
