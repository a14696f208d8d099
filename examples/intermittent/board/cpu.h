/* What board.c and the file for each CPU call in each other. */
#ifndef CPU_H
#define CPU_H

#include "board.h"

/* Has the emulator do something on the host. */
uintptr_t cpu_semihost(uintptr_t operation, const void *arguments);

/* Calls board_supply_fails() from an interrupt, once, after so many ticks. 0 stops the timer. */
void cpu_set_timer(uint32_t ticks);

void board_supply_fails(void);
_Noreturn void board_start(void);
void reset(void);

#endif
