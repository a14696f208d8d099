/* A far file in which each case must end in one fault, and change nothing that it should not. */
#include "things_vnv.h"
#include "vendor.h"

#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

extern vnv_config config;

void program(void);

static jmp_buf after_fault;
static vnv_status fault;
static volatile int one = 1; /* so that no compiler sees an overrun coming */
static volatile int64_t sink;

static void note_fault(vnv_heap *heap, vnv_status status)
{
    (void)heap;
    fault = status;
    longjmp(after_fault, 1);
}

static void expect(int line, const char *what, bool holds)
{
    if (!holds) {
        (void)fprintf(stderr, "line %d: %s; the fault was: %s\n", line, what, vnv_strerror(fault));
        exit(1);
    }
}

#define EXPECT(condition) expect(__LINE__, #condition, condition)

/* Each case starts with an empty heap, and with shortcuts to the ends of two arrays. */
#define FAULT(status, ...)                                                                         \
    do {                                                                                           \
        EXPECT(things_format(&config) == VNV_OK);                                                  \
        letters[1999] = 0;                                                                         \
        numbers[0] = numbers[1499] = 0;                                                            \
        fault = VNV_OK;                                                                            \
        if (!setjmp(after_fault)) {                                                                \
            __VA_ARGS__;                                                                           \
        }                                                                                          \
        EXPECT(fault == (status));                                                                 \
    } while (0)

static int32_t *last(void)
{
    return &numbers[1499];
}

static task *deleted_task(void)
{
    task *made = task_new();
    made->id = 1;
    task_delete(made); /* vnv: allow(use-after-delete) */
    return made;       /* vnv: allow(use-after-delete) */
}

static void overruns(void)
{
    FAULT(VNV_ERR_RANGE, last()[one] = 1);
    FAULT(VNV_ERR_RANGE, sink = (&numbers[0])[-one]);
    FAULT(VNV_ERR_RANGE, sink = numbers[1500 * one]);
    FAULT(VNV_ERR_RANGE, sink = numbers[-(long long)one]);
    FAULT(VNV_ERR_RANGE, sink = last()[5000 * one]);
    FAULT(VNV_ERR_RANGE, sink = (&boots)[one]);
    FAULT(VNV_ERR_RANGE, ((char *)pool_malloc(8))[8000 * one] = 1);
    FAULT(VNV_ERR_RANGE, ((char *)boss)[sizeof(task) * (size_t)one] = 1);
    FAULT(VNV_ERR_RANGE, for (int32_t *p = numbers; one; p++) *p = 3);
    EXPECT(numbers[1499] == 3);
    FAULT(VNV_ERR_RANGE, memset(&letters[1000], 1, 1000 + (size_t)one));
    EXPECT(letters[1000] == 0);
    FAULT(VNV_ERR_RANGE, memcpy(&letters[1996], (int64_t[]){-1}, 8 * (size_t)one));
    EXPECT(letters[1999] == 0);
    FAULT(VNV_ERR_RANGE, VNV_SPAN_READ(r, last(), 2); sink = *r);
    FAULT(VNV_ERR_RANGE, VNV_SPAN_READ(r, numbers, SIZE_MAX / 4 + 2); sink = *r);
    FAULT(VNV_ERR_STALE, sink = deleted_task()->id);
    FAULT(VNV_ERR_STALE, task *gone = deleted_task(); task_new(); sink = gone->id);
}

static void closed_heap(void)
{
    FAULT(VNV_ERR_CLOSED, int32_t *p = last(); vnv_close(&things_heap); sink = *p);
    FAULT(VNV_ERR_CLOSED, int32_t *p = last(); vnv_close(&things_heap); *p = 1);
    FAULT(VNV_ERR_CLOSED, vnv_close(&things_heap); sink = (int64_t)strlen(letters));
    FAULT(VNV_OK, int32_t *p = last(); *p = 4; vnv_close(&things_heap); things_open(&config);
          EXPECT(*p == 4 && p == last()));
    FAULT(VNV_OK, int32_t *p = last(); *p = 4; things_open(&config); EXPECT(*p == 0));
}

static int32_t *in_ram(void)
{
    static int32_t value;
    return one ? &value : last();
}

static void stored_pointers(void)
{
    FAULT(VNV_ERR_POINTER, cells[3].target = in_ram());
    EXPECT(cells[3].target == NULL);
    FAULT(VNV_ERR_POINTER, cells[3].value = 1; cells[3].target = last();
          cells[3].target = in_ram());
    EXPECT(cells[3].target == last());
    FAULT(VNV_ERR_POINTER, cells[3] = (cell){.target = in_ram()});
    FAULT(VNV_ERR_POINTER, int32_t *p = in_ram();
          memcpy((void *)&cells[3].target, (void *)&p, sizeof p));
    FAULT(VNV_ERR_POINTER, boss->queue.next = (link *)(void *)in_ram());
    FAULT(VNV_ERR_POINTER, VNV_SPAN_WRITE(w, &cells[2], 8); w[5].target = in_ram());
    EXPECT(vnv_commit(&things_heap) != VNV_OK);
    FAULT(VNV_OK, *(int32_t **)pool_malloc(8) = in_ram());
}

static void near_code(void)
{
    FAULT(VNV_ERR_NOT_FAR, sink = vendor_sum(numbers, 1));
    EXPECT(strcmp(vnv_near_callee(), "vendor_sum") == 0);
    FAULT(VNV_ERR_NOT_FAR, the_driver.fill(&boots, 4, 0));
    EXPECT(strcmp(vnv_near_callee(), "the_driver.fill") == 0);
    FAULT(VNV_ERR_NOT_FAR, free(one ? pool_malloc(8) : NULL));
    FAULT(VNV_ERR_NOT_FAR, __asm__ volatile("" : "+m"(*last())));
}

static void spans(void)
{
    for (volatile int count = 2; count < 100; count += 60) { /* in one chunk, and copied */
        FAULT(VNV_ERR_CONFLICT, VNV_SPAN_WRITE(w, numbers, (size_t)count); *w = last()[-1498]);
        FAULT(VNV_ERR_CONFLICT, VNV_SPAN_READ(r, numbers, (size_t)count); last()[-1498] = *r);
        FAULT(VNV_ERR_CONFLICT, VNV_SPAN_READ(r, numbers, (size_t)count);
              numbers_set((size_t)one, *r));
        FAULT(VNV_OK, VNV_SPAN_READ(r, numbers, (size_t)count); sink = *r + numbers[one]);
        FAULT(VNV_OK, VNV_SPAN_WRITE(w, numbers, (size_t)count); *w = 5; VNV_DROP(w);
              EXPECT(numbers[0] == 5));
    }
    FAULT(VNV_ERR_DIRTY_LIMIT, VNV_SPAN_WRITE(w, letters, 700); *w = 1);
    FAULT(VNV_ERR_TOO_BIG, VNV_SPAN_READ(r, numbers, 1500); sink = *r);
}

static uint32_t dirty_bytes(void)
{
    vnv_stats stats;
    EXPECT(vnv_get_stats(&things_heap, &stats) == VNV_OK);
    return stats.dirty_bytes;
}

static void grain(void)
{
    EXPECT(things_format(&config) == VNV_OK);
    sink = numbers[700] + (int64_t)strlen(letters);
    EXPECT(dirty_bytes() == 0);
    boots++;
    EXPECT(dirty_bytes() == sizeof boots + VNV_RANGE_OVERHEAD);
    numbers[700] = numbers[701] = 1;
    EXPECT(dirty_bytes() == sizeof boots + 32 + (2 * VNV_RANGE_OVERHEAD));
}

void program(void)
{
    config.on_fault = note_fault;
    overruns();
    closed_heap();
    stored_pointers();
    near_code();
    spans();
    grain();
}
