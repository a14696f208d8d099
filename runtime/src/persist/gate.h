/* The gate that every call passes. It takes the lock, keeps a persist interrupt out while the heap
 * is busy, and serves that persist at the next safe point.
 *
 * A heap is busy from vnv_enter() to vnv_leave(). It has a hold for each assignment, write guard or
 * atomic block that the program is in the midst of. In restart mode it is then held. A safe point
 * is a moment in a call at which the heap is consistent: before each step of the store, and at the
 * call's end. heap->request has three states:
 *
 *                      vnv_persist()                      at a safe point, if held
 *     NO_REQUEST  ---------------------->  REQUESTED  ------------------------------>  HELD_BACK
 *       ^    ^                                 |                                         |
 *       |    +---------------------------------+                                         |
 *       |       at a safe point, if not held:                                            |
 *       |       checkpoint, on_persisted()                                               |
 *       +--------------------------------------------------------------------------------+
 *                    when the last hold ends: checkpoint, on_persisted()
 *
 * If the heap is not busy, vnv_persist() enters and is its own safe point. Otherwise it only sets
 * REQUESTED, and returns. vnv_commit() on a held heap goes straight to HELD_BACK. That state exists
 * so that safe points need not look at the same request again and again.
 *
 * Heaps with the same lock, or with none, may share a bus, and are called peers. One that is busy
 * defers the persists of all its peers, and its safe points serve them all. */
#ifndef VNV_PERSIST_GATE_H
#define VNV_PERSIST_GATE_H

#include "../base/failure.h"

/* The heaps that are open or being opened, by heap->number. */
extern vnv_heap *vnv_heaps[VNV_MAX_HEAPS];

/* What vnv_resume() adds, so that other programs need not link it. */
typedef struct vnv_resumer {
    bool (*postpone)(void); /* as in vnv_cpu */

    /* Of all open heaps. Returns VNV_RESUMED when it returns for the second time. */
    vnv_status (*checkpoint)(void);
} vnv_resumer;

extern const vnv_resumer *vnv_the_resumer;

/* If this fails, the call is over: do not leave. */
vnv_status vnv_enter(vnv_heap *heap);

/* Returns the call's failure, or VNV_OK. */
vnv_status vnv_leave(vnv_heap *heap);

/* Leaves a call that may have ended the last hold, and so makes a checkpoint that was held back.
 * The call's failure goes to on_fault. So does the checkpoint's, unless on_persisted is set. */
void vnv_leave_hold(vnv_heap *heap);

/* From here on, every access to the heap is refused. */
void vnv_shut(vnv_heap *heap);

/* Leaves, and gives up the cache and the place among the open heaps. */
vnv_status vnv_leave_closed(vnv_heap *heap);

void vnv_safe_point(vnv_heap *heap);

/* If the heap is held, arranges for a checkpoint when the last hold ends, and returns true. */
bool vnv_hold_back(vnv_heap *heap);

/* Makes a checkpoint now, with the CPU state if `save` is not NULL, and answers the request. */
vnv_status vnv_make_checkpoint(vnv_heap *heap, vnv_status (*save)(vnv_heap *heap));

/* Ends the heap's request for a persist, if it has one. Nothing changes during a checkpoint, so
 * that also answers a request that came meanwhile. */
void vnv_answer(vnv_heap *heap, vnv_status status);

#endif
