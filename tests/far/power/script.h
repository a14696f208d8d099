/* A seeded series of steps, each a few statements on a few areas of bytes. script.c is compiled
 * twice: as a far file that works on a heap, and with -DPLAIN as plain C that works on RAM. */
#ifndef SCRIPT_H
#define SCRIPT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { IN_ARRAY, IN_VARIABLE, IN_ARENA, IN_SMALL_OBJECT, IN_LARGE_OBJECT, AREAS };
enum { AREA_SIZE = 272, SMALL_AREA_SIZE = 40, BLOCKS = 6 };

typedef struct script {
    uint32_t seed;
    uint32_t longest_span; /* that the cache and the dirty limit allow */
    unsigned area_count;   /* a small cache cannot hold the large object */
    uint8_t *areas[AREAS];

    uint32_t sum; /* of what the steps have read */
    struct block {
        uint8_t *bytes;
        uint32_t size;
        uint32_t known; /* how many of the bytes have been given a value */
    } blocks[BLOCKS];
} script;

static inline uint32_t area_size(unsigned area)
{
    return area == IN_SMALL_OBJECT ? SMALL_AREA_SIZE : AREA_SIZE;
}

void far_step(script *run, unsigned number);
void plain_step(script *run, unsigned number);

/* What a checkpoint may show of a statement, apart from all of it or none. */
typedef enum parts { NO_PART, SOME_WORDS, SOME_BYTES, SOME_SWAPS } parts;

/* The plain build calls this after each statement that writes to an area. */
void note_state(parts allowed);

/* In a file that is not far. They change each byte, and add up all bytes. */
void near_scramble(uint8_t *bytes, size_t size, uint32_t salt);
uint32_t near_sum(const uint8_t *bytes, size_t size);

#endif
