/* The context: the program's memory, as the last entries of a log.
 *
 * The first entry is the head. The others hold no addresses: the configuration and the stack
 * pointer say which bytes they are, and the head's identity makes sure that both boots agree. */
#ifndef VNV_RESUME_CONTEXT_H
#define VNV_RESUME_CONTEXT_H

#include "../persist/log.h"
#include <vnv/resume.h>

typedef struct vnv_context_head {
    void *sp;
    uint32_t identity;
    uint32_t checkpoint_ids[VNV_MAX_HEAPS]; /* of the other heaps; 0 for one that is not open */
} vnv_context_head;

static inline bool vnv_region_holds(vnv_region region, const void *address)
{
    return (uintptr_t)address >= (uintptr_t)region.start &&
           (uintptr_t)address < (uintptr_t)region.end;
}

/* The bytes that a context takes in the log. Continues the CRC in *identity over its layout. */
uint32_t vnv_context_measure(const vnv_resume_config *config, const void *sp, uint32_t *identity);

void vnv_context_write(vnv_heap *heap, const vnv_resume_config *config, vnv_context_head *head);

/* Overwrites the program's memory with the context at this position of the heap's log. The heap
 * and the caller's frame lie below head->sp. */
void vnv_context_read(vnv_heap *heap, const vnv_resume_config *config, vnv_context_head *head,
                      uint32_t position);

#endif
