/* The gate that every call passes: it takes the lock, keeps a persist interrupt out while the heap
 * is busy, and serves that persist at the next safe point.
 *
 * Heaps with the same lock, or with none, may share a bus. So one that is busy defers them all, and
 * its safe points serve them all. */
#ifndef VNV_PERSIST_GATE_H
#define VNV_PERSIST_GATE_H

#include <vnv/vnv.h>

/* If this fails, the call is over: do not leave. */
vnv_status vnv_enter(vnv_heap *heap);

/* Returns the call's failure, or VNV_OK. */
vnv_status vnv_leave(vnv_heap *heap);

/* Leaves a call that may have ended the last hold. A failure is a fault, and so is that of a
 * checkpoint that was held back, if there is no on_persisted to tell. */
void vnv_leave_hold(vnv_heap *heap);

/* Leaves, and gives up the cache and the place among the open heaps. */
vnv_status vnv_leave_closed(vnv_heap *heap);

/* Ends the heap's request for a persist, if it has one. Nothing changes during a checkpoint, so
 * that also answers a request that came meanwhile. */
void vnv_answer(vnv_heap *heap, vnv_status status);

void vnv_safe_point(vnv_heap *heap);

#endif
