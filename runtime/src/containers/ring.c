#include "ring.h"

#define SEGMENT_TARGET 128U

/* A word of an object that changes through the journal, and so must change in its line too. */
typedef struct patch {
    uint32_t key;
    uint32_t offset;
    uint32_t value;
} patch;

static uint32_t segment_size(const vnv_ring *ring)
{
    return VNV_SEGMENT_LINKS + ((uint32_t)ring->slots * ring->element_size);
}

/* A handle that the queue itself holds can only be bad if the image is. */
static uint32_t block_of(const vnv_ring *ring, uint32_t key, uint32_t size)
{
    vnv_heap *heap = ring->heap;
    const bool had_failed = heap->failure != VNV_OK;
    const vnv_entry entry = vnv_table_resolve(heap, key, ring->type);
    if (!had_failed && heap->failure && heap->failure != VNV_ERR_IO)
        heap->failure = VNV_ERR_DAMAGED;
    if (size && vnv_block_size(heap, entry.block) != size)
        vnv_fail(heap, VNV_ERR_DAMAGED);
    return entry.block;
}

static vnv_line_ *find_segment(const vnv_ring *ring, uint32_t key)
{
    vnv_line_ *line = vnv_swap_hit(ring->heap, key, ring->type);
    if (line && (line == ring->header || line->size != segment_size(ring))) {
        vnv_line_unpin(line, VNV_READS_);
        vnv_fail(ring->heap, VNV_ERR_DAMAGED);
        return NULL;
    }
    return line;
}

uint32_t vnv_ring_used(const vnv_ring *ring)
{
    const uint32_t length = vnv_ring_get(ring, VNV_RING_LENGTH);
    if (!length)
        return vnv_min(vnv_ring_get(ring, VNV_RING_SEGMENTS), 1);
    return ((vnv_ring_first_slot(ring) + length - 1) / ring->slots) + 1;
}

static bool is_sound(const vnv_ring *ring)
{
    const uint32_t segments = vnv_ring_get(ring, VNV_RING_SEGMENTS);
    return ring->header->size == VNV_QUEUE_HEADER_SIZE &&
           segment_size(ring) <= VNV_MAX_OBJECT_SIZE && vnv_ring_first_slot(ring) < ring->slots &&
           segments <= ring->heap->space.slots &&
           vnv_ring_get(ring, VNV_RING_LENGTH) <= ring->heap->store.half &&
           vnv_ring_used(ring) <= segments;
}

bool vnv_ring_open(vnv_ring *ring, vnv_heap *heap, unsigned root)
{
    const vnv_type *type = vnv_schema_root_type(heap, root, VNV_KIND_QUEUE);
    if (!type)
        return false;
    const uint32_t key = vnv_schema_root_place(heap, root);
    *ring = (vnv_ring){heap, NULL, heap->schema->roots[root].type, type->element_size, 0};
    ring->header = vnv_swap_hit(heap, key, ring->type);
    if (!ring->header) {
        const vnv_request request = {key, ring->type, VNV_QUEUE_HEADER_SIZE, 0, VNV_EVICT_ANY};
        heap->misses++;
        ring->header = vnv_swap_in(heap, &request, block_of(ring, key, request.size), request.size);
        if (!ring->header)
            return false;
    }
    if (ring->header->size == VNV_QUEUE_HEADER_SIZE) {
        /* Stored, since a migration keeps the slots as they are when elements change in size. */
        ring->slots = (uint16_t)(vnv_ring_get(ring, VNV_RING_SHAPE) >> 16);
        if (!ring->slots || !vnv_ring_get(ring, VNV_RING_SEGMENTS))
            ring->slots =
                (uint16_t)(type->element_size < SEGMENT_TARGET ? SEGMENT_TARGET / type->element_size
                                                               : 1);
        if (is_sound(ring))
            return true;
    }
    vnv_line_unpin(ring->header, VNV_READS_);
    vnv_fail(heap, VNV_ERR_DAMAGED);
    return false;
}

uint32_t vnv_ring_neighbour(const vnv_ring *ring, uint32_t segment, vnv_end towards)
{
    const unsigned offset = 4 * (unsigned)towards;
    vnv_line_ *line = find_segment(ring, segment);
    if (!line)
        return vnv_read_word(ring->heap, block_of(ring, segment, 0) + offset);
    const uint32_t neighbour = vnv_get32(vnv_line_data_(line) + offset);
    vnv_line_unpin(line, VNV_READS_);
    return neighbour;
}

uint32_t vnv_ring_cacheable(const vnv_ring *ring)
{
    return (uint32_t)(ring->heap->cache.end / vnv_span_of_size((size_t)segment_size(ring)));
}

vnv_line_ *vnv_ring_fetch(const vnv_ring *ring, uint32_t segment, bool is_empty, uint32_t *block)
{
    vnv_heap *heap = ring->heap;
    vnv_line_ *line = find_segment(ring, segment);
    if (line || heap->failure)
        return line;
    *block = block_of(ring, segment, segment_size(ring));
    heap->misses++;
    if (heap->failure)
        return NULL;

    /* A long queue that evicted its own segments would lose each just before it is needed. */
    const bool is_long = vnv_ring_used(ring) > vnv_ring_cacheable(ring) / 2;
    const vnv_request request = {segment, ring->type, (uint16_t)segment_size(ring), 0,
                                 is_long ? VNV_EVICT_COLD : VNV_EVICT_ANY};
    line = vnv_swap_in(heap, &request, *block, is_empty ? VNV_SEGMENT_LINKS : request.size);
    vnv_recover(heap, VNV_ERR_CACHE_FULL);
    vnv_recover(heap, VNV_ERR_TOO_BIG);
    return line;
}

static void stage_patches(const vnv_ring *ring, const patch *patches, unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        vnv_journal_stage(ring->heap, block_of(ring, patches[i].key, 0) + patches[i].offset,
                          patches[i].value);
}

static void patch_lines(const vnv_ring *ring, const patch *patches, unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        vnv_line_ *line = vnv_lines_find(ring->heap, patches[i].key, ring->type);
        if (line) {
            vnv_line_pin(line);
            vnv_put32(vnv_line_data_(line) + patches[i].offset, patches[i].value);
            vnv_line_unpin(line, VNV_READS_);
        }
    }
}

static patch header_patch(const vnv_ring *ring, unsigned word, uint32_t value)
{
    return (patch){ring->header->key, 4 * word, value};
}

static patch link_patch(uint32_t segment, vnv_end towards, uint32_t neighbour)
{
    return (patch){segment, 4 * (unsigned)towards, neighbour};
}

/* The spare's block is in limbo. */
VNV_OWN_FRAME void link_spare(const vnv_ring *ring, uint32_t spare)
{
    vnv_heap *heap = ring->heap;
    const uint32_t segments = vnv_ring_get(ring, VNV_RING_SEGMENTS);
    const uint32_t before = segments ? vnv_ring_get(ring, VNV_RING_BACK) : spare;
    const uint32_t after = segments ? vnv_ring_neighbour(ring, before, VNV_BACK) : spare;
    vnv_write_word(heap, heap->space.limbo + (4 * VNV_FRONT), before);
    vnv_write_word(heap, heap->space.limbo + (4 * VNV_BACK), after);

    const patch patches[] = {
        header_patch(ring, VNV_RING_SEGMENTS, segments + 1),
        segments ? link_patch(before, VNV_BACK, spare) : header_patch(ring, VNV_RING_BACK, spare),
        segments ? link_patch(after, VNV_FRONT, spare) : header_patch(ring, VNV_RING_FRONT, spare),
        header_patch(ring, VNV_RING_SHAPE, (uint32_t)ring->slots << 16),
    };
    const unsigned count = segments ? 3 : 4;
    stage_patches(ring, patches, count);
    if (vnv_table_add(heap, spare, ring->type))
        patch_lines(ring, patches, count);
}

void vnv_ring_grow(const vnv_ring *ring)
{
    link_spare(ring, vnv_object_prepare(ring->heap, segment_size(ring)));
}

static void remove_segment(const vnv_ring *ring)
{
    vnv_heap *heap = ring->heap;
    vnv_swap_reserve(heap, VNV_JOURNAL_COST);
    vnv_block_free_limbo(heap);
    const uint32_t before = vnv_ring_get(ring, VNV_RING_BACK);
    const uint32_t spare = vnv_ring_neighbour(ring, before, VNV_BACK);
    const uint32_t after = vnv_ring_neighbour(ring, spare, VNV_BACK);
    const patch patches[] = {
        header_patch(ring, VNV_RING_SEGMENTS, vnv_ring_get(ring, VNV_RING_SEGMENTS) - 1),
        link_patch(before, VNV_BACK, after),
        link_patch(after, VNV_FRONT, before),
    };
    stage_patches(ring, patches, 3);
    if (vnv_object_remove(heap, spare, vnv_table_resolve(heap, spare, ring->type)))
        patch_lines(ring, patches, 3);
}

void vnv_ring_trim(const vnv_ring *ring, uint32_t keep)
{
    while (!ring->heap->failure &&
           vnv_ring_get(ring, VNV_RING_SEGMENTS) - vnv_ring_used(ring) > keep)
        remove_segment(ring);
}

bool vnv_ring_next_elements(vnv_heap *heap, uint32_t header, vnv_elements *run)
{
    const uint32_t left = vnv_read_word(heap, header + (4 * VNV_RING_LENGTH)) - run->passed;
    if (!left || heap->failure)
        return false;
    const uint32_t shape = vnv_read_word(heap, header + (4 * VNV_RING_SHAPE));
    const uint32_t slots = shape >> 16;
    const uint32_t slot = run->visited ? 0 : shape & 0xFFFF;
    const uint32_t link = run->visited ? run->link : header + (4 * VNV_RING_FRONT);
    const vnv_entry entry = vnv_table_entry(heap, vnv_handle_id(heap, vnv_read_word(heap, link)));
    if (!vnv_entry_is_used(entry) || (entry.label & VNV_ENTRY_TYPE) != run->type || slot >= slots ||
        run->visited++ == heap->space.slots ||
        vnv_block_size(heap, entry.block) != VNV_SEGMENT_LINKS + (slots * run->stride))
        vnv_fail(heap, VNV_ERR_DAMAGED);
    const uint32_t count = vnv_min(left, slots - slot);
    run->address = entry.block + VNV_SEGMENT_LINKS + (slot * run->stride);
    run->size = count * run->stride;
    run->link = entry.block + (4 * VNV_BACK);
    run->passed += count;
    return !heap->failure;
}
