/* The plan of the ranges after a migration, from the old range table.
 *
 * It is kept where binding will put it too, in the variable of each current root. A root keeps its
 * range if it still fits the room. The others get what binding will give them, in the same order.
 */
#ifndef VNV_RELOCATION_PLAN_H
#define VNV_RELOCATION_PLAN_H

#include "../far/ranges.h"
#include "../migration/walk.h"

#if VNV_HAS_FAR_POINTERS_

/* A word of the old range table; 0 if there is no table. */
uintptr_t vnv_old_range_word(const vnv_old_image *image, uint32_t offset);

static inline uintptr_t vnv_old_range_start(const vnv_old_image *image, unsigned root)
{
    return vnv_old_range_word(image, vnv_range_table_size(root) + VNV_RANGE_START);
}

/* Takes the heap's part, and plans the ranges that are kept. The others are 0. NULL if the old heap
 * has no part, and so no pointers; and on failure. */
vnv_part *vnv_plan_kept_ranges(const vnv_walk *walk);

/* Makes a current root do without its old range. */
void vnv_plan_to_give_up(const vnv_heap *heap, unsigned root);

void vnv_plan_fresh_ranges(const vnv_walk *walk, vnv_part *part);

/* Puts the head and the ranges that are kept in the new table, which ends at this address. */
void vnv_plan_write(const vnv_walk *walk, uint32_t table_end);

#endif

#endif
