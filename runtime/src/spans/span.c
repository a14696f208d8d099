/* Opening and ending a span. */
#include "span.h"
#include "../cache/loans.h"

/* The bytes that an address in the store belongs to. */
static vnv_bytes bytes_around(const vnv_heap *heap, uint32_t address)
{
    for (unsigned root = 0;; root++) {
        VNV_ASSERT(root < heap->schema->root_count);
        const vnv_type *type = &heap->schema->types[heap->schema->roots[root].type];
        if (type->kind == VNV_KIND_ARRAY &&
            address - vnv_schema_root_place(heap, root) < type->length * type->element_size)
            return vnv_bytes_of_root(heap, root);
    }
}

/* A pin that is not listed does not say which bytes of its chunk it is for. */
static bool has_short_pin(const vnv_heap *heap, const vnv_line_ *chunk)
{
    uint32_t pins = (chunk->state & VNV_LINE_PINS_) / VNV_LINE_PIN_;
    for (const vnv_guard *open = heap->element_guards; open; open = open->next_)
        pins -= open->line_ == chunk;
    return pins != 0;
}

typedef enum direction { TO_READING_COPY, TO_WRITING_COPY, TO_CHUNKS } direction;

/* Between a copy and the resident chunks that share bytes with it. There is no safe point. */
static void exchange(vnv_heap *heap, const vnv_bytes *bytes, vnv_line_ *copy, direction way)
{
    const uint32_t first = vnv_chunk_address(copy->key) - bytes->block;
    const uint32_t end = first + copy->size;
    for (uint32_t start = vnv_chunk_start(bytes, first); start < end; start += bytes->chunk_size) {
        vnv_line_ *chunk = vnv_resident_chunk(heap, bytes, start);
        if (!chunk)
            continue;
        const uint32_t from = start < first ? first : start;
        uint8_t *in_chunk = vnv_line_data_(chunk) + (from - start);
        uint8_t *in_copy = vnv_line_data_(copy) + (from - first);
        const bool may_differ = way == TO_WRITING_COPY || (chunk->state & VNV_LINE_EDITED_);
        if (way != TO_CHUNKS && may_differ && has_short_pin(heap, chunk))
            vnv_fail(heap, VNV_ERR_CONFLICT);
        vnv_lines_forget(heap, chunk);
        vnv_line_pin(chunk);
        memcpy(way == TO_CHUNKS ? in_chunk : in_copy, way == TO_CHUNKS ? in_copy : in_chunk,
               (size_t)(vnv_min(end, start + chunk->size) - from));
        vnv_line_unpin(chunk, VNV_READS_);
    }
}

/* The copy's line, pinned; or NULL. */
static vnv_line_ *make_copy(vnv_heap *heap, const vnv_bytes *bytes, uint32_t offset, size_t size,
                            unsigned mode)
{
    const vnv_line_spec wanted = {vnv_chunk_key(bytes->block + offset), VNV_SPAN_TYPE,
                                  (uint16_t)size, bytes->align, VNV_EVICT_ANY};
    if (size > VNV_MAX_OBJECT_SIZE)
        vnv_fail(heap, VNV_ERR_TOO_BIG);
    heap->misses++;
    vnv_line_ *copy = vnv_swap_in(heap, &wanted, bytes->block + offset, size);
    if (copy)
        exchange(heap, bytes, copy, (mode & VNV_WRITES_) ? TO_WRITING_COPY : TO_READING_COPY);
    return copy;
}

static void check_written(vnv_heap *heap, const vnv_guard *guard)
{
    vnv_line_ *line = guard->line_;
    if (!vnv_line_has_address(line)) {
        vnv_check_stored(heap, vnv_line_type(line), 0, vnv_line_data_(line), line->size);
        return;
    }
    const uint32_t address = vnv_chunk_address(line->key) + guard->offset_;
    const vnv_bytes bytes = bytes_around(heap, address);
    vnv_check_stored(heap, bytes.type, address - bytes.block, vnv_line_data_(line) + guard->offset_,
                     guard->size_);
}

static void end_copy(vnv_heap *heap, vnv_line_ *copy, unsigned mode)
{
    if (mode == VNV_WRITES_) {
        const vnv_bytes bytes = bytes_around(heap, vnv_chunk_address(copy->key));
        exchange(heap, &bytes, copy, TO_CHUNKS);
    }
    vnv_pin_end(heap, copy, mode);
    if (mode == VNV_WRITES_)
        vnv_swap_write_back(heap, copy);
    if (heap->failure)
        heap->holds++; /* some of it is lost, so no checkpoint may follow */
    vnv_lines_drop(heap, copy);
}

/* After a bad pointer the pin stays, and so holds every checkpoint back. */
static void end_guard(vnv_guard *guard)
{
    vnv_heap *heap = guard->heap_;
    vnv_line_ *line = guard->line_;
    const unsigned writes = guard->mode_ & VNV_WRITES_;
    if (writes)
        check_written(heap, guard);
    if (heap->failure)
        return;
    if (vnv_line_type(line) == VNV_SPAN_TYPE)
        end_copy(heap, line, writes);
    else
        vnv_pin_end(heap, line, vnv_line_has_address(line) ? writes : guard->mode_);
}

void vnv_give_own_end(vnv_guard *guard)
{
    if (!(guard->mode_ & VNV_ELEMENT_))
        guard->offset_ = 0;
    guard->heap_->end_guard = end_guard;
    guard->self_ = guard;
    guard->mode_ |= VNV_ELEMENT_ | VNV_OWN_END_;
}

static bool is_dirty_elsewhere(const vnv_line_ *line, const vnv_access *access)
{
    for (unsigned i = 0; vnv_has_range(line, i); i++) {
        const vnv_range range = vnv_range_get(line, i);
        if (range.offset < access->offset ||
            (size_t)range.offset + range.size > access->offset + access->size)
            return true;
    }
    return false;
}

vnv_line_ *vnv_span_pin(vnv_heap *heap, vnv_line_ *line, const vnv_access *access)
{
    if (line && access->mode == VNV_WRITES_ && !(line->state & VNV_LINE_BEING_WRITTEN) &&
        vnv_ranges_cost(line) + access->size > heap->cache.dirty_room / 2 &&
        is_dirty_elsewhere(line, access))
        vnv_swap_write_back(heap, line);
    return vnv_pin_keep(heap, line, access);
}

void vnv_span_open(vnv_heap *heap, const vnv_bytes *bytes, uint32_t offset, size_t size,
                   unsigned mode, vnv_guard *guard)
{
    const uint32_t start = vnv_chunk_start(bytes, offset);
    const bool is_copy = size > start + bytes->chunk_size - offset;
    const vnv_access access = {is_copy ? 0 : (size_t)(offset - start), size, mode & VNV_WRITES_,
                               NULL};
    *guard = (vnv_guard){.heap_ = heap,
                         .offset_ = (uint16_t)access.offset,
                         .size_ = (uint16_t)size,
                         .mode_ = (uint8_t)(mode | VNV_ELEMENT_ | VNV_OF_SPAN_)};
    vnv_give_own_end(guard);
    vnv_array_check_guards(heap, bytes->block + offset, (uint32_t)size, mode);
    vnv_line_ *line = is_copy ? make_copy(heap, bytes, offset, size, mode)
                              : vnv_fetch_chunk(heap, bytes, start, 0);
    guard->line_ = vnv_span_pin(heap, line, &access);
    if (!guard->line_) {
        if (line && is_copy)
            vnv_lines_drop(heap, line);
        return;
    }
    vnv_loan_begin(heap, line, access.offset, access.offset, size, access.mode);
    guard->data = vnv_line_data_(line) + access.offset;
    if (is_copy || (mode & VNV_GUARD_)) {
        vnv_lines_forget(heap, line);
        guard->next_ = heap->element_guards;
        heap->element_guards = guard;
    }
}
