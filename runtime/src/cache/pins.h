/* Pins that outlast a call. A guard's pin keeps out what conflicts with it. A short pin, which the
 * rewriter takes for one expression, only keeps its line in place. Callers have entered
 * the heap. */
#ifndef VNV_CACHE_PINS_H
#define VNV_CACHE_PINS_H

#include "swap.h"

/* A range of an object or a chunk, and what is done to it. */
typedef struct vnv_access {
    size_t offset;
    size_t size;
    unsigned mode;
    void *bytes; /* for a copy: the caller's buffer */
} vnv_access;

/* Both take a line that the caller has pinned, or NULL. They check the range and the open guards,
 * and dirty what will be written. */

/* Turns the pin into one of the access's mode. On failure it is ended, and the result is NULL. */
vnv_line_ *vnv_pin_keep(vnv_heap *heap, vnv_line_ *line, const vnv_access *access);

/* Copies, and ends the pin. */
void vnv_pin_copy(vnv_heap *heap, vnv_line_ *line, const vnv_access *access);

void vnv_pin_end(vnv_heap *heap, vnv_line_ *line, unsigned mode);

#endif
