/* The label at the start of the device, which says that it holds a heap; and how a format is made
 * safe against power loss. */
#ifndef VNV_STORE_LABEL_H
#define VNV_STORE_LABEL_H

#include "../allocation/table.h"

#define VNV_FORMAT_VERSION 1U

/* With a heap, the geometry is set. After a failure there is none. */
typedef enum vnv_label {
    VNV_NO_SIGN_OF_LIFE, /* blank storage, or a device that does not answer */
    VNV_NO_HEAP,         /* a format was cut short */
    VNV_HEAP,
    VNV_HEAP_AND_INTENT /* more than half of the intent may still be there */
} vnv_label;

/* Writes nothing. The cache serves as a buffer; a heap that has none only learns whether there is
 * a label. */
vnv_label vnv_label_read(vnv_heap *heap);

/* Takes the first step of a format, which harms no heap, and fails unless the device shows it.
 * What was read before that proves nothing, so the storage is then checked again. */
void vnv_label_prove_blank(vnv_heap *heap);

/* A cut at either end of a format leaves a heap with most of the intent beside it. This removes
 * enough of that, so that no flipped bit can later make it an unfinished format. */
void vnv_label_clear_intent(vnv_heap *heap);

/* Between these two, storage is an unfinished format whatever else it holds. */
void vnv_label_begin_format(vnv_heap *heap);
void vnv_label_end_format(vnv_heap *heap);

/* Sets the geometry for halves of this size. */
static inline void vnv_label_set_geometry(vnv_heap *heap, uint32_t half)
{
    vnv_store_init(heap, half);
    vnv_table_init(heap);
}

#endif
