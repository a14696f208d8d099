/* An emulated board with FRAM, a capacitor and a supply monitor. */
#ifndef BOARD_H
#define BOARD_H

#ifdef __riscv
#include <vnv/rv32.h>
#define BOARD_CPU vnv_rv32
#else
#include <vnv/cortex_m.h>
#define BOARD_CPU vnv_cortex_m
#endif

/* From the linker script. */
extern char image_start[], image_end[], data_image[], data_start[], data_end[], bss_end[];
extern char stack_start[], stack_end[];

extern const vnv_storage board_fram;

/* The program defines this. */
void power_fail_interrupt(void);

/* Enable and disable that interrupt. */
void board_watch_supply(void);
void board_ignore_supply(void);

/* Returns if the supply recovers. */
void board_wait_for_power(void);

void board_print(const char *text);
void board_print_number(const char *caption, uint32_t value);
_Noreturn void board_fail(const char *reason);

#endif
