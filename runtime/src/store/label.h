/* The label at the start of the device, which says that it holds a heap; and how a format is made
 * safe against power loss.
 *
 * Beside the label is a place for the intent: eight bytes that say "a format is under way". A
 * format writes them first and clears them last. While they are complete, storage counts as holding
 * no heap, whatever else is on it.
 *
 * An upgrade to format 2 changes the label's version and its CRC. Meanwhile the seal, a CRC of the
 * other fields, vouches for the label:
 *
 *                             seal        version, CRC    a power loss gives
 *     write the seal          torn        1, right        format 1
 *     write the two fields    right       torn            format 2, and the upgrade is made again
 *     clear the seal          torn        2, right        format 2 */
#ifndef VNV_STORE_LABEL_H
#define VNV_STORE_LABEL_H

#include "device.h"

/* The store's `probe`, `begin_format` and `end_format`. */
vnv_contents vnv_label_probe(vnv_heap *heap, vnv_scratch scratch);
void vnv_label_begin_format(vnv_heap *heap, vnv_contents found, vnv_scratch scratch);
void vnv_label_end_format(vnv_heap *heap);

/* A cut at either end of a format leaves a heap with most of the intent beside it. If the probe saw
 * that, this removes enough of it that no flipped bit can later complete it. */
void vnv_label_clear_intent(vnv_heap *heap);

/* Makes the label say format 2, unless it does. */
void vnv_label_upgrade(vnv_heap *heap);

#endif
