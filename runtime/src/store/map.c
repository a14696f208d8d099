/* Reading and writing through the map, and moving cells and nodes to their other homes. */
#include "map.h"

#define PAGE_SHIFT 8U
#define NODE_SIZE 16U
#define LEVEL_SHIFT 7U /* a node has 128 bits */

/* A byte of the map, in both views. */
typedef struct map_byte {
    bool is_in_root;
    uint32_t at; /* the index in the map root, or else where the working byte is on the device */
    uint8_t working;
    uint8_t committed;
} map_byte;

/* The index, in its level, of the byte that covers an address. */
static uint32_t index_in(unsigned level, uint32_t address)
{
    return address >> (PAGE_SHIFT + (LEVEL_SHIFT * level));
}

/* The bit of the byte one level up that gives the side of the byte at this index. */
static unsigned node_bit(uint32_t index)
{
    return 1U << (index / NODE_SIZE % 8);
}

/* The bit of a page's byte that gives the side of this address. */
static unsigned cell_bit(uint32_t address)
{
    return 1U << (address / VNV_CELL_SIZE % 8);
}

static uint32_t level_size(uint32_t half_size, unsigned level)
{
    return (index_in(level, half_size - 1) | (NODE_SIZE - 1)) + 1;
}

void vnv_map_lay_out(vnv_heap *heap, uint32_t half_size)
{
    uint32_t map_end = VNV_MAP_AT;
    unsigned depth = 0;
    while (index_in(depth, half_size - 1) >= VNV_MAP_ROOT_SIZE_)
        map_end += level_size(half_size, depth++);
    heap->store.start = vnv_round_up(map_end, VNV_CELL_SIZE);
    heap->store.end = half_size;
    heap->store.fram.depth = (uint8_t)depth;
}

static inline bool is_one_step(const vnv_heap *heap, uint32_t address, size_t size)
{
    return size && vnv_store_contains(heap, address, (uint32_t)size) &&
           (address % VNV_PAGE_SIZE) + size <= VNV_PAGE_SIZE;
}

/* How many of the bytes from `address` to `end` lie on the same side as the first, and so can go in
 * one transfer. `sides` is their page's byte. */
static size_t size_on_one_side(unsigned sides, uint32_t address, uint32_t end)
{
    const unsigned other_side = (sides & cell_bit(address)) ? ~sides : sides;
    uint32_t next = address - (address % VNV_CELL_SIZE) + VNV_CELL_SIZE;
    while (next < end && !(other_side & cell_bit(next)))
        next += VNV_CELL_SIZE;
    return (size_t)(vnv_min(next, end) - address);
}

/* ---- Reading ------------------------------------------------------------------------------- */

/* Walks down from a map root to the byte for this address's page. */
static unsigned read_sides(vnv_heap *heap, const uint8_t *map_root, uint32_t address)
{
    unsigned level = heap->store.fram.depth;
    uint32_t level_at = VNV_MAP_AT;
    uint8_t sides = map_root[index_in(level, address)];
    while (level--) {
        const uint32_t index = index_in(level, address);
        vnv_device_read(heap, vnv_home(heap, sides & node_bit(index), level_at + index), &sides, 1);
        level_at += level_size(heap->store.end, level);
    }
    return sides;
}

void vnv_map_read(vnv_heap *heap, vnv_view view, uint32_t address, void *dst, size_t size)
{
    const struct vnv_fram_ *fram = &heap->store.fram;
    VNV_ASSERT(is_one_step(heap, address, size));
    vnv_device_write_pending(heap);
    const unsigned sides =
        read_sides(heap, view == VNV_WORKING ? fram->working_root : fram->committed_root, address);

    const uint32_t end = address + (uint32_t)size;
    for (uint8_t *bytes = dst; address < end;) {
        const size_t part = size_on_one_side(sides, address, end);
        vnv_device_read(heap, vnv_home(heap, sides & cell_bit(address), address), bytes, part);
        address += (uint32_t)part;
        bytes += part;
    }
}

/* ---- Writing ------------------------------------------------------------------------------- */

static void copy_to_other_home(vnv_heap *heap, unsigned side, uint32_t address, size_t size)
{
    uint8_t bytes[VNV_CELL_SIZE];
    if (!size)
        return;
    vnv_device_read(heap, vnv_home(heap, side, address), bytes, size);
    vnv_device_write(heap, vnv_home(heap, !side, address), bytes, size);
}

/* Called only once the other homes are whole, so that a failure before it changes nothing. */
static void flip(vnv_heap *heap, map_byte *map, unsigned bits)
{
    if (heap->failure)
        return;
    VNV_ASSERT(!((map->working ^ map->committed) & bits)); /* nothing moves back */
    map->working = (uint8_t)(map->working ^ bits);
    if (map->is_in_root) {
        heap->store.fram.working_root[map->at] = map->working;
        return;
    }
    vnv_device_write(heap, map->at, &map->working, 1);
    if (heap->failure)
        vnv_device_set_pending(heap, map->at, map->working);
}

/* Walks down to the byte for this address's page, and moves each node on the way that has not moved
 * yet. That byte can then be changed in place. */
static void move_nodes(vnv_heap *heap, uint32_t address, map_byte *map)
{
    const struct vnv_fram_ *fram = &heap->store.fram;
    unsigned level = fram->depth;
    uint32_t level_at = VNV_MAP_AT;
    map->is_in_root = true;
    map->at = index_in(level, address);
    map->working = fram->working_root[map->at];
    map->committed = fram->committed_root[map->at];
    while (level--) {
        const uint32_t index = index_in(level, address);
        const unsigned bit = node_bit(index);
        const unsigned committed_side = map->committed & bit;
        const bool had_moved = (map->working & bit) != committed_side;
        if (!had_moved) {
            const uint32_t node = level_at + index - (index % NODE_SIZE);
            copy_to_other_home(heap, committed_side, node, NODE_SIZE);
            flip(heap, map, bit);
        }
        map->is_in_root = false;
        map->at = vnv_home(heap, !committed_side, level_at + index);
        vnv_device_read(heap, map->at, &map->working, 1);
        map->committed = map->working;
        if (had_moved)
            vnv_device_read(heap, vnv_home(heap, committed_side, level_at + index), &map->committed,
                            1);
        level_at += level_size(heap->store.end, level);
    }
}

/* Returns the bits of the cells that this write is the first to touch, and which so must move. The
 * first and the last of them take along the bytes that the write leaves out. */
static unsigned start_moving_cells(vnv_heap *heap, const map_byte *map, uint32_t address,
                                   uint32_t end)
{
    const unsigned first = cell_bit(address);
    const unsigned last = cell_bit(end - 1);
    const unsigned touched = (2 * last) - first; /* all bits from the first to the last */
    const unsigned moving = touched & ~(unsigned)(map->working ^ map->committed);
    const size_t before = address % VNV_CELL_SIZE;
    const size_t after = (size_t)(vnv_round_up(end, VNV_CELL_SIZE) - end);
    if (moving & first)
        copy_to_other_home(heap, map->committed & first, address - (uint32_t)before, before);
    if (moving & last)
        copy_to_other_home(heap, map->committed & last, end, after);
    return moving;
}

void vnv_map_write(vnv_heap *heap, uint32_t address, const void *src, size_t size)
{
    const uint32_t end = address + (uint32_t)size;
    map_byte map;
    VNV_ASSERT(is_one_step(heap, address, size));
    vnv_device_write_pending(heap);
    move_nodes(heap, address, &map);
    const unsigned moving = start_moving_cells(heap, &map, address, end);

    /* Whether it has moved before or is moving now, a cell is written where it is not committed. */
    const unsigned sides = ~(unsigned)map.committed;
    for (const uint8_t *bytes = src; address < end;) {
        const size_t part = size_on_one_side(sides, address, end);
        vnv_device_write(heap, vnv_home(heap, sides & cell_bit(address), address), bytes, part);
        address += (uint32_t)part;
        bytes += part;
    }
    if (moving)
        flip(heap, &map, moving);
}
