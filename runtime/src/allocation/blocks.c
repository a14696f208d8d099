/* Taking and freeing blocks. Their tags and links change through the journal. */
#include "blocks.h"

#define FREE 1U /* in a tag */

/* How far to look in the list whose blocks may be too small, before trying the larger ones. */
#define QUICK_LOOK 4U

static uint32_t back_link(uint32_t block)
{
    return block + 4;
}

uint32_t vnv_block_extent(uint32_t size)
{
    return size < 8 ? VNV_MIN_BLOCK_EXTENT : vnv_round_up(size, 4) + VNV_BLOCK_OVERHEAD;
}

uint32_t vnv_block_size(vnv_heap *heap, uint32_t block)
{
    uint32_t tag = vnv_read_word(heap, vnv_block_header(block));
    if ((tag & FREE) || block > heap->space.top || tag / 2 > heap->space.top - block)
        vnv_fail(heap, VNV_ERR_DAMAGED);
    return tag / 2;
}

uint32_t vnv_block_free_extent(vnv_heap *heap, uint32_t tag)
{
    uint32_t value = vnv_read_word(heap, tag);
    return (value & FREE) ? value / 2 : 0;
}

static unsigned class_of(uint32_t extent)
{
    unsigned size_class = 0;
    while (size_class < VNV_SIZE_CLASSES - 1 && (extent /= 2) >= VNV_MIN_BLOCK_EXTENT)
        size_class++;
    return size_class;
}

/* Makes the word at `pointer` lead to a free block, or to none. */
static void stage_link(vnv_heap *heap, uint32_t pointer, uint32_t block)
{
    vnv_journal_stage(heap, pointer, block);
    if (block)
        vnv_journal_stage(heap, back_link(block), pointer);
}

static void stage_free(vnv_heap *heap, uint32_t block, uint32_t extent)
{
    vnv_journal_stage(heap, vnv_block_header(block), (2 * extent) + FREE);
    vnv_journal_stage(heap, block + extent - VNV_BLOCK_OVERHEAD, (2 * extent) + FREE);
    if (extent < VNV_MIN_BLOCK_EXTENT)
        return;
    unsigned size_class = class_of(extent);
    uint32_t list = vnv_free_list(heap, size_class);
    stage_link(heap, block, vnv_read_word(heap, list));
    stage_link(heap, list, block);
    heap->empty_classes &= (uint16_t)~(1U << size_class);
}

static void publish_limbo(vnv_heap *heap, uint32_t block)
{
    if (vnv_journal_publish(heap))
        heap->space.limbo = block;
}

/* Takes `free_block` off its list, and puts `block` in limbo, whose extent covers it. */
static void absorb(vnv_heap *heap, uint32_t free_block, uint32_t free_extent, uint32_t block,
                   uint32_t extent)
{
    if (free_extent >= VNV_MIN_BLOCK_EXTENT)
        stage_link(heap, vnv_read_word(heap, back_link(free_block)),
                   vnv_read_word(heap, free_block));
    if (block > heap->space.top || extent > heap->space.top - vnv_block_header(block))
        vnv_fail(heap, VNV_ERR_DAMAGED);
    vnv_journal_stage(heap, vnv_block_header(block), 2 * (extent - VNV_BLOCK_OVERHEAD));
    publish_limbo(heap, block);
}

void vnv_block_free_limbo(vnv_heap *heap)
{
    uint32_t block = heap->space.limbo;
    if (!block)
        return;
    uint32_t extent = vnv_block_extent(vnv_block_size(heap, block));

    /* Before the first block is the anchor's last word, which is even and so reads as a
     * used tag. */
    uint32_t before = vnv_block_free_extent(heap, vnv_block_header(block) - VNV_TAG_SIZE);
    if (before) {
        block -= before;
        extent += before;
        absorb(heap, block, before, block, extent);
    }
    if (vnv_block_header(block) + extent == heap->space.top) {
        if (!heap->failure) {
            heap->space.top = vnv_block_header(block);
            heap->space.limbo = 0;
        }
        return;
    }
    uint32_t after = vnv_block_free_extent(heap, vnv_block_header(block) + extent);
    if (after)
        absorb(heap, block + extent, after, block, extent + after);
    stage_free(heap, block, extent + after);
    publish_limbo(heap, 0);
}

static uint32_t first_fit(vnv_heap *heap, unsigned size_class, uint32_t extent, uint32_t tries)
{
    if (heap->empty_classes >> size_class & 1)
        return 0;
    uint32_t block = vnv_read_word(heap, vnv_free_list(heap, size_class));
    if (!block && !heap->failure)
        heap->empty_classes |= (uint16_t)(1U << size_class);
    for (; block && tries; tries--) {
        if (vnv_block_free_extent(heap, vnv_block_header(block)) >= extent)
            return block;
        block = vnv_read_word(heap, block);
    }
    return 0;
}

/* A free block of at least this extent, or 0 if the gap is to be used. */
static uint32_t find_free_block(vnv_heap *heap, uint32_t extent)
{
    uint32_t block = 0;
    for (unsigned size_class = class_of(extent); !block && size_class < VNV_SIZE_CLASSES;)
        block = first_fit(heap, size_class++, extent, QUICK_LOOK);
    /* Only a heap that would otherwise be full walks a whole list. */
    if (!block && vnv_blocks_gap(heap) < extent) {
        block = first_fit(heap, class_of(extent), extent, heap->space.top / VNV_MIN_BLOCK_EXTENT);
        if (!block)
            vnv_fail(heap, VNV_ERR_FULL);
    }
    return block;
}

uint32_t vnv_block_take(vnv_heap *heap, uint32_t size)
{
    vnv_block_free_limbo(heap);
    VNV_ASSERT(heap->failure || !heap->space.limbo);
    const uint32_t extent = vnv_block_extent(size);
    uint32_t block = find_free_block(heap, extent);
    uint32_t top = heap->space.top;
    if (block) {
        uint32_t found = vnv_block_free_extent(heap, vnv_block_header(block));
        absorb(heap, block, found, block, found);
        if (found > extent)
            stage_free(heap, block + extent, found - extent);
    } else {
        block = top + VNV_TAG_SIZE;
        top += extent;
    }
    vnv_journal_stage(heap, vnv_block_header(block), 2 * size);
    publish_limbo(heap, block);
    if (!heap->failure)
        heap->space.top = top;
    return block;
}

bool vnv_block_publish(vnv_heap *heap, uint32_t pointer, uint32_t footer, uint32_t replaces)
{
    uint32_t block = heap->space.limbo;
    VNV_ASSERT(heap->failure || (block && !(footer & FREE)));
    vnv_journal_stage(heap, vnv_block_footer(block, vnv_block_size(heap, block)), footer);
    vnv_journal_stage(heap, pointer, block);
    publish_limbo(heap, replaces);
    return !heap->failure;
}
