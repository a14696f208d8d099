/* Lets a POSIX signal play the part of the power-fail interrupt. */
#if !defined(_POSIX_C_SOURCE) && !defined(__APPLE__)
#define _POSIX_C_SOURCE 200809L
#endif

#include <vnv/posix.h>

#include <errno.h>
#include <signal.h>

static void persist_every_heap(int signal_number)
{
    (void)signal_number;
    const int callers_errno = errno;
    (void)vnv_persist_all();
    errno = callers_errno;
}

vnv_status vnv_persist_on_signal(int signal_number)
{
    struct sigaction action = {.sa_handler = persist_every_heap, .sa_flags = SA_RESTART};
    /* No other handler should spend the time that is left. */
    sigfillset(&action.sa_mask);
    return sigaction(signal_number, &action, NULL) == 0 ? VNV_OK : VNV_ERR_CONFIG;
}
