/* The map: on which side the current bytes of each cell are. A cell is 32 addresses.
 *
 * Level 0 has a bit for each cell, and so a byte for each page. It is cut into nodes of 16 bytes,
 * which have two homes like cells. The level above has a bit for each of those nodes, and so on up
 * to a map root of 8 bytes, which is in RAM and in the checkpoint record.
 *
 *     map root       0 1 . .          one bit for each node of the level below
 *                      |
 *     level 0          +-> node 1, on side 1:   0 0 1 . .      one bit for each cell
 *                                                   |
 *     cells                                         +-> that node's cell 2, on side 1
 *
 * There are two map roots, one for each view. The first write to a cell or a node after a
 * checkpoint moves it to its other home and flips its working bit. One whose working bit differs
 * from its committed bit has moved already, and is written in place. So nothing that the committed
 * root leads to is ever overwritten, and after a power loss that root is all there is
 * to recover. */
#ifndef VNV_STORE_MAP_H
#define VNV_STORE_MAP_H

#include "device.h"

#define VNV_CELL_SIZE VNV_STORE_ALIGNMENT
#define VNV_MAP_AT 80U

/* Sets the store's start and end, and the map's depth, for halves of this size. */
void vnv_map_lay_out(vnv_heap *heap, uint32_t half_size);

/* One step of the store. */
void vnv_map_read(vnv_heap *heap, vnv_view view, uint32_t address, void *dst, size_t size);
void vnv_map_write(vnv_heap *heap, uint32_t address, const void *src, size_t size);

#endif
