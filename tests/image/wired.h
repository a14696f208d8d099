/* A schema of format 2, with a stored pointer to every kind of place. */
#ifndef WIRED_H
#define WIRED_H

#include <stdint.h>
#include <vnv/annotate.h>

VNV_DECLARE(memo);
VNV_DECLARE(slab);

typedef struct item {
    int32_t key VNV_DEFAULT(-1);
    char name[6];
    struct item *next;
} item;

typedef struct VNV_OBJECT memo {
    int32_t rank;
    int32_t *chosen;
    char text[];
} memo;

typedef struct VNV_OBJECT slab {
    uint8_t bytes[200];
    int32_t last;
} slab;

typedef struct options {
    uint16_t rate VNV_DEFAULT(50);
    unsigned mode : 3;
    union {
        void *any;
        uintptr_t bits;
    } either;
    slab_handle spare;
} options;

VNV_ROOT(slab, unit);
VNV_ARRAY(item, items, 10);
VNV_ARRAY(int32_t, primes, 40) VNV_DEFAULT({2, 3, 5, 7, 11});
VNV_ARRAY(int16_t, grid, 3, 4) VNV_DEFAULT({{1, 2}, {3}});
VNV_ARRAY(void *, anything, 12);
VNV_VARIABLE(uint32_t, boots) VNV_DEFAULT(1);
VNV_VARIABLE(options, setup);
VNV_VARIABLE(int32_t *, first_key);
VNV_VARIABLE(item *, chain);
VNV_ARENA(pool, 1000);
VNV_QUEUE(char *, waiting);

#endif
