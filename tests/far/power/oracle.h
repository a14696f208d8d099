/* The states that a script goes through in plain C, and so what a checkpoint may show. */
#ifndef ORACLE_H
#define ORACLE_H

#include "script.h"

/* Every other step is an arena's call, and the rest take the kinds of statement in turn. */
enum { ROUND_OF_STEPS = 34, MOST_STEPS = 6 * ROUND_OF_STEPS };

typedef struct state {
    uint8_t areas[AREAS][AREA_SIZE];
} state;

typedef struct oracle {
    _Alignas(8) state states[3 * MOST_STEPS];
    parts allowed[3 * MOST_STEPS];  /* on the way to each state */
    unsigned first[MOST_STEPS + 2]; /* the state before each step */
    uint32_t sums[MOST_STEPS + 1];  /* before each step */
} oracle;

/* The areas start as first_state() makes them. */
void oracle_run(oracle *expected, const script *settings, unsigned steps);
void first_state(state *areas, uint32_t seed);

/* If not, it prints the first difference. */
bool is_same_state(const state *found, const state *expected, unsigned number);

/* Whether a checkpoint that is made during this step, or just before or after it, may show this. */
bool oracle_allows(const oracle *expected, unsigned number, const state *found);

#endif
