/* Whether a function that is called through a pointer is far.
 *
 * Each far file lists the far functions whose address it takes, in a section that the linker
 * gathers. The list has a 0 for a function that turned out not to be far. */
#include "parts.h"

#if VNV_HAS_FAR_POINTERS_ && defined(__ELF__)

typedef void (*any_function)(void);

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names. */
extern const any_function __start_vnv_far_functions[] __attribute__((weak));
extern const any_function __stop_vnv_far_functions[] __attribute__((weak));
/* NOLINTEND(bugprone-reserved-identifier) */

int vnv_is_far_function_(any_function function)
{
    for (const any_function *listed = __start_vnv_far_functions; listed != __stop_vnv_far_functions;
         listed++)
        if (*listed == function)
            return 1;
    return 0;
}

#endif
