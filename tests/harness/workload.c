#include "workload.h"
#include "../../runtime/src/cache/poison.h"

enum { SMALL, LARGE, SIZED, DIRECTORY, ARRAY, SHORT_QUEUE, LONG_QUEUE };
enum { DIRECTORY_ROOT, ARRAY_ROOT, FIRST_QUEUE_ROOT };

static const uint8_t small_defaults[12] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12};
static const uint8_t element_defaults[WORKLOAD_ARRAY_ELEMENT] = {9, 8, 7, 6, 5, 4};

static const vnv_type types[] = {
    [SMALL] = {.size = sizeof small_defaults, .defaults = small_defaults},
    [LARGE] = {.size = WORKLOAD_MAX_SIZE, .align = 32},
    [SIZED] = {.size = 1, .element_size = 3, .element_defaults = element_defaults},
    [DIRECTORY] = {.size = WORKLOAD_OBJECTS * 4},
    [ARRAY] = {.kind = VNV_KIND_ARRAY,
               .length = WORKLOAD_ARRAY_LENGTH,
               .element_size = WORKLOAD_ARRAY_ELEMENT,
               .element_defaults = element_defaults},
    [SHORT_QUEUE] = {.kind = VNV_KIND_QUEUE, .element_size = 20},
    [LONG_QUEUE] = {.kind = VNV_KIND_QUEUE, .element_size = 140},
};

/* Makes the call again for as long as the device fails. */
#define RETRY(w, status, call)                                                                     \
    do {                                                                                           \
        (status) = (call);                                                                         \
    } while ((status) == VNV_ERR_IO && ++(w)->io_errors)

#define MUST(w, call)                                                                              \
    do {                                                                                           \
        vnv_status outcome;                                                                        \
        RETRY(w, outcome, call);                                                                   \
        expect_status(__FILE__, __LINE__, #call, outcome, VNV_OK);                                 \
    } while (0)

static uint32_t pick(workload *w, size_t limit)
{
    return random_below(&w->random, (uint32_t)limit);
}

static unsigned type_of(unsigned slot)
{
    static const unsigned by_slot[] = {LARGE, SMALL, SIZED, SIZED, SIZED};
    return by_slot[slot % 5];
}

/* Marks a point that a checkpoint may hold. */
static void settle(workload *w)
{
    if (!w->is_atomic)
        w->before = w->now;
}

static uint32_t traffic(const workload *w)
{
    return w->heap.bytes_read + w->heap.bytes_written;
}

static void allow_present_state(workload *w)
{
    EXPECT(w->durable_count < sizeof w->durable / sizeof *w->durable);
    w->durable[w->durable_count++] = w->before;
    w->durable[w->durable_count++] = w->now;
}

static void note_checkpoint(workload *w)
{
    w->durable_count = 0;
    allow_present_state(w);
    w->is_checkpointing = false;
    w->checkpoints++;
}

static void on_persisted(vnv_heap *heap, vnv_status status)
{
    workload *w = (workload *)heap;
    EXPECT(!w->is_atomic || heap->on_persist);
    if (status == VNV_ERR_IO) {
        w->io_errors++;
        allow_present_state(w);
        return;
    }
    EXPECT(status == VNV_OK || status == VNV_RESUMED);
    if (w->requested_at && traffic(w) - w->requested_at > w->longest_wait)
        w->longest_wait = traffic(w) - w->requested_at;
    w->requested_at = 0;
    note_checkpoint(w);
}

void workload_persist(void *ctx)
{
    workload *w = ctx;
    if (!w->heap.is_open)
        return;
    if (!w->is_checkpointing && !w->heap.holds)
        w->requested_at = traffic(w);
    w->is_checkpointing = true;
    const uint32_t written = w->heap.bytes_written;
    const vnv_status status = vnv_persist(&w->heap);
    EXPECT(status <= VNV_RESUMED || status == VNV_ERR_IO);
    if (status != VNV_RESUMED)
        EXPECT(w->heap.bytes_written - written <= w->config.dirty_limit + w->config.context_size);
}

static vnv_handle handle_of(workload *w, unsigned slot)
{
    uint32_t number = 0;
    MUST(w, vnv_read(&w->heap, DIRECTORY, w->directory, (size_t)slot * 4, &number, 4));
    return (vnv_handle)(uintptr_t)number;
}

static void link_object(workload *w, unsigned slot, vnv_handle handle)
{
    const uint32_t number = (uint32_t)(uintptr_t)handle;
    MUST(w, vnv_write(&w->heap, DIRECTORY, w->directory, (size_t)slot * 4, &number, 4));
    settle(w);
}

static bool is_full(workload *w, vnv_status status)
{
    if (status != VNV_ERR_FULL)
        EXPECT_OK(status);
    w->full_errors += status == VNV_ERR_FULL;
    return status == VNV_ERR_FULL;
}

static void create_object(workload *w, unsigned slot)
{
    const vnv_type *type = &types[type_of(slot)];
    const size_t length = type->element_size ? pick(w, pick(w, 2) ? 10 : 99) : 0;
    vnv_handle handle;
    vnv_status status;
    RETRY(w, status, vnv_new(&w->heap, type_of(slot), length, &handle));
    EXPECT(!handle == (status != VNV_OK));
    if (is_full(w, status))
        return;
    uint8_t *bytes = w->now.objects[slot].bytes;
    w->now.objects[slot].size = (uint16_t)(type->size + (length * type->element_size));
    if (type->defaults)
        memcpy(bytes, type->defaults, type->size);
    for (size_t i = 0; i < length; i++)
        memcpy(bytes + type->size + (i * type->element_size), element_defaults, type->element_size);
    link_object(w, slot, handle);
}

static void delete_object(workload *w, unsigned slot, vnv_handle handle)
{
    uint8_t byte;
    vnv_status status;
    memset(&w->now.objects[slot], 0, sizeof w->now.objects[slot]);
    link_object(w, slot, NULL);
    MUST(w, vnv_delete(&w->heap, type_of(slot), handle));
    RETRY(w, status, vnv_read(&w->heap, type_of(slot), handle, 0, &byte, 1));
    EXPECT_STATUS(status, VNV_ERR_STALE);
}

/* Whether a write of this size is sure to fit, whatever it is rounded to. */
static bool fits(const workload *w, size_t size)
{
    return size + 2 + VNV_RANGE_OVERHEAD + 22 <= w->heap.cache.dirty_room;
}

static void write_object(workload *w, unsigned slot, vnv_handle handle)
{
    const size_t whole = w->now.objects[slot].size;
    const bool is_whole = pick(w, 4) == 0 && fits(w, whole);
    const size_t offset = is_whole ? 0 : pick(w, whole);
    const size_t size = is_whole ? whole : 1 + pick(w, whole - offset < 24 ? whole - offset : 24);
    uint8_t *bytes = w->now.objects[slot].bytes + offset;
    random_fill(&w->random, bytes, size);
    if (w->config.on_fault)
        vnv_set_(&w->heap, type_of(slot), 0, handle, offset, bytes, size);
    else
        MUST(w, vnv_write(&w->heap, type_of(slot), handle, offset, bytes, size));
}

static void read_object(workload *w, unsigned slot, vnv_handle handle)
{
    uint8_t bytes[WORKLOAD_MAX_SIZE];
    const size_t offset = pick(w, w->now.objects[slot].size);
    const size_t size = w->now.objects[slot].size - offset;
    if (w->config.on_fault)
        vnv_get_(&w->heap, type_of(slot), 0, handle, offset, bytes, size);
    else
        MUST(w, vnv_read(&w->heap, type_of(slot), handle, offset, bytes, size));
    EXPECT(memcmp(bytes, w->now.objects[slot].bytes + offset, size) == 0);
}

static void read_array(workload *w)
{
    uint8_t bytes[sizeof w->now.array];
    const size_t first = pick(w, WORKLOAD_ARRAY_LENGTH);
    const size_t count = pick(w, WORKLOAD_ARRAY_LENGTH - first + 1);
    MUST(w, vnv_array_read(&w->heap, ARRAY_ROOT, (uint32_t)first, bytes, count));
    EXPECT(memcmp(bytes, w->now.array + (first * WORKLOAD_ARRAY_ELEMENT),
                  count * WORKLOAD_ARRAY_ELEMENT) == 0);
}

/* Other work goes on under the guard. In restart mode no checkpoint may see a write half done. */
static void guard_object(workload *w, unsigned slot, vnv_handle handle)
{
    const size_t size = w->now.objects[slot].size;
    const bool writes = pick(w, 2) && fits(w, size);
    const bool was_atomic = w->is_atomic;
    uint8_t *model = w->now.objects[slot].bytes;
    vnv_guard guard;
    vnv_status status;
    RETRY(w, status,
          (vnv_pin_(&w->heap, type_of(slot), 0, handle, 0, VNV_REST_,
                    VNV_GUARD_ | (writes ? VNV_WRITES_ : VNV_READS_), &guard, &status),
           status));
    EXPECT_OK(status);
    EXPECT(guard.data && (uintptr_t)guard.data % (type_of(slot) == LARGE ? 32 : 8) == 0);
    w->is_atomic = was_atomic || (writes && !w->config.on_persist);
    for (unsigned half = 0; half < 2; half++) {
        EXPECT(memcmp(guard.data, model, size) == 0);
        if (writes) {
            random_fill(&w->random, model + (half * (size / 2)), (size + half) / 2);
            memcpy(guard.data, model, size);
            settle(w);
        }
        if (!half)
            read_array(w);
    }
    w->is_atomic = was_atomic;
    vnv_release(&guard);
}

static void use_object(workload *w)
{
    const unsigned slot = pick(w, pick(w, 2) ? 4 : WORKLOAD_OBJECTS);
    vnv_handle handle = handle_of(w, slot);
    const uint32_t choice = pick(w, 16);
    if (!handle)
        create_object(w, slot);
    else if (choice < 3)
        delete_object(w, slot, handle);
    else if (choice < 9)
        write_object(w, slot, handle);
    else if (choice < 12)
        read_object(w, slot, handle);
    else if (choice < 14)
        guard_object(w, slot, handle);
    else
        MUST(w, (choice == 14 ? vnv_flush : vnv_unload)(&w->heap, type_of(slot), handle));
}

/* A checkpoint may fall between the elements of a write, so only an atomic block writes many. */
static void write_array(workload *w)
{
    const size_t first = pick(w, WORKLOAD_ARRAY_LENGTH);
    const size_t count = w->is_atomic ? pick(w, WORKLOAD_ARRAY_LENGTH - first + 1) : 1;
    uint8_t *model = w->now.array + (first * WORKLOAD_ARRAY_ELEMENT);
    if (count != 1 || pick(w, 2)) {
        random_fill(&w->random, model, count * WORKLOAD_ARRAY_ELEMENT);
        MUST(w, vnv_array_write(&w->heap, ARRAY_ROOT, (uint32_t)first, model, count));
        return;
    }
    vnv_guard guard;
    MUST(w, vnv_array_acquire_write(&w->heap, ARRAY_ROOT, (uint32_t)first, &guard));
    EXPECT(memcmp(guard.data, model, WORKLOAD_ARRAY_ELEMENT) == 0);
    random_fill(&w->random, model, WORKLOAD_ARRAY_ELEMENT);
    memcpy(guard.data, model, WORKLOAD_ARRAY_ELEMENT);
    vnv_release(&guard);
}

static void push(workload *w, unsigned queue, vnv_end end, size_t size)
{
    uint8_t *model = w->now.queues[queue].bytes;
    const size_t used = w->now.queues[queue].length++ * size;
    uint8_t *value = end == VNV_FRONT ? model : model + used;
    vnv_status status;
    if (end == VNV_FRONT)
        memmove(model + size, model, used);
    random_fill(&w->random, value, size);
    RETRY(w, status, vnv_queue_push(&w->heap, FIRST_QUEUE_ROOT + queue, end, value));
    if (is_full(w, status)) {
        memmove(model, model + (end == VNV_FRONT ? size : 0), used);
        memset(model + used, 0, size);
        w->now.queues[queue].length--;
    }
}

static void pop(workload *w, unsigned queue, vnv_end end, size_t size)
{
    uint8_t expected[140];
    uint8_t value[140];
    uint8_t *model = w->now.queues[queue].bytes;
    const size_t left = (w->now.queues[queue].length - 1U) * size;
    memcpy(expected, model + (end == VNV_FRONT ? 0 : left), size);
    if (pick(w, 4) == 0) {
        MUST(w, vnv_queue_peek(&w->heap, FIRST_QUEUE_ROOT + queue, end, value));
    } else {
        memmove(model, model + (end == VNV_FRONT ? size : 0), left);
        memset(model + left, 0, size);
        w->now.queues[queue].length--;
        MUST(w, vnv_queue_pop(&w->heap, FIRST_QUEUE_ROOT + queue, end, value));
    }
    EXPECT(memcmp(value, expected, size) == 0);
}

static void use_queue(workload *w)
{
    const unsigned queue = pick(w, WORKLOAD_QUEUES);
    const size_t size = types[SHORT_QUEUE + queue].element_size;
    const size_t length = w->now.queues[queue].length;
    const vnv_end end = pick(w, 2) ? VNV_FRONT : VNV_BACK;
    const uint32_t choice = pick(w, 64);
    if (choice == 0) {
        memset(&w->now.queues[queue], 0, sizeof w->now.queues[queue]);
        MUST(w, vnv_queue_clear(&w->heap, FIRST_QUEUE_ROOT + queue));
    } else if (!length || (choice < 34 && (length + 1) * size <= WORKLOAD_QUEUE_BYTES)) {
        push(w, queue, end, size);
    } else {
        pop(w, queue, end, size);
    }
}

static void change_something(workload *w)
{
    const uint32_t choice = pick(w, 16);
    if (choice < 8)
        use_object(w);
    else if (choice < 10)
        write_array(w);
    else if (choice < 11)
        read_array(w);
    else
        use_queue(w);
    settle(w);
}

static void change_atomically(workload *w)
{
    vnv_atomic_begin(&w->heap);
    w->is_atomic = !w->config.on_persist;
    change_something(w);
    if (pick(w, 2))
        workload_persist(w);
    change_something(w);
    w->is_atomic = false;
    vnv_atomic_end(&w->heap);
    settle(w);
}

void workload_step(workload *w)
{
    const uint32_t choice = pick(w, 32);
    if (choice == 0) {
        w->is_checkpointing = true;
        MUST(w, vnv_commit(&w->heap));
        note_checkpoint(w);
    } else if (choice < 3) {
        workload_persist(w);
    } else if (choice < 6) {
        change_atomically(w);
    } else {
        change_something(w);
    }
}

void workload_close(workload *w)
{
    w->is_checkpointing = true;
    MUST(w, vnv_close(&w->heap));
    note_checkpoint(w);
}

static void read_state(workload *w, workload_state *state)
{
    memset(state, 0, sizeof *state);
    for (unsigned slot = 0; slot < WORKLOAD_OBJECTS; slot++) {
        const vnv_type *type = &types[type_of(slot)];
        vnv_handle handle = handle_of(w, slot);
        size_t length = 0;
        if (!handle)
            continue;
        MUST(w, vnv_length(&w->heap, type_of(slot), handle, &length));
        const size_t size = type->size + (length * type->element_size);
        EXPECT(size <= WORKLOAD_MAX_SIZE);
        state->objects[slot].size = (uint16_t)size;
        MUST(w, vnv_read(&w->heap, type_of(slot), handle, 0, state->objects[slot].bytes, size));
    }
    MUST(w, vnv_array_read(&w->heap, ARRAY_ROOT, 0, state->array, WORKLOAD_ARRAY_LENGTH));
    for (unsigned queue = 0; queue < WORKLOAD_QUEUES; queue++) {
        const size_t size = types[SHORT_QUEUE + queue].element_size;
        vnv_cursor cursor = {0};
        uint32_t length = 0;
        MUST(w, vnv_queue_length(&w->heap, FIRST_QUEUE_ROOT + queue, &length));
        EXPECT(length * size <= WORKLOAD_QUEUE_BYTES);
        state->queues[queue].length = (uint16_t)length;
        for (size_t i = 0; i < length; i++)
            MUST(w, vnv_queue_next(&w->heap, FIRST_QUEUE_ROOT + queue, &cursor,
                                   state->queues[queue].bytes + (i * size)));
    }
}

static bool equal(const workload_state *left, const workload_state *right)
{
    return memcmp(left, right, sizeof *left) == 0;
}

void workload_compare(workload *w)
{
    static workload_state found;
    read_state(w, &found);
    EXPECT(equal(&found, &w->now));
}

void workload_open(workload *w)
{
    static workload_state found;
    /* Nothing in RAM survives. */
    VNV_UNPOISON(w->config.cache, w->config.cache_size);
    memset(w->config.cache, 0xA7, w->config.cache_size);
    memset(&w->heap, 0xA7, sizeof w->heap);
    MUST(w, vnv_open(&w->heap, &w->schema, &w->config));

    unsigned match = 0;
    w->is_atomic = false;
    read_state(w, &found);
    while (match < w->durable_count && !equal(&found, &w->durable[match]))
        match++;
    EXPECT(match < w->durable_count ||
           (w->is_checkpointing && (equal(&found, &w->before) || equal(&found, &w->now))));
    w->now = w->before = w->durable[0] = found;
    w->durable_count = 1;
    w->is_checkpointing = false;
    w->requested_at = 0;
}

void workload_init(workload *w, uint32_t seed, const vnv_config *config)
{
    memset(w, 0, sizeof *w);
    w->random = seed * 0x2545F491U;
    w->config = *config;
    w->config.on_persisted = on_persisted;
    w->roots[DIRECTORY_ROOT] = (vnv_root){(void *)&w->directory, DIRECTORY};
    for (unsigned i = 0; i <= WORKLOAD_QUEUES; i++)
        w->roots[ARRAY_ROOT + i] = (vnv_root){&w->containers[i], (uint16_t)(ARRAY + i)};
    w->schema = (vnv_schema){.types = types,
                             .roots = w->roots,
                             .type_count = sizeof types / sizeof *types,
                             .root_count = 2 + WORKLOAD_QUEUES};
    for (size_t i = 0; i < sizeof w->now.array; i++)
        w->now.array[i] = element_defaults[i % WORKLOAD_ARRAY_ELEMENT];
    w->before = w->durable[0] = w->now;
    w->durable_count = 1;
}
