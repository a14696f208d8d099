/* Resume mode on Cortex-M: saves the registers on the stack, and restores them after a reboot.
 * vnv_cpu in vnv/resume.h says what capture(), unwind(), descend() and postpone() must do.
 *
 * The only way out of an exception handler is an exception return. So to resume a state that was
 * saved in a handler, the CPU must be in that same handler again. For that reason PendSV is the
 * only handler that makes checkpoints: software can raise it after the reboot, and at the lowest
 * priority it never runs on top of another handler. A persist in any other handler raises PendSV.
 *
 * The last part of this file checks that the PendSV vector really leads here. */
#include <vnv/cortex_m.h>

#include <vnv/internal/naked.h>

#if !defined(__ARM_ARCH_PROFILE) || __ARM_ARCH_PROFILE != 'M'
#error "This port is for Cortex-M."
#endif
#if defined(__ARM_FEATURE_MVE) && !defined(__ARM_FP)
#error "This port saves the vector registers only as the FPU's. Compile with the FPU, or +nomve."
#endif

#define ICSR (*(volatile uint32_t *)0xE000ED04U)
#define ICSR_PENDSVSET (UINT32_C(1) << 28)
#define ICSR_PENDSVCLR (UINT32_C(1) << 27)
#define VTOR (*(volatile uint32_t *)0xE000ED08U) /* reads as 0 where the table cannot move */
#define SHPR3 (*(volatile uint32_t *)0xE000ED20U)
#define SHPR3_PENDSV_LOWEST (UINT32_C(0xFF) << 16)
#define MPU_CTRL (*(volatile uint32_t *)0xE000ED94U)
#define MPU_CTRL_ENABLE 1U

enum { THREAD_MODE = 0, PENDSV = 14 };

/* A trial raises PendSV to see whether a vector that is not PendSV_Handler itself still leads
 * there. These are the last vector that was tried, the result, and whether a trial is running. */
static uint32_t tried_vector;
static bool has_passed;
static volatile bool is_on_trial;

/* Set by unwind() after a reboot: the saved frame that PendSV is to continue from. */
static void *volatile awaited_frame;

/* Pushes this frame, listed from the stack pointer up:
 *
 *   IPSR, PRIMASK, BASEPRI, r8 to r11
 *   FPSCR, a spare word, s16 to s31     only with an FPU
 *   two spare words, r4 to r7, lr
 *
 * The spare words keep the stack aligned. The other registers need not survive a call; in an
 * interrupt, the CPU has already stacked them. */
VNV_NAKED_ static vnv_status capture(VNV_UNUSED_ void (*save)(void *, void *),
                                     VNV_UNUSED_ void *arg)
{
    __asm__(".syntax unified\n"
            "push {r2-r7, lr}\n"
            "mrs r2, primask\n"
            "cpsid i\n"
#ifdef __ARM_FP
            /* The CPU puts off stacking s0 to s15 for an interrupt until the FPU is first used.
             * This is such a use, so they are in the saved stack too. */
            "vpush {s16-s31}\n"
            "vmrs r3, fpscr\n"
            "push {r3, r4}\n"
#endif
            "mov r4, r8\n"
            "mov r5, r9\n"
            "mov r6, r10\n"
            "mov r7, r11\n"
#if __ARM_ARCH_ISA_THUMB == 2
            "mrs r3, basepri\n"
#endif
            "push {r2-r7}\n"
            "mrs r2, ipsr\n"
            "push {r2}\n"
            "mov r2, r0\n"
            "mov r0, r1\n"
            "mov r1, sp\n"
            "blx r2\n");
}

VNV_NAKED_ static void pop_frame(VNV_UNUSED_ void *sp, VNV_UNUSED_ vnv_status status)
{
    __asm__(".syntax unified\n"
            "cpsid i\n"
            "adds r0, #4\n"
            "mov sp, r0\n"
            "mov r0, r1\n"
            "pop {r2-r7}\n"
#if __ARM_ARCH_ISA_THUMB == 2
            "msr basepri, r3\n"
#endif
            "mov r8, r4\n"
            "mov r9, r5\n"
            "mov r10, r6\n"
            "mov r11, r7\n"
#ifdef __ARM_FP
            /* If the CPU still has to stack s0 to s15 for this PendSV, it does so now. That does
             * no harm: their place is in the frame that is being abandoned, below this one. */
            "pop {r3, r4}\n"
            "vmsr fpscr, r3\n"
            "vpop {s16-s31}\n"
#endif
            "msr primask, r2\n"
            "pop {r2-r7, pc}\n");
}

VNV_NAKED_ static void descend(VNV_UNUSED_ void (*restore)(void *), VNV_UNUSED_ void *arg,
                               VNV_UNUSED_ void *sp)
{
    __asm__(".syntax unified\n"
            "cpsid i\n"
            "mov r3, sp\n"
            "cmp r3, r2\n"
            "bls 1f\n"
            "mov sp, r2\n"
            "1: mov r2, r0\n"
            "mov r0, r1\n"
            "blx r2\n");
}

static uint32_t running_exception(void)
{
    uint32_t number;
    __asm__ __volatile__("mrs %0, ipsr" : "=r"(number));
    return number;
}

static void raise_pendsv(void)
{
    SHPR3 |= SHPR3_PENDSV_LOWEST;
    ICSR = ICSR_PENDSVSET;
}

/* The frame's first word is the exception that it was saved in. If that is not the running one,
 * the state was saved in PendSV before a reboot, and only PendSV can continue from it. */
static void unwind(void *sp, vnv_status status)
{
    if (*(const uint32_t *)sp == running_exception())
        pop_frame(sp, status);
    awaited_frame = sp;
    raise_pendsv();
#if __ARM_ARCH_ISA_THUMB == 2
    __asm__ __volatile__("msr basepri, %0" : : "r"(0));
#endif
    for (;;)
        __asm__ __volatile__("cpsie i" ::: "memory");
}

static bool postpone(void)
{
    const uint32_t number = running_exception();
    if (number == THREAD_MODE || number == PENDSV)
        return false;
    raise_pendsv();
    return true;
}

void PendSV_Handler(void); /* NOLINT(misc-use-internal-linkage): the vector table names it */

void PendSV_Handler(void)
{
    if (is_on_trial) {
        __asm__ __volatile__("cpsid i" ::: "memory"); /* stays so after the return */
        is_on_trial = false;
        return;
    }
    void *frame = awaited_frame;
    awaited_frame = NULL;
    if (frame)
        pop_frame(frame, VNV_RESUMED);
    vnv_persist_all();
}

/* Whether a handler may start with this instruction before it does anything of its own. */
static bool is_preamble(uint16_t instruction)
{
    return instruction >> 9 == 0x5A ||         /* push */
           instruction == 0xAF00 ||            /* add r7, sp, #0 */
           instruction == 0xE7FF ||            /* b to the next instruction, as at -O0 */
           instruction == 0xB672 ||            /* cpsid i */
           (instruction & 0xFF0F) == 0xBF00 || /* nop, wfi and other hints */
           instruction == 0x46C0;              /* mov r8, r8: the older nop */
}

/* True if a handler starts as one that would never come back from a trial: the breakpoint or
 * endless loop of a default handler, or an RTOS's switch between process stacks. */
static bool is_dead_end(uint32_t vector)
{
    if (!(vector & 1))
        return true;
    const volatile uint16_t *code = (const volatile uint16_t *)(vector - 1);
    while (is_preamble(*code))
        code++;
    const bool is_breakpoint = *code >> 8 == 0xBE;
    const bool is_tight_loop = *code == 0xE7FE || *code == 0xE7FD;
    const bool reads_psp = code[0] == 0xF3EF && (code[1] & 0xF0FF) == 0x8009;
    return is_breakpoint || is_tight_loop || reads_psp;
}

/* Raises PendSV, and sees whether PendSV_Handler runs. The caller may have interrupts masked, and
 * none of them must get in. So PendSV has the highest priority for this moment, and its handler
 * masks interrupts again before it returns. */
static bool passes_trial(void)
{
    uint32_t primask;
    __asm__ __volatile__("mrs %0, primask\ncpsid i" : "=r"(primask) : : "memory");
    const uint32_t priorities = SHPR3;
    SHPR3 = priorities & ~SHPR3_PENDSV_LOWEST;
    is_on_trial = true;
    ICSR = ICSR_PENDSVSET;
    __asm__ __volatile__("dsb\ncpsie i\nisb\ncpsid i" ::: "memory");
    const bool has_arrived = !is_on_trial;
    is_on_trial = false;
    ICSR = ICSR_PENDSVCLR;
    SHPR3 = priorities;
    __asm__ __volatile__("msr primask, %0" : : "r"(primask) : "memory");
    return has_arrived;
}

/* Whether the PendSV vector leads to PendSV_Handler. It may hold another function that calls the
 * handler, which only a trial can show. */
static bool is_wired(void)
{
    const uint32_t table = VTOR;
    /* An MPU that traps null pointers may forbid reading a table at 0. */
    const bool is_hidden = !table && (MPU_CTRL & MPU_CTRL_ENABLE);
    const uint32_t vector = is_hidden ? 1 : *(const volatile uint32_t *)(table + (4 * PENDSV));
    const uint32_t exception = running_exception();
    if (vector == (uintptr_t)PendSV_Handler || exception == PENDSV)
        return true;
    if (vector != tried_vector && exception == THREAD_MODE) {
        has_passed = (is_hidden || !is_dead_end(vector)) && passes_trial();
        tried_vector = vector;
    }
    return vector == tried_vector && has_passed;
}

/* A program that persists only from thread mode needs no PendSV. */
static bool can_return_to(const void *sp)
{
    return is_wired() || (sp ? *(const uint32_t *)sp : running_exception()) == THREAD_MODE;
}

const vnv_cpu vnv_cortex_m = {.capture = capture,
                              .unwind = unwind,
                              .descend = descend,
                              .postpone = postpone,
                              .can_return_to_ = can_return_to};
