/* Whether a function that is called through a pointer is far.
 *
 * Each far file lists the far functions whose address it takes, in a section that the linker
 * gathers. The list has a 0 for a function that turned out not to be far. */
#include "parts.h"

#if VNV_HAS_FAR_POINTERS_

typedef void (*any_function)(void);

volatile any_function vnv_last_far_function_;

#ifdef __ELF__
/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names. */
extern const any_function __start_vnv_far_functions[] __attribute__((weak));
extern const any_function __stop_vnv_far_functions[] __attribute__((weak));
/* NOLINTEND(bugprone-reserved-identifier) */
#define FIRST_LISTED __start_vnv_far_functions
#define AFTER_LAST_LISTED __stop_vnv_far_functions
#else /* there are no far files */
#define FIRST_LISTED NULL
#define AFTER_LAST_LISTED NULL
#endif

int vnv_is_far_function_(any_function function)
{
    for (const any_function *listed = FIRST_LISTED; listed != AFTER_LAST_LISTED; listed++) {
        if (*listed == function) {
            VNV_SET_LAST_FAR_FUNCTION_(function);
            return 1;
        }
    }
    return 0;
}

#endif
