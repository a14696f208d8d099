#include <stdint.h>
#include <vnv/annotate.h>

/* No setter can dirty fewer than 8 bytes of these. */
VNV_ARRAY(uint64_t, words, 2000);

#ifndef ONLY_THE_ARRAY
VNV_VARIABLE(uint64_t, total);
VNV_ARENA(pool, 8000);
#endif
