/* Waking: a heap whose struct was restored from the midst of a checkpoint gets its store and its
 * cache back, so that the call that was interrupted can go on. */
#ifndef VNV_RESUME_WAKE_H
#define VNV_RESUME_WAKE_H

#include <vnv/vnv.h>

/* Where the context starts in the log of the last checkpoint; the log's size if it has none. */
uint32_t vnv_wake_find_context(vnv_heap *heap);

/* Goes on from this checkpoint. As in any recovery, a power loss here costs nothing. */
void vnv_wake(vnv_heap *heap, uint32_t checkpoint_id);

/* As vnv_checkpoint_log(), with what vnv_wake() needs of the pinned lines. */
void vnv_log_for_waking(vnv_heap *heap);

#endif
