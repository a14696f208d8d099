/* Every kind of variable, list and stored pointer, and an arena. values.yaml says the same. */
#pragma once
#include <vnv/annotate.h>

VNV_DECLARE(node);

typedef enum mood { CALM, BUSY, LOST } mood;

typedef struct point {
    int16_t x VNV_DEFAULT(-1);
    int16_t y;
} point;

typedef union either {
    uintptr_t number;
    char *text;
} either;

/* Lies in three chunks. */
typedef struct page {
    uint8_t first;
    uint64_t words[40];
} page;

/* Larger than any object. */
typedef struct book {
    uint32_t count;
    uint32_t words[20000];
} book;

typedef struct chain {
    uint32_t key;
    struct chain *next;
    struct chain **back;
} chain;

typedef struct VNV_OBJECT node {
    uint32_t key;
    unsigned flag : 1;
    const char *name VNV_DEFAULT(NULL);
    struct node *peer;
    chain chains[2];
    either loose;
    struct unknown *opaque;
    int32_t (*row)[4];
    __extension__ struct {
        void *inner;
    };
} node;

typedef struct VNV_OBJECT bag {
    uint8_t count;
    void *items[];
} bag;

VNV_ROOT(node, first);

VNV_ARRAY(int32_t, primes, 50000) VNV_DEFAULT({2, 3, 5, [6] = 17});
VNV_ARRAY(int32_t, grid, 3, 4) VNV_DEFAULT({{1, 2}, {3}});
VNV_ARRAY(char, greeting, 16) VNV_DEFAULT("hello");
VNV_ARRAY(point, path, 100) VNV_DEFAULT({{.x = 1, .y = 2}, {.y = 3}});
VNV_ARRAY(const char *, names, 40);
VNV_ARRAY(chain, chains, 40);

VNV_VARIABLE(uint32_t, boots) VNV_DEFAULT(7) VNV_WAS(starts);
VNV_VARIABLE(mood, state) VNV_DEFAULT(BUSY);
VNV_VARIABLE(point, origin);
VNV_VARIABLE(point, corner) VNV_DEFAULT({.y = 9});
VNV_VARIABLE(either, choice);
VNV_VARIABLE(node_handle, latest);
VNV_VARIABLE(page, sheet);
VNV_VARIABLE(book, dictionary);
VNV_VARIABLE(void *, tree);
VNV_VARIABLE(chain, anchor);
VNV_VARIABLE(uint8_t[6], address) VNV_DEFAULT({1, 2});

VNV_ARENA(pool, 4000) VNV_WAS(space);

VNV_QUEUE(struct unseen *, pending);
VNV_QUEUE(chain, spares);
