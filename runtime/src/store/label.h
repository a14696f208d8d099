/* The label at the start of the device, which says that it holds a heap; and how a format is made
 * safe against power loss.
 *
 * Beside the label is a place for the intent: eight bytes that say "a format is under way". A
 * format writes them first and clears them last. While they are complete, storage counts as holding
 * no heap, whatever else is on it. */
#ifndef VNV_STORE_LABEL_H
#define VNV_STORE_LABEL_H

#include "device.h"

#define VNV_FORMAT_VERSION 1U

/* The store's `probe`, `begin_format` and `end_format`. */
vnv_contents vnv_label_probe(vnv_heap *heap, vnv_scratch scratch);
void vnv_label_begin_format(vnv_heap *heap, vnv_contents found, vnv_scratch scratch);
void vnv_label_end_format(vnv_heap *heap);

/* A cut at either end of a format leaves a heap with most of the intent beside it. If the probe saw
 * that, this removes enough of it that no flipped bit can later complete it. */
void vnv_label_clear_intent(vnv_heap *heap);

#endif
