/* A lock for pthreads that a signal handler can try, which a pthread mutex does not allow.
 *
 * The real lock is the atomic flag `taken_`. The mutex `queue_` is there only so that threads can
 * sleep while they wait their turn; a persist goes straight for the flag.
 *
 * A persist that finds the flag taken leaves a request, which the holder looks for after unlocking.
 * The holder must not miss it. So every access to the flag is an exchange, even a failed try and
 * the unlock, which orders the two. If the try comes first, the holder sees the request. If the
 * unlock comes first, the try succeeds. */
#if !defined(_POSIX_C_SOURCE) && !defined(__APPLE__)
#define _POSIX_C_SOURCE 200809L
#endif

#include <vnv/posix.h>

#include <errno.h>
#include <time.h>

_Static_assert(__GCC_ATOMIC_INT_LOCK_FREE == 2, "a signal handler needs a lock-free flag");

static bool try_take(void *ctx)
{
    vnv_pthread_lock *lock = ctx;
    return !__atomic_exchange_n(&lock->taken_, 1, __ATOMIC_SEQ_CST);
}

static void take(void *ctx)
{
    vnv_pthread_lock *lock = ctx;
    pthread_mutex_lock(&lock->queue_);
    /* Only a persist can hold the flag now. It may be in a signal handler, which cannot wake this
     * thread, so poll. Sleeping rather than yielding also lets a thread of lower priority run. */
    while (!try_take(lock))
        nanosleep(&(struct timespec){.tv_nsec = 20000}, NULL);
    lock->holder_queued_ = true;
}

static void give_back(void *ctx)
{
    vnv_pthread_lock *lock = ctx;
    const bool queued = lock->holder_queued_;
    lock->holder_queued_ = false;
    (void)__atomic_exchange_n(&lock->taken_, 0, __ATOMIC_SEQ_CST);
    if (queued)
        pthread_mutex_unlock(&lock->queue_);
}

vnv_status vnv_pthread_lock_init(vnv_pthread_lock *lock)
{
    *lock = (vnv_pthread_lock){
        .lock = {.lock = take, .try_lock = try_take, .unlock = give_back, .ctx = lock}};
    const int error = pthread_mutex_init(&lock->queue_, NULL);
    if (!error)
        return VNV_OK;
    errno = error;
    return VNV_ERR_CONFIG;
}

void vnv_pthread_lock_destroy(vnv_pthread_lock *lock)
{
    pthread_mutex_destroy(&lock->queue_);
}
