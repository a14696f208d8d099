/* lint flags: -D_GNU_SOURCE */
#include "stepping.h"
#include "expect.h"
#include <signal.h>
#include <ucontext.h>

#if defined(__x86_64__) && defined(__linux__)

#define TRAP_FLAG 0x100

static void (*volatile on_instruction)(void);
static volatile sig_atomic_t is_stepping;

static void on_trap(int number, siginfo_t *info, void *context)
{
    (void)number;
    (void)info;
    greg_t *flags = &((ucontext_t *)context)->uc_mcontext.gregs[REG_EFL];
    *flags = is_stepping ? *flags | TRAP_FLAG : *flags & ~TRAP_FLAG;
    if (is_stepping)
        on_instruction();
}

void start_stepping(void (*interrupt)(void))
{
    /* The signal is not blocked in its handler, since a power loss jumps out of that. */
    const struct sigaction action = {.sa_sigaction = on_trap, .sa_flags = SA_SIGINFO | SA_NODEFER};
    EXPECT(sigaction(SIGTRAP, &action, NULL) == 0);
    on_instruction = interrupt;
    is_stepping = true;
    __asm__ volatile("int3" ::: "memory");
}

void stop_stepping(void)
{
    is_stepping = false;
}

#else

void start_stepping(void (*interrupt)(void))
{
    (void)interrupt;
    EXPECT(!"this machine has a trap flag");
}

void stop_stepping(void)
{
}

#endif
