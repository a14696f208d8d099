/* The schema of the whole programs. */
#ifndef ARENA_H
#define ARENA_H

#include <vnv/annotate.h>

VNV_ARENA(pool, 120000);

#endif
