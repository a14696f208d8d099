/* Containers: arrays and queues, which may be larger than the cache. */
#include "containers/array.c"
#include "containers/elements.c"
#include "containers/queue.c"
#include "containers/ring.c"
