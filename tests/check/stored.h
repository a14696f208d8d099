/* A schema with variables and stored pointers, for the cases whose names have "stored" in them. */
#ifndef STORED_H
#define STORED_H

#include <stdint.h>
#include <vnv/annotate.h>

VNV_DECLARE(task);

typedef struct item {
    int32_t key;
    struct item *next;
} item;

typedef struct VNV_OBJECT task {
    item own;
    const char *as_string;
} task;

typedef struct journal {
    int32_t count;
    int32_t words[100];
} journal;

VNV_ARRAY(item, items, 30);
VNV_ARRAY(item *, index_of_items, 30);
VNV_QUEUE(item, waiting);
VNV_VARIABLE(uint32_t, boots);
VNV_VARIABLE(journal, diary);
VNV_VARIABLE(item *, first);
VNV_VARIABLE(task_handle, running);
VNV_ARENA(pool, 1000);

#endif
