/* Cleaning: the choice of which dirty line to write back when the dirty limit is reached. */
#ifndef VNV_CACHE_CLEANING_H
#define VNV_CACHE_CLEANING_H

#include "lines.h"

/* A dirty line that is not being written; NULL if there is none. */
vnv_line_ *vnv_cleaning_choose(vnv_heap *heap, bool newest_first);

/* Call on making a line dirty, and say whether room had to be made for that. */
void vnv_cleaning_note_write(vnv_heap *heap, vnv_line_ *line, bool was_dirty, bool has_cleaned);

#endif
