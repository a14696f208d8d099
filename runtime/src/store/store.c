#include "store.h"

#define CHUNK_SHIFT 5U
#define PAGE_SHIFT 8U /* one byte of the map covers a page of eight chunks */
#define NODE_SIZE 16U
#define LEVEL_SHIFT 7U /* a node has 128 bits */

/* The byte of the map that covers an address. */
typedef struct map_byte {
    uint32_t at; /* on the device; below VNV_MAP_AT it is an index into the root */
    uint8_t working;
    uint8_t committed;
} map_byte;

static unsigned shift_of(unsigned level)
{
    return PAGE_SHIFT + (LEVEL_SHIFT * level);
}

static uint32_t level_size(uint32_t half, unsigned level)
{
    return ((half - 1) >> shift_of(level) | (NODE_SIZE - 1)) + 1;
}

void vnv_store_init(vnv_heap *heap, uint32_t half)
{
    uint32_t end = VNV_MAP_AT;
    unsigned depth = 0;
    while ((half - 1) >> shift_of(depth) >= VNV_MAP_ROOT_SIZE_)
        end += level_size(half, depth++);
    heap->store.half = half;
    heap->store.depth = (uint8_t)depth;
    heap->store.first = vnv_round_up(end, VNV_CHUNK_SIZE);
}

bool vnv_store_contains(const vnv_heap *heap, uint32_t address, uint32_t size)
{
    return address >= heap->store.first && address <= heap->store.half &&
           size <= heap->store.half - address;
}

static void copy_to_other_home(vnv_heap *heap, unsigned side, uint32_t address, size_t size)
{
    uint8_t bytes[VNV_CHUNK_SIZE];
    if (!size)
        return;
    vnv_device_read(heap, vnv_store_home(heap, side, address), bytes, size);
    vnv_device_write(heap, vnv_store_home(heap, !side, address), bytes, size);
}

/* Called only once the other homes are whole, so that a failure before it changes nothing. */
static void flip(vnv_heap *heap, map_byte *map, unsigned bits)
{
    if (heap->failure)
        return;
    map->working = (uint8_t)(map->working ^ bits);
    if (map->at < VNV_MAP_AT) {
        heap->store.working[map->at] = map->working;
        return;
    }
    vnv_device_write(heap, map->at, &map->working, 1);
    if (heap->failure)
        vnv_device_owe(heap, map->at, map->working);
}

/* Walks down from the root. For a write it moves each node on the way that has not moved yet. */
static void find_page(vnv_heap *heap, uint32_t address, bool writes, map_byte *map)
{
    uint32_t level_at = VNV_MAP_AT;
    unsigned level = heap->store.depth;
    map->at = address >> shift_of(level);
    map->working = heap->store.working[map->at];
    map->committed = heap->store.committed[map->at];
    while (level--) {
        uint32_t index = address >> shift_of(level);
        unsigned bit = 1U << (index / NODE_SIZE % 8);
        unsigned old_side = map->committed & bit;
        bool moved = (map->working & bit) != old_side;
        if (writes && !moved) {
            copy_to_other_home(heap, old_side, level_at + (index / NODE_SIZE * NODE_SIZE),
                               NODE_SIZE);
            flip(heap, map, bit);
        }
        map->at = vnv_store_home(heap, map->working & bit, level_at + index);
        vnv_device_read(heap, map->at, &map->working, 1);
        map->committed = map->working;
        if (writes && moved)
            vnv_device_read(heap, vnv_store_home(heap, old_side, level_at + index), &map->committed,
                            1);
        level_at += level_size(heap->store.half, level);
    }
}

static unsigned chunk_index(uint32_t address)
{
    return address >> CHUNK_SHIFT & 7;
}

/* Chunks that move take along the bytes that the write leaves out. Returns the bits to flip. */
static unsigned prepare_chunks(vnv_heap *heap, const map_byte *map, uint32_t address, uint32_t end)
{
    unsigned first = 1U << chunk_index(address);
    unsigned last = 1U << chunk_index(end - 1);
    unsigned moving = ((2 * last) - first) & ~(unsigned)(map->working ^ map->committed);
    size_t before = address % VNV_CHUNK_SIZE;
    if (moving & first)
        copy_to_other_home(heap, map->committed & first, address - (uint32_t)before, before);
    if (moving & last)
        copy_to_other_home(heap, map->committed & last, end, (0 - end) % VNV_CHUNK_SIZE);
    return moving;
}

void vnv_store_step(vnv_heap *heap, uint32_t address, uint8_t *bytes, uint32_t size_and_direction)
{
    const bool writes = size_and_direction >= VNV_STORE_WRITES;
    const uint32_t end = address + (size_and_direction % VNV_STORE_WRITES);
    map_byte map;
    if (heap->store.owed_at)
        vnv_device_pay(heap);
    find_page(heap, address, writes, &map);
    const unsigned moving = writes ? prepare_chunks(heap, &map, address, end) : 0;
    unsigned sides = (map.working ^ moving) >> chunk_index(address);

    /* Neighbours on one side go in one transfer. */
    while (address < end) {
        const unsigned side = sides & 1;
        uint32_t next = address - (address % VNV_CHUNK_SIZE);
        do {
            next += VNV_CHUNK_SIZE;
            sides >>= 1;
        } while (next < end && (sides & 1) == side);
        const size_t size = (size_t)(vnv_min(next, end) - address);
        const uint32_t at = vnv_store_home(heap, side, address);
        if (writes)
            vnv_device_write(heap, at, bytes, size);
        else
            vnv_device_read(heap, at, bytes, size);
        bytes += size;
        address = next;
    }
    if (moving)
        flip(heap, &map, moving);
}
