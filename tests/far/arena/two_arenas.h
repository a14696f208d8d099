/* A heap with two arenas whose size is chosen at run time, on a faulty device. */
#ifndef TWO_ARENAS_H
#define TWO_ARENAS_H

#include "../../../runtime/src/far/copy.h"
#include "arena_layout.h"
#include "faulty_device.h"

enum { LARGEST_ARENA = 1 << 20 };

extern faulty_device device;
extern vnv_heap heap;
extern vnv_range_ pool, other_pool;
extern uint32_t pool_size;

/* Formats a new device. */
void prepare(uint32_t size, size_t cache_size, uint32_t dirty_limit);
void reopen(void);

#define MALLOC(size) ((uint8_t *)vnv_arena_malloc_(&heap, &pool, size))
#define CALLOC(count, size) ((uint8_t *)vnv_arena_calloc_(&heap, &pool, count, size))
#define REALLOC(block, size) ((uint8_t *)vnv_arena_realloc_(&heap, &pool, block, size))
#define FREE(block) vnv_arena_free_(&heap, &pool, block)

uint8_t *pool_start(void);

/* A copy of the pool in RAM, which the next call replaces. */
const uint8_t *pool_bytes(void);

extern jmp_buf fault_return;
extern bool expects_fault;
extern vnv_status last_fault;

#define CATCH_FAULT(call)                                                                          \
    do {                                                                                           \
        last_fault = VNV_OK;                                                                       \
        expects_fault = true;                                                                      \
        if (!setjmp(fault_return))                                                                 \
            (void)(call);                                                                          \
        expects_fault = false;                                                                     \
    } while (0)

#endif
