/* Entering and leaving a heap, and serving requests for a persist. gate.h draws the protocol. */
#include "gate.h"
#include "../cache/loans.h"
#include "checkpoint.h"

enum { NO_REQUEST, REQUESTED, HELD_BACK };

/* The request is the one thing that is shared without the lock. The lock's hooks order it. */
#if defined(__GCC_ATOMIC_CHAR_LOCK_FREE) && __GCC_ATOMIC_CHAR_LOCK_FREE == 2
#define GET_REQUEST(heap) __atomic_load_n(&(heap)->request, __ATOMIC_RELAXED)
#define SET_REQUEST(heap, value) __atomic_store_n(&(heap)->request, value, __ATOMIC_RELAXED)
#else
#define GET_REQUEST(heap) ((heap)->request)
#define SET_REQUEST(heap, value) ((heap)->request = (value))
#endif

vnv_heap *vnv_heaps[VNV_MAX_HEAPS];
const vnv_resumer *vnv_the_resumer;

/* For compilers that have no barrier of their own: a call that they cannot see into. */
void vnv_barrier_(void)
{
}

static vnv_heap *peer_of(const vnv_heap *heap, unsigned number)
{
    vnv_heap *peer = vnv_heaps[number];
    return peer && peer->lock == heap->lock ? peer : NULL;
}

static void unlock(const vnv_heap *heap)
{
    if (heap->lock)
        heap->lock->unlock(heap->lock->ctx);
}

/* Never waits, and so is safe in an interrupt. */
static bool try_enter(vnv_heap *heap)
{
    if (heap->lock && !heap->lock->try_lock(heap->lock->ctx))
        return false;
    for (unsigned number = 0; number < VNV_MAX_HEAPS; number++) {
        const vnv_heap *peer = peer_of(heap, number);
        if (peer && peer->busy) {
            unlock(heap);
            return false;
        }
    }
    heap->busy = true;
    VNV_BARRIER_();
    vnv_loans_unfence(heap);
    return true;
}

static bool is_held(const vnv_heap *heap)
{
    return heap->holds && !heap->on_persist;
}

bool vnv_hold_back(vnv_heap *heap)
{
    if (is_held(heap))
        SET_REQUEST(heap, HELD_BACK);
    return is_held(heap);
}

void vnv_answer(vnv_heap *heap, vnv_status status)
{
    if (!GET_REQUEST(heap))
        return;
    heap->persisted = (uint8_t)status;
    SET_REQUEST(heap, NO_REQUEST);
    if (heap->on_persisted)
        heap->on_persisted(heap, status);
}

vnv_status vnv_make_checkpoint(vnv_heap *heap, vnv_status (*save)(vnv_heap *heap))
{
    if (save && vnv_the_resumer)
        return vnv_the_resumer->checkpoint();
    vnv_checkpoint_log(heap);
    vnv_checkpoint_seal(heap, save);
    vnv_store(heap)->settle(heap);
    const vnv_status status = vnv_take_failure(heap);
    vnv_answer(heap, status);
    return status;
}

static bool has_new_request(const vnv_heap *heap)
{
#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__OPTIMIZE_SIZE__)
#pragma GCC unroll 4 /* every safe point pays for this loop */
#endif
    for (vnv_heap **other = vnv_heaps; other < vnv_heaps + VNV_MAX_HEAPS; other++)
        if (*other && GET_REQUEST(*other) == REQUESTED && (*other)->lock == heap->lock)
            return true;
    return false;
}

static void serve_requests(vnv_heap *heap)
{
    VNV_ASSERT(heap->busy);
    for (unsigned number = 0; number < VNV_MAX_HEAPS; number++) {
        vnv_heap *peer = peer_of(heap, number);
        if (!peer || !GET_REQUEST(peer))
            continue;
        if (!peer->is_open)
            SET_REQUEST(peer, NO_REQUEST);
        else if (!vnv_hold_back(peer))
            vnv_make_checkpoint(peer, peer->on_persist);
    }
}

void vnv_safe_point(vnv_heap *heap)
{
    if (has_new_request(heap))
        serve_requests(heap);
}

vnv_status vnv_enter(vnv_heap *heap)
{
    if (!heap->is_open)
        return VNV_ERR_CLOSED;
    if (heap->lock)
        heap->lock->lock(heap->lock->ctx);
    if (heap->busy) {
        unlock(heap);
        return VNV_ERR_BUSY;
    }
    heap->busy = true;
    VNV_BARRIER_();
    VNV_ASSERT(!heap->failure && !heap->staged);
    vnv_loans_unfence(heap);
    return VNV_OK;
}

vnv_status vnv_leave(vnv_heap *heap)
{
    VNV_ASSERT(heap->busy && (heap->failure || !heap->staged));
    const vnv_status status = vnv_take_failure(heap);
    heap->staged = 0;
    if (GET_REQUEST(heap))
        serve_requests(heap);
    /* An interrupt that comes after that, but while the heap is still busy, leaves a request that
     * nobody would serve. So look again once the heap is free. */
    for (;;) {
        vnv_loans_fence(heap);
        VNV_BARRIER_();
        heap->busy = false;
        unlock(heap);
        if (!has_new_request(heap) || !try_enter(heap))
            return status;
        serve_requests(heap);
    }
}

void vnv_shut(vnv_heap *heap)
{
    heap->cache.inlines_hits = false;
    heap->is_open = false;
    vnv_lines_forget(heap, NULL);
}

vnv_status vnv_leave_closed(vnv_heap *heap)
{
    vnv_shut(heap);
    vnv_loans_forget(heap);
    const vnv_status status = vnv_leave(heap);
    vnv_heaps[heap->number] = NULL;
    return status;
}

void vnv_leave_hold(vnv_heap *heap)
{
    if (GET_REQUEST(heap) == HELD_BACK && !heap->holds && !heap->on_persisted && !heap->failure)
        vnv_fail(heap, vnv_make_checkpoint(heap, NULL));
    vnv_check_(heap, vnv_leave(heap));
}

/* Inline code calls this if there is a request when it ends a hold. */
void vnv_serve_(vnv_heap *heap)
{
    if (!heap->holds && vnv_enter(heap) == VNV_OK)
        vnv_leave_hold(heap);
}

vnv_status vnv_persist(vnv_heap *heap)
{
    if (!heap->is_open)
        return VNV_ERR_CLOSED;
    SET_REQUEST(heap, REQUESTED);
    if ((vnv_the_resumer && vnv_the_resumer->postpone()) || !try_enter(heap))
        return VNV_DEFERRED;
    serve_requests(heap);
    heap->failure = is_held(heap) ? VNV_DEFERRED : heap->persisted;
    return vnv_leave(heap);
}

vnv_status vnv_persist_all(void)
{
    vnv_status result = VNV_OK;
    for (unsigned number = 0; number < VNV_MAX_HEAPS; number++) {
        vnv_heap *heap = vnv_heaps[number];
        if (!heap || !heap->is_open)
            continue;
        vnv_status status = vnv_persist(heap);
        if (result <= VNV_DEFERRED && status != VNV_OK)
            result = status;
        if (heap->on_persist && vnv_the_resumer)
            break; /* in resume mode, one checkpoint is of all heaps */
    }
    return result;
}
