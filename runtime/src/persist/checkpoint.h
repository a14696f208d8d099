/* A checkpoint of the heap as it stands: the log of what is dirty, then the record. */
#ifndef VNV_PERSIST_CHECKPOINT_H
#define VNV_PERSIST_CHECKPOINT_H

#include "../store/device.h"

/* The heaps that are open or being opened, by heap->number. */
extern vnv_heap *vnv_heaps[VNV_MAX_HEAPS];

/* What vnv_resume() adds, so that other programs need not link it. */
typedef struct vnv_resumer {
    bool (*postpone)(void); /* as in vnv_cpu */

    /* Of all open heaps. Returns VNV_RESUMED when it returns for the second time. */
    vnv_status (*checkpoint)(void);
} vnv_resumer;

extern const vnv_resumer *vnv_the_resumer;

/* The two halves of a checkpoint. The second lets `save` add to the log unless that is NULL, and
 * writes the record. Retiring the last one is left owed. */
void vnv_checkpoint_log(vnv_heap *heap);
void vnv_checkpoint_seal(vnv_heap *heap, vnv_status (*save)(vnv_heap *heap));

#endif
