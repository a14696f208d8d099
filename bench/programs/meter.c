/* Counts device traffic and instructions, and prints the counts for vnvbench/counts.py.
 * Instructions come from the minstret register on RV32, and from callgrind on the host. */
#include "meter.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#ifndef __riscv
#include <valgrind/callgrind.h>
#endif

/* The paper's board moves one word of four bytes at a time. */
#define WORD_SIZE 4U

enum { READ_BYTES, READ_WORDS, READS, WRITE_BYTES, WRITE_WORDS, WRITES, COUNTERS };

static const char *const counter_names[COUNTERS] = {"read_bytes",  "read_words",  "reads",
                                                    "write_bytes", "write_words", "writes"};

uint8_t device_bytes[LARGEST_DEVICE_SIZE];

static uint32_t now[COUNTERS];

static struct {
    uint32_t sum[COUNTERS];
    uint32_t most[COUNTERS];
    uint32_t count;
    uint32_t instructions;
} intervals;

int device_read(void *ctx, uint32_t addr, void *dst, size_t n)
{
    (void)ctx;
    now[READ_BYTES] += (uint32_t)n;
    now[READ_WORDS] += ((uint32_t)n + WORD_SIZE - 1) / WORD_SIZE;
    now[READS]++;
    memcpy(dst, device_bytes + addr, n);
    return 0;
}

int device_write(void *ctx, uint32_t addr, const void *src, size_t n)
{
    (void)ctx;
    now[WRITE_BYTES] += (uint32_t)n;
    now[WRITE_WORDS] += ((uint32_t)n + WORD_SIZE - 1) / WORD_SIZE;
    now[WRITES]++;
    memcpy(device_bytes + addr, src, n);
    return 0;
}

#ifdef __riscv
static uint32_t retired_instructions(void)
{
    uint32_t count;
    /* csrr minstret, spelled so that it needs no Zicsr in -march. */
    __asm__ volatile(".insn i 0x73, 2, %0, x0, 0xB02 - 0x1000" : "=r"(count) : : "memory");
    return count;
}
#define START_COUNTING() (intervals.instructions -= retired_instructions())
#define STOP_COUNTING() (intervals.instructions += retired_instructions())
#define DUMP_COUNT(name) printf(" instructions=%" PRIu32, intervals.instructions)
#else
#define START_COUNTING() CALLGRIND_TOGGLE_COLLECT
#define STOP_COUNTING() CALLGRIND_TOGGLE_COLLECT
#define DUMP_COUNT(name) CALLGRIND_DUMP_STATS_AT(name)
#endif

void meter_start(void)
{
    memset(now, 0, sizeof now);
    START_COUNTING();
}

uint32_t meter_stop(void)
{
    STOP_COUNTING();
    for (unsigned counter = 0; counter < COUNTERS; counter++) {
        intervals.sum[counter] += now[counter];
        if (now[counter] > intervals.most[counter])
            intervals.most[counter] = now[counter];
    }
    intervals.count++;
    return now[WRITE_BYTES];
}

void meter_report(uint32_t operations, const char *name, ...)
{
    char text[80];
    va_list arguments;
    va_start(arguments, name);
    vsnprintf(text, sizeof text, name, arguments);
    va_end(arguments);

    printf("%s operations=%" PRIu32 " intervals=%" PRIu32, text, operations, intervals.count);
    for (unsigned counter = 0; counter < COUNTERS; counter++)
        printf(" %s=%" PRIu32 " most_%s=%" PRIu32, counter_names[counter], intervals.sum[counter],
               counter_names[counter], intervals.most[counter]);
    DUMP_COUNT(text);
    printf("\n");
    memset(&intervals, 0, sizeof intervals);
}

void meter_note(double value, const char *name, ...)
{
    va_list arguments;
    va_start(arguments, name);
    vprintf(name, arguments);
    va_end(arguments);
    printf(" value=%.3f\n", value);
}
