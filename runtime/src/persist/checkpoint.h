/* A checkpoint of the heap as it stands: the log of what is dirty, and then the store's checkpoint
 * with a note of what the allocator and the log keep in RAM. */
#ifndef VNV_PERSIST_CHECKPOINT_H
#define VNV_PERSIST_CHECKPOINT_H

#include "../store/store.h"

/* Logs the journal and the dirty ranges, which stay dirty. */
void vnv_checkpoint_log(vnv_heap *heap);

/* Its two steps, for resume mode, which logs more. */
void vnv_checkpoint_begin(vnv_heap *heap);
void vnv_checkpoint_log_line(vnv_heap *heap, vnv_line_ *line);

/* Lets `save` add to the log unless that is NULL, and completes the checkpoint. The one before can
 * still be loaded, until the store is settled. */
void vnv_checkpoint_seal(vnv_heap *heap, vnv_status (*save)(vnv_heap *heap));

/* Both steps, without CPU state and with the store settled: for a heap that is being opened. */
void vnv_checkpoint_alone(vnv_heap *heap, bool is_interrupted);

/* Puts the store and the allocator in the state of a checkpoint, as it was before its log. Writes
 * nothing. True if it was made in the midst of an update. */
bool vnv_checkpoint_load(vnv_heap *heap, uint32_t id);

#endif
