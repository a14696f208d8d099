/* The schema of the tests that are written by hand. */
#ifndef THINGS_H
#define THINGS_H

#include <vnv/annotate.h>

VNV_DECLARE(task);

typedef struct link {
    struct link *next, *previous;
} link;

typedef struct VNV_OBJECT task {
    int32_t id;
    link queue;
    char name[24];
    task_handle parent;
} task;

typedef struct VNV_OBJECT sheet {
    uint8_t bytes[900];
} sheet;

typedef struct __attribute__((packed)) frame {
    uint8_t kind;
    struct {
        uint32_t words[2];
        double weight;
    } body;
    unsigned flags : 11;
} frame;

typedef struct cell {
    int32_t value;
    int32_t *target;
    struct {
        unsigned low : 3;
        int high : 9;
    };
    union {
        float real;
        uint8_t raw[4];
    } either;
    _Bool is_set : 1;
} cell;

typedef struct ledger {
    int64_t total;
    unsigned state : 3;
    char text[300];
    int32_t entries[600];
} ledger;

VNV_ROOT(task, boss);
VNV_ROOT(sheet, page);
VNV_ARRAY(int32_t, numbers, 1500);
VNV_ARRAY(char, letters, 2000);
VNV_ARRAY(int16_t, grid, 20, 30);
VNV_ARRAY(frame, frames, 40);
VNV_ARRAY(cell, cells, 60);
VNV_ARRAY(ledger, ledgers, 2);
VNV_VARIABLE(uint32_t, boots);
VNV_VARIABLE(link, waiting);
VNV_VARIABLE(ledger, book);
VNV_ARENA(pool, 8000);

#endif
