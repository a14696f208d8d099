/* Measuring, writing and reading a context. All three walk memory in the same way, so
 * they agree. */
#include "context.h"
#include "../base/crc.h"

#define MAX_ENTRY_SIZE 0xFFFFU
#define BUFFER_SIZE 128U

typedef enum direction { MEASURE, WRITE, READ } direction;

/* All bytes pass through a buffer, between transfers. A transfer itself changes the heap and the
 * driver, which are part of the context. */
typedef struct stream {
    const vnv_resume_config *config;
    vnv_heap *heap;
    direction way;
    uint32_t position;
    uint32_t identity;
    size_t used;
    uint8_t buffer[BUFFER_SIZE];
} stream;

static void move(stream *to, void *memory, size_t size)
{
    for (uint8_t *bytes = memory; size && !to->heap->failure;) {
        const size_t part = (size_t)vnv_min((uint32_t)size, (uint32_t)(BUFFER_SIZE - to->used));
        if (to->way == WRITE) {
            memcpy(to->buffer + to->used, bytes, part);
            if (to->used + part == BUFFER_SIZE)
                vnv_log_put(to->heap, to->buffer, BUFFER_SIZE);
        } else {
            vnv_log_read(to->heap, to->position, to->buffer, part);
            /* What a silent device gives would overwrite the driver too. */
            vnv_store(to->heap)->check_answer(to->heap);
            if (!to->heap->failure)
                memcpy(bytes, to->buffer, part);
        }
        to->used = (to->used + part) % BUFFER_SIZE;
        to->position += (uint32_t)part;
        bytes += part;
        size -= part;
    }
}

static void visit_entry(stream *to, void *memory, size_t size)
{
    if (to->way == MEASURE) {
        const uintptr_t place[] = {(uintptr_t)memory, size};
        to->identity = vnv_crc(to->identity, place, sizeof place);
        to->position += VNV_RANGE_OVERHEAD + (uint32_t)size;
        return;
    }
    uint8_t header[VNV_RANGE_OVERHEAD];
    vnv_log_header(header, VNV_TARGET_CONTEXT, size);
    move(to, header, VNV_RANGE_OVERHEAD);
    move(to, memory, size);
}

/* Ends a run of memory before bytes that are left out. If it starts among them, it becomes an empty
 * run after them. */
static void avoid(uintptr_t *start, uintptr_t *end, const void *left_out, size_t size)
{
    if (*start - (uintptr_t)left_out < size)
        *start = *end = (uintptr_t)left_out + size;
    else if ((uintptr_t)left_out > *start && (uintptr_t)left_out < *end)
        *end = (uintptr_t)left_out;
}

static void visit_region(stream *to, vnv_region region, vnv_region left_out)
{
    for (uintptr_t start = (uintptr_t)region.start; start < (uintptr_t)region.end;) {
        uintptr_t end = (uintptr_t)region.end;
        if (end - start >= MAX_ENTRY_SIZE)
            end = start + MAX_ENTRY_SIZE;
        avoid(&start, &end, left_out.start, (uintptr_t)left_out.end - (uintptr_t)left_out.start);
        for (unsigned i = 0; i < VNV_MAX_HEAPS && to->config->heaps[i]; i++)
            avoid(&start, &end, to->config->heaps[i]->cache, to->config->heaps[i]->cache_size);
        if (start < end)
            visit_entry(to, (void *)start, end - start);
        start = end;
    }
}

/* Some linker scripts put the stack inside the static data. */
static void visit_memory(stream *to, const void *sp)
{
    const vnv_resume_config *config = to->config;
    for (size_t i = 0; i < sizeof config->data / sizeof *config->data; i++)
        visit_region(to, config->data[i], config->stack);
    visit_region(to, (vnv_region){sp, config->stack.end}, (vnv_region){NULL, NULL});
}

uint32_t vnv_context_measure(const vnv_resume_config *config, const void *sp, uint32_t *identity)
{
    stream count = {.config = config, .way = MEASURE, .identity = *identity};
    visit_entry(&count, NULL, sizeof(vnv_context_head));
    visit_memory(&count, sp);
    *identity = count.identity;
    return count.position;
}

void vnv_context_write(vnv_heap *heap, const vnv_resume_config *config, vnv_context_head *head)
{
    stream out = {.config = config, .heap = heap, .way = WRITE};
    visit_entry(&out, head, sizeof *head);
    visit_memory(&out, head->sp);
    if (out.used)
        vnv_log_put(heap, out.buffer, out.used);
}

void vnv_context_read(vnv_heap *heap, const vnv_resume_config *config, vnv_context_head *head,
                      uint32_t position)
{
    stream in = {.config = config, .heap = heap, .way = READ, .position = position};
    visit_entry(&in, head, sizeof *head);
    visit_memory(&in, head->sp);
}
