/* Something of every kind. With -DEARLIER it is the schema that a migration starts from. */
#ifndef PARTS_H
#define PARTS_H

#include <stdint.h>
#include <vnv/annotate.h>

VNV_DECLARE(part);
VNV_DECLARE(note);

#ifdef EARLIER
typedef enum grade { POOR, GOOD } grade;
typedef int16_t amount;
#define SHELVES 30
#else
typedef enum grade { GOOD, FAIR, POOR } grade;
typedef int32_t amount;
#define SHELVES 40
#endif

typedef struct order {
    amount count;
    part_handle item;
    char *label;
} order;

typedef struct VNV_OBJECT part {
    grade quality;
    unsigned bin : 5;
    char name[SHELVES];
    order orders[2];
    union {
        uint32_t code;
        note_handle remark;
    };
    part_handle next;
} part;

typedef struct VNV_OBJECT note {
    uint8_t kind;
    amount figures[];
} note;

typedef struct VNV_OBJECT stock {
    part_handle parts[8];
    note_handle notes[8];
    void *marks[8];
} stock;

VNV_ROOT(stock, depot);
VNV_ARRAY(order, shelves, SHELVES);
VNV_QUEUE(order, backlog);
VNV_VARIABLE(order, latest);
VNV_ARENA(bins, 10 * SHELVES);

#ifdef EARLIER
typedef struct VNV_OBJECT tally {
    amount sold;
} tally;

VNV_ROOT(tally, today);
#else
typedef struct tally {
    amount bought;
    amount sold;
} tally;

VNV_VARIABLE(tally, today);
#endif

#endif
