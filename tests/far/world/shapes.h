/* The types of the random programs, and what a file that knows nothing of vnv may call. */
#ifndef SHAPES_H
#define SHAPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct point {
    int16_t x, y;
} point;

typedef union blend {
    uint32_t word;
    uint8_t bytes[4];
    struct {
        uint16_t low, high;
    };
} blend;

typedef struct __attribute__((packed)) packet {
    uint8_t tag;
    uint32_t length;
    int16_t delta;
    uint64_t stamp;
} packet;

/* Laid over any 16 bytes, so that its members straddle chunks. */
typedef struct __attribute__((packed, may_alias)) overlay {
    uint8_t kind : 3;
    uint32_t bits : 21;
    uint16_t half;
    int64_t whole;
    uint8_t last;
} overlay;

typedef struct cell {
    int32_t key;
    uint8_t ttl;
    bool seen;
    int8_t tiny;
    unsigned flags : 3;
    signed drift : 5;
    uint64_t wide : 40;
    int64_t total;
    double weight;
    float ratio;
    point at;
    blend blend;
    packet packet;
    char text[12]; /* its last byte stays 0 */
    int32_t words[4];
    uint8_t bytes[16];
} cell;

/* Pointers in RAM, which may be far. */
typedef struct holder {
    cell *cell;
    int32_t *words;
    uint8_t *bytes;
    int32_t *row;
} holder;

/* New for each run of a program's body, so that no compiler can know where a pointer leads. */
extern uint32_t dice[8];

/* Whether the cache has room for a second line beside a pinned one. */
extern bool is_roomy;

extern const cell example_cell;

void run_programs(void);

/* Plain C does nothing for these. The first also drops what the cache holds. */
void restart(uint32_t manner);
void checkpoint(void);

void see(uint64_t value);
void see_cell(cell value);
void see_bytes(const void *bytes, size_t size);

/* Swaps other things in, and returns the same as before until something is written. */
uint32_t churn(void);

void *same(void *pointer);
cell turned(cell value);
point flipped(point value);
uint32_t sum_of(const int32_t *words, size_t count);
uint32_t sum_of_firsts(int count, ...);
int32_t exchange(int32_t *word, uint32_t value);
int order(const void *one, const void *other);
int sign(int number);

/* These three are not far. */
void scramble(uint8_t *block, size_t count, uint32_t key);
uint32_t checksum(const uint8_t *block, size_t count);
uint8_t *largest(uint8_t *block, size_t count);

#endif
