/* The cache: which objects are resident, pinned and dirty. */
#include "cache/cleaning.c"
#include "cache/lines.c"
#include "cache/loans.c"
#include "cache/pins.c"
#include "cache/ranges.c"
#include "cache/swap.c"
