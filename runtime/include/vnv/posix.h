/* Threads and power-fail signals on POSIX systems. */
#ifndef VNV_POSIX_H
#define VNV_POSIX_H

#include "vnv.h"

#include <pthread.h>

VNV_QUIET_BEGIN_

#ifdef __cplusplus
extern "C" {
#endif

/* A lock for pthreads that vnv_persist() can try from a signal handler, which a bare
 * pthread_mutex_t does not allow. Must stay in place while a heap uses it. */
typedef struct vnv_pthread_lock {
    vnv_lock lock; /* give this to vnv_config */
    pthread_mutex_t queue_;
    int taken_;
    bool holder_queued_;
} vnv_pthread_lock;

/* VNV_ERR_CONFIG, with errno set, if pthread_mutex_init() fails. */
vnv_status vnv_pthread_lock_init(vnv_pthread_lock *lock);

/* Close the heaps that use it first. */
void vnv_pthread_lock_destroy(vnv_pthread_lock *lock);

/* Makes the signal call vnv_persist_all() and let the program carry on; each heap's on_persisted
 * tells the outcome. Replaces the signal's handler. In a program with threads, give every heap a
 * lock, or block the signal in all threads but the one that uses heaps.
 * VNV_ERR_CONFIG, with errno set, if the signal cannot be caught. */
vnv_status vnv_persist_on_signal(int signal_number);

#ifdef __cplusplus
}
#endif

VNV_QUIET_END_

#endif
