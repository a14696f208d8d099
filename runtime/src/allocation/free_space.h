/* Counting the free storage, for the statistics. */
#ifndef VNV_ALLOCATION_FREE_SPACE_H
#define VNV_ALLOCATION_FREE_SPACE_H

#include <vnv/vnv.h>

/* Adds to stats->free_storage, and raises stats->largest_free_block. */
void vnv_count_free_space(vnv_heap *heap, vnv_stats *stats);

#endif
