/* What joins the parts of a batch of random programs. */
#ifndef PROGRAM_H
#define PROGRAM_H

#include "world_vnv.h"

typedef struct program {
    unsigned seed;
    void (*body)(void);
} program;

/* Generated. The last has no body. */
extern const program programs[];

/* state.c */
extern cell ram_cells[3];
extern int32_t ram_words[44];
extern uint8_t ram_bytes[40];

/* near.c */
uint32_t visit(node_handle h, uint32_t value);
uint32_t fill_by_span(const int32_t *first, uint32_t value);
node_handle successor(node_handle h);

#endif
