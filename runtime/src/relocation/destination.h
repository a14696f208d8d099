/* Where a far pointer of the old image must lead after the migration. */
#ifndef VNV_RELOCATION_DESTINATION_H
#define VNV_RELOCATION_DESTINATION_H

#include "../far/tracing.h"
#include "offsets.h"

#if VNV_HAS_FAR_POINTERS_

typedef enum vnv_prospect {
    VNV_DANGLES, /* it leads to nothing in this heap */
    VNV_FOLLOWS,
    VNV_IS_LOST /* its target is dropped */
} vnv_prospect;

typedef struct vnv_destination {
    vnv_prospect prospect;
    unsigned root;     /* the current root in whose range it is, or VNV_NO_MATCH */
    uintptr_t address; /* NULL if it is lost. If it dangles, one that goes on dangling */
} vnv_destination;

/* It goes by the plan of the ranges (plan.h), and by the old objects, which must be readable. */
vnv_destination vnv_destination_of(vnv_walk *walk, const vnv_part *part, uintptr_t pointer,
                                   vnv_pointee pointee);

/* The current type of an old object, or VNV_TYPE_GONE. If it is a root that becomes a variable,
 * *root is that; else VNV_NO_MATCH. */
unsigned vnv_type_after(const vnv_walk *walk, const vnv_stored_object *object, unsigned *root);

#endif

#endif
