/* Resume mode on Arm Cortex-M0 to M7, privileged and on the main stack. */
#ifndef VNV_CORTEX_M_H
#define VNV_CORTEX_M_H

#include "resume.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Saves the core registers, PRIMASK, BASEPRI and, if the code is compiled for an FPU, its
 * registers. It does not save the NVIC or SysTick; set them up again in on_resume.
 *
 * The port defines PendSV_Handler, and gives it the lowest priority. Called in any other handler,
 * vnv_persist() raises PendSV and returns VNV_DEFERRED, and PendSV makes the checkpoint.
 *
 * So the PendSV vector must lead to PendSV_Handler by the time a heap is opened, and again when
 * on_resume returns. If your vector table uses another name, define a function of that name which
 * calls PendSV_Handler(). Otherwise a persist in a handler fails with VNV_ERR_CONFIG, which goes to
 * on_persisted or, without one, is a fault. */
extern const vnv_cpu vnv_cortex_m;

#ifdef __cplusplus
}
#endif

#endif
