/* A pass over all that holds pointers in the old objects: pointers, unions and arenas.
 *
 * It uses the levels of a walk, so it is bounded as that is, and a loss gets its field's name. */
#ifndef VNV_RELOCATION_HOLDERS_H
#define VNV_RELOCATION_HOLDERS_H

#include "../far/parts.h"
#include "../migration/walk.h"

#if VNV_HAS_FAR_POINTERS_

typedef enum vnv_pass {
    /* Reports the pointers that are lost, and the words without a type that would have to change.
     * A range with such a word is given up, so that the word leads nowhere. */
    VNV_CHECK,
    VNV_REWRITE_OLD,      /* changes the pointers in the objects before they are converted */
    VNV_REWRITE_CONVERTED /* or afterwards */
} vnv_pass;

void vnv_visit_holders(vnv_walk *walk, const vnv_part *part, vnv_pass pass);

#endif

#endif
