/* Walks the free lists, and adds the gap and the block in limbo. */
#include "free_space.h"
#include "blocks.h"

static void count_free(vnv_stats *stats, uint32_t extent)
{
    stats->free_storage += extent;
    if (extent > stats->largest_free_block)
        stats->largest_free_block = extent;
}

/* The block in limbo is as good as free, and so is what it will be merged with. */
static void count_limbo_and_gap(vnv_heap *heap, vnv_stats *stats)
{
    const uint32_t block = heap->space.limbo;
    uint32_t gap = vnv_blocks_gap(heap);
    if (block) {
        const uint32_t extent = vnv_block_extent(vnv_block_size(heap, block));
        const uint32_t end = vnv_block_header(block) + extent;
        const uint32_t before = vnv_block_free_extent(heap, vnv_block_header(block) - VNV_TAG_SIZE);
        const uint32_t after = end == heap->space.top ? 0 : vnv_block_free_extent(heap, end);
        /* Neighbours that are on a list have been counted already. */
        stats->free_storage -= before >= VNV_MIN_BLOCK_EXTENT ? before : 0;
        stats->free_storage -= after >= VNV_MIN_BLOCK_EXTENT ? after : 0;
        if (end == heap->space.top)
            gap += before + extent;
        else
            count_free(stats, before + extent + after);
    }
    count_free(stats, gap);
}

void vnv_count_free_space(vnv_heap *heap, vnv_stats *stats)
{
    uint32_t left = heap->space.top / VNV_MIN_BLOCK_EXTENT; /* a damaged list may run in a circle */
    for (unsigned size_class = 0; size_class < VNV_SIZE_CLASSES; size_class++) {
        uint32_t block = vnv_free_list(heap, size_class);
        while ((block = vnv_read_word(heap, block)) != 0) {
            count_free(stats, vnv_block_free_extent(heap, vnv_block_header(block)));
            if (!left--)
                vnv_fail(heap, VNV_ERR_DAMAGED);
        }
    }
    count_limbo_and_gap(heap, stats);
}
