/* The heap as a whole: its configuration, opening, formatting and statistics. */
#include "heap/config.c"
#include "heap/open.c"
#include "heap/stats.c"
