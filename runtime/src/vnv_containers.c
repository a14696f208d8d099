/* Containers: arrays and queues, which may be larger than the cache. */
#include "containers/array.c"
#include "containers/element_checks.c"
#include "containers/queue.c"
#include "containers/segments.c"
#include "containers/slots.c"
