/* Matching: which node of the current schema takes over the values of an old one. It goes
 * by name. */
#ifndef VNV_MIGRATION_MATCHING_H
#define VNV_MIGRATION_MATCHING_H

#include "old_image.h"

#define VNV_NO_MATCH (~0U)

/* The position in `current` of the match for the node at `position` in `old`. No two nodes have the
 * same match, even if a forged image gives them one name. */
unsigned vnv_find_match(const vnv_old_image *image, vnv_node_list old, unsigned position,
                        vnv_node_list current);

#endif
