/* The schema: one array to sort. */
#ifndef SORT_H
#define SORT_H

#include <stdint.h>
#include <vnv/annotate.h>

VNV_ARRAY(uint32_t, table, 10240);

#endif
