/* How a queue is stored: a root object, its header, and segments that are linked in a circle.
 *
 *                    front                               back
 *                      v                                  v
 *     +-> | links | . . a b | <-> | links | c d e f | <-> | links | g . . . | <-> | a spare | <-+
 *     +-----------------------------------------------------------------------------------------+
 *
 * A segment is an object with slots for about 128 bytes of elements. One that holds no element
 * stays in the circle as a spare. So a queue that neither grows nor shrinks allocates nothing, and
 * does not touch storage while it fits in the cache. */
#ifndef VNV_CONTAINERS_SEGMENTS_H
#define VNV_CONTAINERS_SEGMENTS_H

#include "../objects/schema.h"

/* The words of the header. A new one is all zeros. */
enum {
    VNV_QUEUE_FRONT = 0, /* these two are indexed by vnv_end */
    VNV_QUEUE_BACK = 1,
    VNV_QUEUE_LENGTH = 2,
    VNV_QUEUE_SEGMENTS = 3,
    VNV_QUEUE_SHAPE = 4,  /* low half: the front element's slot; high half: slots in a segment */
    VNV_QUEUE_CHANGES = 5 /* counts them, so that a cursor can notice one */
};

/* A segment starts with the handles of its neighbours towards each end. */
#define VNV_SEGMENT_LINKS 8U

/* A queue during one call. Its header is pinned. */
typedef struct vnv_pinned_queue {
    vnv_heap *heap;
    vnv_line_ *header;
    uint16_t type;
    uint16_t element_size;
    uint16_t slots; /* in a segment */
} vnv_pinned_queue;

/* False, with nothing pinned, on failure. */
bool vnv_queue_header_pin(vnv_pinned_queue *queue, vnv_heap *heap, unsigned root);

static inline uint32_t vnv_queue_header_get(const vnv_pinned_queue *queue, unsigned word)
{
    return vnv_get32(vnv_line_data_(queue->header) + ((size_t)4 * word));
}

static inline void vnv_queue_header_put(const vnv_pinned_queue *queue, unsigned word,
                                        uint32_t value)
{
    vnv_put32(vnv_line_data_(queue->header) + ((size_t)4 * word), value);
}

static inline uint32_t vnv_queue_header_length(const vnv_pinned_queue *queue)
{
    return vnv_queue_header_get(queue, VNV_QUEUE_LENGTH);
}

static inline uint32_t vnv_queue_header_first_slot(const vnv_pinned_queue *queue)
{
    return vnv_queue_header_get(queue, VNV_QUEUE_SHAPE) & 0xFFFF;
}

static inline uint32_t vnv_segment_size(const vnv_pinned_queue *queue)
{
    return VNV_SEGMENT_LINKS + ((uint32_t)queue->slots * queue->element_size);
}

/* The segments from the front one to the back one. An empty queue has one, if it has any. */
uint32_t vnv_segments_used(const vnv_pinned_queue *queue);

uint32_t vnv_segment_neighbour(const vnv_pinned_queue *queue, uint32_t segment, vnv_end towards);

/* Makes a segment resident, if that pushes out nothing more useful, and pins it. Else returns NULL,
 * and it is to be reached at *block. One that `is_empty` is not read. */
vnv_line_ *vnv_segment_fetch(const vnv_pinned_queue *queue, uint32_t segment, bool is_empty,
                             uint32_t *block);

/* Makes a spare segment of the object that vnv_object_prepare() has given this handle. */
void vnv_segments_add_spare(const vnv_pinned_queue *queue, uint32_t spare);

/* Removes spare segments until `keep` are left. */
void vnv_segments_trim(const vnv_pinned_queue *queue, uint32_t keep);

/* The elements of a queue as they lie in the store, one segment's at a time. */
typedef struct vnv_elements {
    uint32_t type; /* set these two, and zero the rest, to start */
    uint32_t stride;
    uint32_t address;
    uint32_t size;
    uint32_t link; /* to the next segment */
    uint32_t passed;
    uint32_t visited;
} vnv_elements;

/* False after the last. `header` is the block of a queue that has nothing dirty. */
bool vnv_segments_next_elements(vnv_heap *heap, uint32_t header, vnv_elements *run);

/* How many segments the cache could hold. */
uint32_t vnv_segments_cacheable(const vnv_pinned_queue *queue);

#endif
