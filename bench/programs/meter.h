/* A device in RAM that counts its transfers, and a meter. The meter adds up transfers, bytes and
 * instructions over intervals: from meter_start() to meter_stop(). */
#ifndef METER_H
#define METER_H

#include <stddef.h>
#include <stdint.h>

#define DEVICE_SIZE (512U * 1024)
#define LARGEST_DEVICE_SIZE (10 * DEVICE_SIZE)

extern uint8_t device_bytes[LARGEST_DEVICE_SIZE];

int device_read(void *ctx, uint32_t addr, void *dst, size_t n);
int device_write(void *ctx, uint32_t addr, const void *src, size_t n);

void meter_start(void);

/* Returns the bytes that were written in this interval. */
uint32_t meter_stop(void);

/* Prints the totals of the intervals since the last report, in which `operations` were done. */
__attribute__((format(printf, 2, 3))) void meter_report(uint32_t operations, const char *name, ...);

/* Prints a figure that the experiment worked out itself, such as a size or a share. */
__attribute__((format(printf, 2, 3))) void meter_note(double value, const char *name, ...);

#endif
