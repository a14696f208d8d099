#include "two_arenas.h"

faulty_device device;
vnv_heap heap;
vnv_range_ pool, other_pool;
uint32_t pool_size;
jmp_buf fault_return;
bool expects_fault;
vnv_status last_fault;

static vnv_type types[2];
static const vnv_root roots[] = {{&pool, 0}, {&other_pool, 1}};
static const struct vnv_generated_ generated = {.is_format_2 = true,
                                                .pointers = &vnv_stored_pointers_};
static const vnv_schema schema = {types, roots, 2, 2, &generated};
static vnv_config config;

static void on_fault(vnv_heap *faulty, vnv_status status)
{
    (void)faulty;
    if (!expects_fault)
        EXPECT_OK(status);
    last_fault = status;
    longjmp(fault_return, 1);
}

void prepare(uint32_t size, size_t cache_size, uint32_t dirty_limit)
{
    static _Alignas(16) uint8_t cache[65536];
    if (device.bytes)
        device_destroy(&device);
    device_create(&device, (3 * size) + (6 * dirty_limit) + 8192, 0xFF, false);
    pool_size = size;
    for (unsigned i = 0; i < 2; i++)
        types[i] = (vnv_type){.length = i ? 256 : size,
                              .element_size = 1,
                              .align = 16,
                              .kind = VNV_KIND_ARRAY,
                              .flags_ = VNV_IS_ARENA_};
    config = (vnv_config){.storage = &device.storage,
                          .cache = cache,
                          .cache_size = cache_size,
                          .dirty_limit = dirty_limit,
                          .on_fault = on_fault};
    reopen();
}

void reopen(void)
{
    EXPECT_OK(vnv_open(&heap, &schema, &config));
}

uint8_t *pool_start(void)
{
    return vnv_far_range_(&heap, &pool);
}

const uint8_t *pool_bytes(void)
{
    static uint8_t copy[LARGEST_ARENA];
    vnv_far_move(copy, pool_start(), pool_size);
    return copy;
}
