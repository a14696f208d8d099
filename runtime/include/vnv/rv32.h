/* Resume mode on 32-bit RISC-V without floating-point registers, in machine mode. */
#ifndef VNV_RV32_H
#define VNV_RV32_H

#include "resume.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Saves the integer registers, mstatus, mepc and mcause. Trap handlers must run on the program's
 * stack. It does not save mtvec, mie or the interrupt controller; set them up again in on_resume.
 *
 * Handlers must save their registers on that stack themselves. Where the core keeps them in a
 * hidden stack of its own, as WCH's do for "WCH-Interrupt-fast" handlers, the program cannot
 * resume. */
extern const vnv_cpu vnv_rv32;

#ifdef __cplusplus
}
#endif

#endif
