/* Resume mode on RV32: saves the registers on the stack, and restores them after a reboot.
 * vnv_cpu in vnv/resume.h says what capture(), unwind() and descend() must do. */
#include <vnv/rv32.h>

#include <vnv/internal/naked.h>

#if !defined(__riscv) || __riscv_xlen != 32 || defined(__riscv_flen) || defined(__riscv_32e) ||    \
    defined(__riscv_zfinx) || defined(__riscv_vector)
#error "This port is for RV32I, M, A and C, without floating-point or vector state."
#endif

/* capture() pushes a frame of 80 bytes: mstatus, mepc, mcause, and then the registers below. The
 * others need not survive a call; in an interrupt, the trap handler has already stacked them. */
#define EACH_REGISTER(instruction)                                                                 \
    ".set .Loffset, 12\n"                                                                          \
    ".irp register, ra, gp, tp, s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11\n" instruction    \
    " \\register, .Loffset(sp)\n"                                                                  \
    ".set .Loffset, .Loffset + 4\n"                                                                \
    ".endr\n"

VNV_NAKED_ static vnv_status capture(VNV_UNUSED_ void (*save)(void *, void *),
                                     VNV_UNUSED_ void *arg)
{
    __asm__("csrrci t0, mstatus, 8\n"
            "csrr t1, mepc\n"
            "csrr t2, mcause\n"
            "addi sp, sp, -80\n"
            "sw t0, 0(sp)\n"
            "sw t1, 4(sp)\n"
            "sw t2, 8(sp)\n");
    __asm__(EACH_REGISTER("sw"));
    __asm__("mv t0, a0\n"
            "mv a0, a1\n"
            "mv a1, sp\n"
            "jalr t0\n");
}

VNV_NAKED_ static void unwind(VNV_UNUSED_ void *sp, VNV_UNUSED_ vnv_status status)
{
    __asm__("mv sp, a0\n"
            "mv a0, a1\n"
            "lw t0, 0(sp)\n"
            "lw t1, 4(sp)\n"
            "lw t2, 8(sp)\n");
    __asm__(EACH_REGISTER("lw"));
    __asm__("addi sp, sp, 80\n"
            "csrw mcause, t2\n"
            "csrw mepc, t1\n"
            "csrw mstatus, t0\n"
            "ret\n");
}

VNV_NAKED_ static void descend(VNV_UNUSED_ void (*restore)(void *), VNV_UNUSED_ void *arg,
                               VNV_UNUSED_ void *sp)
{
    __asm__("csrci mstatus, 8\n"
            "bleu sp, a2, 1f\n"
            "mv sp, a2\n"
            "1: mv t0, a0\n"
            "mv a0, a1\n"
            "jalr t0\n");
}

const vnv_cpu vnv_rv32 = {.capture = capture, .unwind = unwind, .descend = descend};
