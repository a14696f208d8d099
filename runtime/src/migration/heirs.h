/* Which of this build's nodes takes over from a stored one. They are matched by name. */
#ifndef VNV_MIGRATION_HEIRS_H
#define VNV_MIGRATION_HEIRS_H

#include "former.h"

#define VNV_NO_HEIR 0xFFFFU

/* The position in `own` of the heir to the node at `position` in `stored`. No two nodes have the
 * same heir, even if a forged image gives them one name. */
unsigned vnv_find_heir(const vnv_former *former, vnv_run stored, unsigned position, vnv_run own);

#endif
