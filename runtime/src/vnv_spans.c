/* Spans: arrays and variables as plain bytes, and runs of them side by side in the cache. */
#include "spans/bytes.c"
#include "spans/span.c"
#include "spans/variable.c"
