/* Random calls with guards left open in the smallest caches, dirty limits and devices, so that many
 * are refused. None of those may change anything. Usage: refused_calls refusals FIRST_SEED COUNT */
#include "faulty_device.h"
#include "invariants.h"

enum { ITEM, CELLS, LINE };
enum { CELLS_ROOT, LINE_ROOT };
enum { ITEMS = 12, MOST_BYTES = 120, CELL_COUNT = 9, CELL_SIZE = 16, MOST_QUEUED = 60, GUARDS = 3 };

typedef struct model {
    vnv_handle handles[ITEMS];
    size_t sizes[ITEMS];
    uint8_t items[ITEMS][MOST_BYTES];
    uint8_t cells[CELL_COUNT][CELL_SIZE];
    uint8_t queue[MOST_QUEUED][MOST_BYTES];
    uint32_t queued;
} model;

static faulty_device device;
static vnv_heap heap;
static vnv_config config;
static uint32_t places[2], state, refusals;
static vnv_type types[] = {
    [ITEM] = {.size = 1, .element_size = 1},
    [CELLS] = {.kind = VNV_KIND_ARRAY, .element_size = CELL_SIZE, .length = CELL_COUNT},
    [LINE] = {.kind = VNV_KIND_QUEUE},
};
static const vnv_root roots[] = {{&places[0], CELLS}, {&places[1], LINE}};
static const vnv_schema schema = {types, roots, 3, 2, NULL};
static model now, durable;
static vnv_guard guards[GUARDS];

static uint32_t pick(size_t limit)
{
    return random_below(&state, (uint32_t)limit);
}

static bool succeeds(vnv_status status)
{
    if (status != VNV_ERR_FULL && status != VNV_ERR_CACHE_FULL && status != VNV_ERR_DIRTY_LIMIT &&
        status != VNV_ERR_TOO_BIG && status != VNV_ERR_CONFLICT)
        EXPECT_OK(status);
    refusals += status != VNV_OK;
    return status == VNV_OK;
}

static void use_guard(vnv_status status, const vnv_guard *guard, uint8_t *expected, size_t size,
                      bool writes)
{
    if (!succeeds(status))
        return;
    EXPECT(memcmp(guard->data, expected, size) == 0);
    if (writes) {
        random_fill(&state, expected, size);
        memcpy(guard->data, expected, size);
    }
}

static void use_item(vnv_guard *guard, bool writes)
{
    const unsigned i = pick(ITEMS);
    vnv_handle handle = now.handles[i];
    uint8_t bytes[MOST_BYTES];
    if (!handle) {
        now.sizes[i] = 1 + pick(writes ? 16 : MOST_BYTES);
        memset(now.items[i], 0, MOST_BYTES);
        succeeds(vnv_new(&heap, ITEM, now.sizes[i] - 1, &now.handles[i]));
        return;
    }
    const size_t offset = pick(2) ? 0 : pick(now.sizes[i]);
    const size_t size = pick(2) ? now.sizes[i] - offset : pick(now.sizes[i] - offset);
    random_fill(&state, bytes, size);
    if (guard) {
        use_guard((writes ? vnv_acquire_write : vnv_acquire_read)(&heap, ITEM, handle, guard),
                  guard, now.items[i], now.sizes[i], writes);
    } else if (pick(6) == 0) {
        now.handles[i] = succeeds(vnv_delete(&heap, ITEM, handle)) ? NULL : handle;
    } else if (writes) {
        if (succeeds(vnv_write(&heap, ITEM, handle, offset, bytes, size)))
            memcpy(now.items[i] + offset, bytes, size);
    } else if (succeeds(vnv_read(&heap, ITEM, handle, offset, bytes, size))) {
        EXPECT(memcmp(now.items[i] + offset, bytes, size) == 0);
    }
}

static void use_cell(vnv_guard *guard, bool writes)
{
    const uint32_t i = pick(CELL_COUNT);
    uint8_t bytes[CELL_SIZE];
    random_fill(&state, bytes, CELL_SIZE);
    if (guard) {
        const vnv_status status = writes ? vnv_array_acquire_write(&heap, CELLS_ROOT, i, guard)
                                         : vnv_array_acquire_read(&heap, CELLS_ROOT, i, guard);
        use_guard(status, guard, now.cells[i], CELL_SIZE, writes);
    } else if (writes) {
        if (succeeds(vnv_array_write(&heap, CELLS_ROOT, i, bytes, 1)))
            memcpy(now.cells[i], bytes, CELL_SIZE);
    } else if (succeeds(vnv_array_read(&heap, CELLS_ROOT, i, bytes, 1))) {
        EXPECT(memcmp(now.cells[i], bytes, CELL_SIZE) == 0);
    }
}

static void use_queue(bool pushes)
{
    const vnv_end end = pick(2) ? VNV_FRONT : VNV_BACK;
    const size_t size = types[LINE].element_size;
    uint8_t bytes[MOST_BYTES];
    random_fill(&state, bytes, size);
    if (pick(60) == 0) {
        now.queued = succeeds(vnv_queue_clear(&heap, LINE_ROOT)) ? 0 : now.queued;
    } else if (pushes && now.queued < MOST_QUEUED) {
        if (!succeeds(vnv_queue_push(&heap, LINE_ROOT, end, bytes)))
            return;
        if (end == VNV_FRONT)
            memmove(now.queue + 1, now.queue, now.queued * sizeof *now.queue);
        memcpy(now.queue[end == VNV_FRONT ? 0 : now.queued], bytes, size);
        now.queued++;
    } else if (now.queued && succeeds(vnv_queue_pop(&heap, LINE_ROOT, end, bytes))) {
        now.queued--;
        EXPECT(memcmp(now.queue[end == VNV_FRONT ? 0 : now.queued], bytes, size) == 0);
        if (end == VNV_FRONT)
            memmove(now.queue, now.queue + 1, now.queued * sizeof *now.queue);
    }
}

static void checkpoint_or_lose_power(void)
{
    for (unsigned i = 0; i < GUARDS; i++)
        vnv_release(&guards[i]);
    if (pick(3) == 0) {
        EXPECT_OK(vnv_open(&heap, &schema, &config));
        now = durable;
        return;
    }
    device.bytes_written = 0;
    EXPECT_OK(vnv_persist(&heap));
    EXPECT(device.bytes_written <= config.dirty_limit);
    durable = now;
}

static void refused_calls_change_nothing(uint32_t seed)
{
    static uint8_t cache[600];
    state = seed;
    types[LINE].element_size = (uint16_t)(1 + pick(MOST_BYTES));
    types[ITEM].align = (uint16_t)(8U << pick(3));
    device_create(&device, 1600 + pick(3000), 0, false);
    config = (vnv_config){.storage = &device.storage,
                          .cache = cache + pick(8),
                          .cache_size = VNV_MIN_CACHE_SIZE + pick(500),
                          .dirty_limit = VNV_MIN_DIRTY_LIMIT + pick(100)};
    EXPECT_OK(vnv_open(&heap, &schema, &config));
    memset(&now, 0, sizeof now);
    durable = now;
    refusals = 0;
    for (unsigned step = 0; step < 2000; step++) {
        vnv_guard *guard = pick(5) ? NULL : &guards[pick(GUARDS)];
        const uint32_t choice = pick(32);
        if (guard)
            vnv_release(guard);
        if (choice == 0)
            checkpoint_or_lose_power();
        else if (choice < 14)
            use_item(guard, pick(2));
        else if (choice < 20)
            use_cell(guard, pick(2));
        else
            use_queue(choice < 27);
        check_invariants(&heap, device.bytes);
    }
    checkpoint_or_lose_power();
    EXPECT(refusals > 20);
}

static void tidy(void)
{
    device_destroy(&device);
}

int main(int argc, char **argv)
{
    const seeded_case kinds[] = {{"refusals", refused_calls_change_nothing}};
    return run_sweep(kinds, 1, argc, argv, tidy);
}
