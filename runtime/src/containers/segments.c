/* Finding a queue's segments, and adding and removing spare ones. */
#include "segments.h"

#define SEGMENT_TARGET 128U

/* A word of an object that changes through the journal, and so must change in its line too. */
typedef struct patch {
    uint32_t key;
    uint32_t offset;
    uint32_t value;
} patch;

/* The block of the header or a segment, which must have this `size` unless that is 0. The program
 * did not supply the handle, so a bad one means that the image is damaged. */
static uint32_t block_of(const vnv_pinned_queue *queue, uint32_t key, uint32_t size)
{
    vnv_heap *heap = queue->heap;
    const bool had_failed = heap->failure != VNV_OK;
    const vnv_entry entry = vnv_table_resolve(heap, key, queue->type);
    if (!had_failed && heap->failure && heap->failure != VNV_ERR_IO)
        heap->failure = VNV_ERR_DAMAGED;
    if (size && vnv_block_size(heap, entry.block) != size)
        vnv_fail(heap, VNV_ERR_DAMAGED);
    return entry.block;
}

static vnv_line_ *find_segment(const vnv_pinned_queue *queue, uint32_t key)
{
    vnv_line_ *line = vnv_swap_hit(queue->heap, key, queue->type);
    if (line && (line == queue->header || line->size != vnv_segment_size(queue))) {
        vnv_line_unpin(line, VNV_READS_);
        vnv_fail(queue->heap, VNV_ERR_DAMAGED);
        return NULL;
    }
    return line;
}

uint32_t vnv_segments_used(const vnv_pinned_queue *queue)
{
    const uint32_t length = vnv_queue_header_length(queue);
    if (!length)
        return vnv_min(vnv_queue_header_get(queue, VNV_QUEUE_SEGMENTS), 1);
    return ((vnv_queue_header_first_slot(queue) + length - 1) / queue->slots) + 1;
}

static bool is_sound(const vnv_pinned_queue *queue)
{
    const uint32_t segments = vnv_queue_header_get(queue, VNV_QUEUE_SEGMENTS);
    return queue->header->size == VNV_QUEUE_HEADER_SIZE &&
           vnv_segment_size(queue) <= VNV_MAX_OBJECT_SIZE &&
           vnv_queue_header_first_slot(queue) < queue->slots &&
           segments <= queue->heap->space.entry_count &&
           vnv_queue_header_length(queue) <= vnv_store_end(queue->heap) &&
           vnv_segments_used(queue) <= segments;
}

bool vnv_queue_header_pin(vnv_pinned_queue *queue, vnv_heap *heap, unsigned root)
{
    const vnv_type *type = vnv_schema_root_type(heap, root, VNV_KIND_QUEUE);
    if (!type)
        return false;
    const uint32_t key = vnv_schema_root_place(heap, root);
    *queue = (vnv_pinned_queue){heap, NULL, heap->schema->roots[root].type, type->element_size, 0};
    queue->header = vnv_swap_hit(heap, key, queue->type);
    if (!queue->header) {
        const vnv_line_spec wanted = {key, queue->type, VNV_QUEUE_HEADER_SIZE, 0, VNV_EVICT_ANY};
        heap->misses++;
        queue->header = vnv_swap_in(heap, &wanted, block_of(queue, key, wanted.size), wanted.size);
        if (!queue->header)
            return false;
    }
    if (queue->header->size == VNV_QUEUE_HEADER_SIZE) {
        /* The count is stored, since a migration keeps it when it changes the elements' size. */
        queue->slots = (uint16_t)(vnv_queue_header_get(queue, VNV_QUEUE_SHAPE) >> 16);
        if (!queue->slots || !vnv_queue_header_get(queue, VNV_QUEUE_SEGMENTS))
            queue->slots =
                (uint16_t)(type->element_size < SEGMENT_TARGET ? SEGMENT_TARGET / type->element_size
                                                               : 1);
        if (is_sound(queue))
            return true;
    }
    vnv_line_unpin(queue->header, VNV_READS_);
    vnv_fail(heap, VNV_ERR_DAMAGED);
    return false;
}

uint32_t vnv_segment_neighbour(const vnv_pinned_queue *queue, uint32_t segment, vnv_end towards)
{
    const unsigned offset = 4 * (unsigned)towards;
    vnv_line_ *line = find_segment(queue, segment);
    if (!line)
        return vnv_read_word(queue->heap, block_of(queue, segment, 0) + offset);
    const uint32_t neighbour = vnv_get32(vnv_line_data_(line) + offset);
    vnv_line_unpin(line, VNV_READS_);
    return neighbour;
}

uint32_t vnv_segments_cacheable(const vnv_pinned_queue *queue)
{
    return (uint32_t)(queue->heap->cache.end / vnv_extent_of_size((size_t)vnv_segment_size(queue)));
}

vnv_line_ *vnv_segment_fetch(const vnv_pinned_queue *queue, uint32_t segment, bool is_empty,
                             uint32_t *block)
{
    vnv_heap *heap = queue->heap;
    vnv_line_ *line = find_segment(queue, segment);
    if (line || heap->failure)
        return line;
    *block = block_of(queue, segment, vnv_segment_size(queue));
    heap->misses++;
    if (heap->failure)
        return NULL;

    /* A long queue that evicted its own segments would lose each just before it is needed. */
    const bool is_long = vnv_segments_used(queue) > vnv_segments_cacheable(queue) / 2;
    const vnv_line_spec wanted = {segment, queue->type, (uint16_t)vnv_segment_size(queue), 0,
                                  is_long ? VNV_EVICT_COLD : VNV_EVICT_ANY};
    line = vnv_swap_in(heap, &wanted, *block, is_empty ? VNV_SEGMENT_LINKS : wanted.size);
    vnv_catch(heap, VNV_ERR_CACHE_FULL);
    vnv_catch(heap, VNV_ERR_TOO_BIG);
    return line;
}

static void stage_patches(const vnv_pinned_queue *queue, const patch *patches, unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        vnv_journal_stage(queue->heap, block_of(queue, patches[i].key, 0) + patches[i].offset,
                          patches[i].value);
}

static void patch_lines(const vnv_pinned_queue *queue, const patch *patches, unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        vnv_line_ *line = vnv_lines_find(queue->heap, patches[i].key, queue->type);
        if (line) {
            vnv_line_pin(line);
            vnv_put32(vnv_line_data_(line) + patches[i].offset, patches[i].value);
            vnv_line_unpin(line, VNV_READS_);
        }
    }
}

static patch header_patch(const vnv_pinned_queue *queue, unsigned word, uint32_t value)
{
    return (patch){queue->header->key, 4 * word, value};
}

static patch link_patch(uint32_t segment, vnv_end towards, uint32_t neighbour)
{
    return (patch){segment, 4 * (unsigned)towards, neighbour};
}

/* The links and the header change in the journal that adds the object: all of it, or none. */
void vnv_segments_add_spare(const vnv_pinned_queue *queue, uint32_t spare)
{
    vnv_heap *heap = queue->heap;
    const uint32_t segments = vnv_queue_header_get(queue, VNV_QUEUE_SEGMENTS);
    const uint32_t before = segments ? vnv_queue_header_get(queue, VNV_QUEUE_BACK) : spare;
    const uint32_t after = segments ? vnv_segment_neighbour(queue, before, VNV_BACK) : spare;
    vnv_write_word(heap, heap->space.limbo + (4 * VNV_FRONT), before);
    vnv_write_word(heap, heap->space.limbo + (4 * VNV_BACK), after);

    patch patches[4];
    unsigned count = 0;
    patches[count++] = header_patch(queue, VNV_QUEUE_SEGMENTS, segments + 1);
    if (segments) {
        patches[count++] = link_patch(before, VNV_BACK, spare);
        patches[count++] = link_patch(after, VNV_FRONT, spare);
    } else {
        patches[count++] = header_patch(queue, VNV_QUEUE_BACK, spare);
        patches[count++] = header_patch(queue, VNV_QUEUE_FRONT, spare);
        patches[count++] = header_patch(queue, VNV_QUEUE_SHAPE, (uint32_t)queue->slots << 16);
    }
    stage_patches(queue, patches, count);
    if (vnv_table_add(heap, spare, queue->type))
        patch_lines(queue, patches, count);
}

static void remove_segment(const vnv_pinned_queue *queue)
{
    vnv_heap *heap = queue->heap;
    vnv_swap_reserve(heap, VNV_JOURNAL_COST);
    vnv_block_free_limbo(heap);
    const uint32_t before = vnv_queue_header_get(queue, VNV_QUEUE_BACK);
    const uint32_t spare = vnv_segment_neighbour(queue, before, VNV_BACK);
    const uint32_t after = vnv_segment_neighbour(queue, spare, VNV_BACK);
    const patch patches[] = {
        header_patch(queue, VNV_QUEUE_SEGMENTS,
                     vnv_queue_header_get(queue, VNV_QUEUE_SEGMENTS) - 1),
        link_patch(before, VNV_BACK, after),
        link_patch(after, VNV_FRONT, before),
    };
    stage_patches(queue, patches, 3);
    if (vnv_object_remove(heap, spare, vnv_table_resolve(heap, spare, queue->type)))
        patch_lines(queue, patches, 3);
}

void vnv_segments_trim(const vnv_pinned_queue *queue, uint32_t keep)
{
    while (!queue->heap->failure &&
           vnv_queue_header_get(queue, VNV_QUEUE_SEGMENTS) - vnv_segments_used(queue) > keep)
        remove_segment(queue);
}

bool vnv_segments_next_elements(vnv_heap *heap, uint32_t header, vnv_elements *run)
{
    const uint32_t left = vnv_read_word(heap, header + (4 * VNV_QUEUE_LENGTH)) - run->passed;
    if (!left || heap->failure)
        return false;
    const uint32_t shape = vnv_read_word(heap, header + (4 * VNV_QUEUE_SHAPE));
    const uint32_t slots = shape >> 16;
    const uint32_t slot = run->visited ? 0 : shape & 0xFFFF;
    const uint32_t link = run->visited ? run->link : header + (4 * VNV_QUEUE_FRONT);
    const vnv_entry entry = vnv_table_entry(heap, vnv_handle_id(heap, vnv_read_word(heap, link)));
    if (!vnv_entry_is_used(entry) || (entry.info & VNV_ENTRY_TYPE) != run->type || slot >= slots ||
        run->visited++ == heap->space.entry_count ||
        vnv_block_size(heap, entry.block) != VNV_SEGMENT_LINKS + (slots * run->stride))
        vnv_fail(heap, VNV_ERR_DAMAGED);
    const uint32_t count = vnv_min(left, slots - slot);
    run->address = entry.block + VNV_SEGMENT_LINKS + (slot * run->stride);
    run->size = count * run->stride;
    run->link = entry.block + (4 * VNV_BACK);
    run->passed += count;
    return !heap->failure;
}
