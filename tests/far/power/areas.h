/* A script's areas in the heap, which is open. */
#ifndef AREAS_H
#define AREAS_H

#include "arena_layout.h"
#include "oracle.h"
#include <vnv/vnv.h>

enum { DEVICE_SIZE = 20480, LARGEST_CACHE = 8192 };

/* The seed chooses the cache and the dirty limit, from the least to more than all the data. */
script choose_settings(uint32_t seed, bool resumes, vnv_config *config);

/* Makes the areas of this thread, and gives them their first state. */
void make_areas(script *run, unsigned thread);

void read_areas(const script *run, state *found);

/* Of the arena that the steps call. */
arena_summary check_pool(void);

#endif
