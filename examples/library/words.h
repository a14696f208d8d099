/* The schema: memory for the index. The words fill ten times as much of it as the cache has. */
#include <vnv/annotate.h>

VNV_ARENA(pool, 10000);
