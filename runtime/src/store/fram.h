/* The store for byte-writable storage: FRAM, MRAM, RAM or a file.
 *
 * The device is cut into two halves, side 0 and side 1, and every address has a home in each:
 *
 *               0        32         80          start                              end
 *     side 0    | label  | record   | map       | cells ...                        |
 *     side 1    | unused | record   | map       | cells ...                        |
 *
 * One home holds the committed bytes, and a write goes to the other. The map (map.h) says which is
 * which, and the checkpoint record (record.h) holds the map's root. The label (label.h) says that
 * all this is there. docs/format.md has the bytes. */
#ifndef VNV_STORE_FRAM_H
#define VNV_STORE_FRAM_H

#include "store.h"

extern const vnv_store_ops vnv_fram_store;

#endif
