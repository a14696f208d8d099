/* Whole programs of the kinds that intermittent devices run. They are ordinary C: each asks for its
 * data through an allocator, works on it through pointers, and returns a checksum. */
#ifndef PROGRAMS_H
#define PROGRAMS_H

#include <stddef.h>
#include <stdint.h>

/* The bytes are zeros, and there is always room. */
void *allocate(size_t size);

static inline uint32_t next_random(uint32_t *state)
{
    *state = (*state * 1664525U) + 1013904223U;
    return *state >> 8;
}

uint32_t run_quicksort(void);
uint32_t run_matrix(void);
uint32_t run_dijkstra(void);
uint32_t run_fft(void);
uint32_t run_filter(void);
uint32_t run_crc(void);
uint32_t run_sha1(void);
uint32_t run_lzss(void);
uint32_t run_tree(void);
uint32_t run_word_count(void);
uint32_t run_edit_distance(void);
uint32_t run_particles(void);

#endif
