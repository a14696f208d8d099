/* The storage of a queue: a root object, its header, and a ring of segments of the same type.
 *
 * Segments that hold no element stay in the ring as spares. So a queue that neither grows nor
 * shrinks allocates nothing, and does not touch storage while it fits in the cache. */
#ifndef VNV_CONTAINERS_RING_H
#define VNV_CONTAINERS_RING_H

#include "../objects/schema.h"

/* The words of the header. A new one is all zeros. */
enum {
    VNV_RING_FRONT = 0, /* these two are indexed by vnv_end */
    VNV_RING_BACK = 1,
    VNV_RING_LENGTH = 2,
    VNV_RING_SEGMENTS = 3,
    VNV_RING_SHAPE = 4, /* the first element's slot, and above it the slots in a segment */
    VNV_RING_CHANGES = 5
};

/* A segment starts with the handles of its neighbours towards each end. */
#define VNV_SEGMENT_LINKS 8U

/* A queue during one call. Its header is pinned. */
typedef struct vnv_ring {
    vnv_heap *heap;
    vnv_line_ *header;
    uint16_t type;
    uint16_t element_size;
    uint16_t slots; /* in a segment */
} vnv_ring;

/* False, with nothing pinned, on failure. */
bool vnv_ring_open(vnv_ring *ring, vnv_heap *heap, unsigned root);

static inline uint32_t vnv_ring_get(const vnv_ring *ring, unsigned word)
{
    return vnv_get32(vnv_line_data_(ring->header) + ((size_t)4 * word));
}

static inline void vnv_ring_put(const vnv_ring *ring, unsigned word, uint32_t value)
{
    vnv_put32(vnv_line_data_(ring->header) + ((size_t)4 * word), value);
}

static inline uint32_t vnv_ring_first_slot(const vnv_ring *ring)
{
    return vnv_ring_get(ring, VNV_RING_SHAPE) & 0xFFFF;
}

/* The segments from the front one to the back one. An empty queue has one, if it has any. */
uint32_t vnv_ring_used(const vnv_ring *ring);

uint32_t vnv_ring_neighbour(const vnv_ring *ring, uint32_t segment, vnv_end towards);

/* Makes a segment resident, if that pushes out nothing more useful, and pins it. Else returns NULL,
 * and it is to be reached at *block. One that `is_empty` is not read. */
vnv_line_ *vnv_ring_fetch(const vnv_ring *ring, uint32_t segment, bool is_empty, uint32_t *block);

/* Adds a spare segment. */
void vnv_ring_grow(const vnv_ring *ring);

/* Removes spare segments until `keep` are left. */
void vnv_ring_trim(const vnv_ring *ring, uint32_t keep);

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
bool vnv_ring_next_elements(vnv_heap *heap, uint32_t header, vnv_elements *run);

/* How many segments the cache could hold. */
uint32_t vnv_ring_cacheable(const vnv_ring *ring);

#endif
