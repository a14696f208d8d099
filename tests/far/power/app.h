/* One of each thing that a far pointer can lead into, with a share for each of three threads. */
#ifndef APP_H
#define APP_H

#include <stdint.h>
#include <vnv/annotate.h>

#define POOL_SIZE 3000

/* Its size is odd enough that words straddle the array's chunks. */
typedef struct record {
    uint16_t values[11];
} record;

typedef struct ledger {
    uint64_t words[102];
} ledger;

/* A line of over 255 bytes keeps its dirty ranges in grains. */
typedef struct VNV_OBJECT large {
    uint64_t words[34];
} large;

typedef struct VNV_OBJECT small {
    uint64_t words[5];
} small;

VNV_ARRAY(record, records, 38);
VNV_VARIABLE(ledger, totals);
VNV_ARENA(shelf, 1024);
VNV_ARENA(pool, POOL_SIZE);

#endif
