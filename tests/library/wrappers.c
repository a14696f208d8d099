/* The wrappers that the command line asks for, as functions that the other files can call.
 * lint flags: -DVNV_WANTS_memcpy_ */
#include "rig.h"

size_t strlcpy(char *to, const char *from, size_t size);
size_t strlcat(char *to, const char *from, size_t size);

#include <vnv/internal/far_library.h>
