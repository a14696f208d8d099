/* The schema of this folder's images of format 2. Like them, it never changes. With -DLATER it is
 * that of an update, in which all that the pointers lead to moves. */
#ifndef LINKED_H
#define LINKED_H

#include <vnv/annotate.h>

VNV_DECLARE(probe);

typedef struct reading {
#ifdef LATER
    uint32_t quality;
#endif
    uint16_t at;
    int16_t value;
} reading;

typedef struct VNV_OBJECT probe {
#ifdef LATER
    uint8_t calibration[100];
#endif
    char name[8];
    reading last;
    struct probe *next;
} probe;

typedef struct bookmarks {
    probe *probes;
    int16_t *lowest;
    reading *end;
    void *words;
} bookmarks;

VNV_ARRAY(reading, readings, 5) VNV_DEFAULT({{.at = 1, .value = 10}, {.at = 2, .value = -20}});
VNV_VARIABLE(uint32_t, boots) VNV_DEFAULT(1);
VNV_VARIABLE(bookmarks, marks);
VNV_QUEUE(char *, names);
#ifdef LATER
VNV_ARENA(pool, 2000);
#else
VNV_ARENA(pool, 500);
#endif

#endif
