/* The schema of the random programs. Each stored pointer has 4 words or a cell behind it. */
#ifndef WORLD_H
#define WORLD_H

#include "shapes.h"

#include <vnv/annotate.h>

VNV_DECLARE(node);

typedef struct VNV_OBJECT node {
    uint16_t mark;
    unsigned colour : 2;
    cell cell;
    node_handle next;
    int32_t *cursor;
    cell *peer;
} node;

typedef struct ledger {
    uint8_t bytes[150];
    cell cells[2];
    int32_t words[40];
    int32_t *cursor;
    node_handle nodes[6];
} ledger;

VNV_ROOT(node, head);

VNV_ARRAY(cell, cells, 6);
VNV_ARRAY(int32_t, words, 100);
VNV_ARRAY(int32_t, grid, 9, 7);
VNV_ARRAY(uint8_t, bytes, 300);
VNV_ARRAY(packet, packets, 20);
VNV_ARRAY(int64_t, totals, 40);
VNV_ARRAY(int32_t *, cursors, 40);

VNV_VARIABLE(ledger, book);
VNV_VARIABLE(cell, lone);
VNV_VARIABLE(uint32_t, counter);
VNV_VARIABLE(double, level);
VNV_VARIABLE(node_handle, current);
VNV_VARIABLE(cell *, favourite);
VNV_VARIABLE(int32_t *, maybe); /* may be NULL */

VNV_ARENA(pool, 4000);
VNV_VARIABLE(cell *, pool_cells);    /* 3 of them */
VNV_VARIABLE(int32_t *, pool_words); /* 50 */
VNV_VARIABLE(uint8_t *, pool_bytes); /* 200 */

#endif
