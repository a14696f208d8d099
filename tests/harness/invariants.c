#include "invariants.h"
#include "../../runtime/src/cache/loans.h"
#include "../../runtime/src/cache/swap.h"
#include "expect.h"

static int copy_read(void *ctx, uint32_t at, void *dst, size_t size)
{
    memcpy(dst, (uint8_t *)ctx + at, size);
    return 0;
}

static int copy_write(void *ctx, uint32_t at, const void *src, size_t size)
{
    memcpy((uint8_t *)ctx + at, src, size);
    return 0;
}

static bool is_indexed(const vnv_heap *heap, const vnv_line_ *line)
{
    const uint16_t *buckets = (const uint16_t *)(void *)(heap->cache.base + 1);
    for (uint16_t at = buckets[line->key & heap->cache.mask]; at; at = vnv_line_at(heap, at)->next)
        if (vnv_line_at(heap, at) == line)
            return true;
    return false;
}

static void check_line(vnv_heap *heap, const vnv_line_ *line)
{
    const uint8_t *ends = line->dirty;
    EXPECT(is_indexed(heap, line));
    EXPECT(ends[0] < ends[1] || (!ends[0] && !ends[1] && !ends[3]));
    EXPECT((ends[1] < ends[2] && ends[2] < ends[3]) || (!ends[2] && !ends[3]));
    EXPECT((line->state & VNV_LINE_PINS_) || !(line->state & VNV_LINE_EDITED_));
    if (vnv_line_type(line) < VNV_MAX_TYPES) {
        const vnv_entry entry = vnv_table_resolve(heap, line->key, vnv_line_type(line));
        EXPECT(vnv_block_size(heap, entry.block) == line->size);
    }
}

static void check_cache(vnv_heap *heap)
{
    const struct vnv_cache_ *cache = &heap->cache;
    uint32_t dirty = 0;
    unsigned hands = 0;
    size_t position = 0;
    for (;; position += vnv_line_extent(vnv_line_at(heap, position))) {
        for (unsigned i = 0; i < VNV_HANDS_; i++)
            hands += cache->hand[i] == position;
        if (position >= cache->end)
            break;
        const vnv_line_ *line = vnv_line_at(heap, position);
        EXPECT(vnv_line_extent(line) > 0);
        if (!position || vnv_line_type(line) == VNV_HOLE_TYPE)
            continue;
        check_line(heap, line);
        dirty += vnv_ranges_cost(line);
        dirty += heap->on_persist && (line->state & VNV_LINE_PINNED) ? VNV_PIN_COST : 0;
    }
    EXPECT(position == cache->end && hands == VNV_HANDS_);
    EXPECT(dirty == cache->dirty);
}

static uint32_t count_listed_blocks(vnv_heap *heap)
{
    uint32_t count = 0;
    for (unsigned size_class = 0; size_class < VNV_SIZE_CLASSES; size_class++) {
        uint32_t pointer = vnv_free_list(heap, size_class);
        for (uint32_t block; (block = vnv_read_word(heap, pointer)) != 0; pointer = block) {
            const uint32_t extent = vnv_block_free_extent(heap, block - 4);
            EXPECT(!(heap->empty_classes >> size_class & 1));
            EXPECT(extent >> size_class >= 16);
            EXPECT(extent >> size_class < 32 || size_class == VNV_SIZE_CLASSES - 1);
            EXPECT(vnv_read_word(heap, block + 4) == pointer);
            count++;
        }
    }
    return count;
}

static uint32_t count_used_blocks(vnv_heap *heap)
{
    uint32_t used = 0;
    uint32_t listed = 0;
    uint32_t free_extent = 0;
    uint32_t at = vnv_anchor(heap, VNV_ANCHOR_SIZE);
    while (at < heap->space.top && !heap->failure) {
        const bool follows_free = free_extent != 0;
        free_extent = vnv_block_free_extent(heap, at);
        const uint32_t extent =
            free_extent ? free_extent : vnv_block_extent(vnv_block_size(heap, at + 4));
        EXPECT(!follows_free || !free_extent);
        if (at + 4 != heap->space.limbo) {
            EXPECT(vnv_block_free_extent(heap, at + extent - 4) == free_extent);
            used += !free_extent;
        }
        listed += free_extent >= VNV_MIN_BLOCK_EXTENT;
        at += extent;
    }
    EXPECT(at == heap->space.top && !free_extent);
    EXPECT(listed == count_listed_blocks(heap));
    return used;
}

static uint32_t count_objects(vnv_heap *heap)
{
    uint32_t unused = 0;
    uint32_t objects = 0;
    for (uint32_t id = heap->space.free_entry; id; id = vnv_table_entry(heap, id).block / 2) {
        EXPECT(!vnv_entry_is_used(vnv_table_entry(heap, id)));
        unused++;
        EXPECT(unused <= heap->space.entry_count);
    }
    for (uint32_t id = 1; id <= heap->space.entry_count; id++) {
        const vnv_entry entry = vnv_table_entry(heap, id);
        if (vnv_entry_is_used(entry)) {
            vnv_block_size(heap, entry.block);
            EXPECT(entry.block != heap->space.limbo);
            objects++;
        }
    }
    EXPECT(objects + unused == heap->space.entry_count);
    return objects;
}

uint32_t check_invariants(const vnv_heap *heap, const uint8_t *image)
{
    EXPECT(!heap->busy && !heap->failure && !heap->staged);
    EXPECT(heap->cache.dirty + (heap->published * VNV_WORD_COST) <= heap->cache.dirty_room);
    EXPECT(heap->space.top + (heap->space.entry_count * VNV_ENTRY_SIZE) <= vnv_store_end(heap));

    vnv_heap copy = *heap;
    const uint32_t size = heap->store.storage.size;
    uint8_t *bytes = malloc(size);
    EXPECT(bytes);
    copy.store.storage =
        (vnv_storage){copy_read, copy_write, NULL, memcpy(bytes, image, size), size};
    copy.safe_point = NULL;
    const bool was_fenced = vnv_loans_unfence(&copy);
    check_cache(&copy);
    if (was_fenced)
        vnv_loans_fence(&copy);
    const uint32_t objects = count_objects(&copy);
    EXPECT(count_used_blocks(&copy) == objects + 2); /* the log and the schema */
    EXPECT_OK((vnv_status)copy.failure);
    free(bytes);
    return objects;
}
