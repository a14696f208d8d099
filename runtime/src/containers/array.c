/* Arrays. Each is one block, and is cached in chunks of whole elements. A chunk goes by its
 * address, and so needs no table entry. */
#include "array.h"
#include "../cache/loans.h"
#include "../cache/pins.h"
#include "../objects/schema.h"
#include "../persist/gate.h"

/* Where an element is: its array's type, and its chunk. */
typedef struct element_place {
    const vnv_type *type;
    uint32_t address;
    uint16_t size;
    uint16_t offset; /* of the element in the chunk */
} element_place;

/* Checks that `count` elements from `index` on exist, and finds the first. False if there
 * is none. */
static bool find_chunk(vnv_heap *heap, unsigned root, uint32_t index, size_t count,
                       element_place *found)
{
    const vnv_type *type = vnv_schema_root_type(heap, root, VNV_KIND_ARRAY);
    if (type && (index > type->length || count > type->length - index))
        vnv_fail(heap, VNV_ERR_RANGE);
    if (!type || heap->failure || !count)
        return false;
    const uint32_t size = type->element_size;
    const uint32_t per_chunk = vnv_elements_per_chunk(heap, size);
    const uint32_t first = index - (index % per_chunk);
    found->type = type;
    found->address = vnv_schema_root_place(heap, root) + (first * size);
    found->size = (uint16_t)(vnv_min(per_chunk, type->length - first) * size);
    found->offset = (uint16_t)((index - first) * size);
    return true;
}

void vnv_array_check_guards(vnv_heap *heap, uint32_t address, uint32_t size, unsigned mode)
{
    for (const vnv_guard *open = heap->element_guards; open; open = open->next_)
        if (vnv_guard_forbids(open, address, size, mode))
            vnv_fail(heap, VNV_ERR_CONFLICT);
}

/* The chunk's line, pinned; or NULL. */
static vnv_line_ *fetch_chunk(vnv_heap *heap, const element_place *place, const vnv_access *access)
{
    const bool overwrites =
        access->bytes && access->mode == VNV_WRITES_ && access->size == place->size;
    const vnv_line_spec wanted = {vnv_chunk_key(place->address), VNV_CHUNK_TYPE, place->size,
                                  place->type->align, VNV_EVICT_ANY};
    vnv_line_ *line = vnv_swap_hit(heap, wanted.key, VNV_CHUNK_TYPE);
    if (line || heap->failure)
        return line;
    if (overwrites)
        vnv_swap_reserve(heap, place->size + VNV_RANGE_OVERHEAD);
    heap->misses++;
    return vnv_swap_in(heap, &wanted, place->address, overwrites ? 0 : place->size);
}

static vnv_status copy_elements(vnv_heap *heap, unsigned root, uint32_t first, size_t count,
                                unsigned mode, uint8_t *bytes)
{
    vnv_status status = vnv_enter(heap);
    if (status != VNV_OK)
        return status;
    element_place place;
    while (find_chunk(heap, root, first, count, &place)) {
        const size_t element = place.type->element_size;
        size_t part = (size_t)(place.size - place.offset) / element;
        if (part > count)
            part = count;
        /* All the elements, so that a write which would meet a guard changes none. */
        vnv_array_check_guards(heap, place.address + place.offset,
                               (uint32_t)count * (uint32_t)element, mode);
        /* Under a small dirty limit, one element at a time may fit where a chunk would not. */
        if (mode == VNV_WRITES_ &&
            (part * element) + VNV_RANGE_OVERHEAD > heap->cache.dirty_room / 2)
            part = 1;
        const vnv_access access = {place.offset, part * element, mode, bytes};
        vnv_pin_copy(heap, fetch_chunk(heap, &place, &access), &access);
        first += (uint32_t)part;
        count -= part;
        bytes += access.size;
    }
    return vnv_leave(heap);
}

vnv_status vnv_array_read(vnv_heap *heap, unsigned root, uint32_t first, void *dst, size_t count)
{
    return copy_elements(heap, root, first, count, VNV_READS_, dst);
}

vnv_status vnv_array_write(vnv_heap *heap, unsigned root, uint32_t first, const void *src,
                           size_t count)
{
    return copy_elements(heap, root, first, count, VNV_WRITES_, (void *)src);
}

/* Turns an access to part of an element into one to its chunk. */
static bool find_part(vnv_heap *heap, unsigned root, uint32_t index, vnv_access *access,
                      element_place *found)
{
    if (!find_chunk(heap, root, index, 1, found))
        return false;
    const size_t element = found->type->element_size;
    if (access->size == VNV_REST_)
        access->size = element - access->offset;
    if (access->offset > element || access->size > element - access->offset)
        vnv_fail(heap, VNV_ERR_RANGE);
    vnv_array_check_guards(heap, found->address + found->offset, (uint32_t)element, access->mode);
    access->offset += found->offset;
    return !heap->failure;
}

static void copy_part(vnv_heap *heap, unsigned root, uint32_t index, vnv_access *access)
{
    element_place place;
    vnv_check_(heap, vnv_enter(heap));
    if (find_part(heap, root, index, access, &place))
        vnv_pin_copy(heap, fetch_chunk(heap, &place, access), access);
    vnv_check_(heap, vnv_leave(heap));
}

void vnv_array_get_(vnv_heap *heap, unsigned root, uint32_t index, size_t offset, void *dst,
                    size_t size)
{
    copy_part(heap, root, index, &(vnv_access){offset, size, VNV_READS_, dst});
}

void vnv_array_set_(vnv_heap *heap, unsigned root, uint32_t index, size_t offset, const void *src,
                    size_t size)
{
    copy_part(heap, root, index, &(vnv_access){offset, size, VNV_WRITES_, (void *)src});
}

static void pin_element(vnv_heap *heap, unsigned root, uint32_t index, size_t offset, size_t size,
                        vnv_guard *guard)
{
    vnv_access access = {offset, size, guard->mode_ & VNV_WRITES_, NULL};
    element_place place;
    if (!find_part(heap, root, index, &access, &place))
        return;
    vnv_line_ *line = vnv_pin_keep(heap, fetch_chunk(heap, &place, &access), &access);
    if (!line)
        return;
    vnv_loan_begin(heap, line, place.offset, access.offset, access.size, access.mode);
    guard->data = vnv_line_data_(line) + place.offset;
    guard->line_ = line;
    guard->offset_ = place.offset;
    guard->size_ = place.type->element_size;
    if (guard->mode_ & VNV_GUARD_) {
        guard->next_ = heap->element_guards;
        heap->element_guards = guard;
    }
}

void *vnv_array_pin_(vnv_heap *heap, unsigned root, uint32_t index, size_t offset, size_t size,
                     unsigned mode, vnv_guard *guard, vnv_status *status)
{
    *guard = (vnv_guard){.heap_ = heap, .self_ = guard, .mode_ = (uint8_t)(mode | VNV_ELEMENT_)};
    vnv_status result = vnv_enter(heap);
    if (result == VNV_OK) {
        pin_element(heap, root, index, offset, size, guard);
        result = vnv_leave(heap);
    }
    if (status)
        *status = result;
    else
        vnv_check_(heap, result);
    return guard->data;
}

void vnv_array_unpin_(vnv_guard *guard)
{
    vnv_heap *heap = guard->heap_;
    vnv_check_(heap, vnv_enter(heap));
    for (vnv_guard **link = &heap->element_guards; *link; link = &(*link)->next_) {
        if (*link == guard) {
            *link = guard->next_;
            break;
        }
    }
    guard->data = NULL;
    vnv_loan_end(heap, guard->line_, guard->offset_, guard->mode_);
    if (guard->mode_ & VNV_OWN_END_)
        heap->end_guard(guard);
    else
        vnv_pin_end(heap, guard->line_, guard->mode_ & VNV_WRITES_);
    vnv_leave_hold(heap);
}

vnv_status vnv_array_acquire_read(vnv_heap *heap, unsigned root, uint32_t index, vnv_guard *guard)
{
    vnv_status status;
    vnv_array_pin_(heap, root, index, 0, VNV_REST_, VNV_GUARD_ | VNV_READS_, guard, &status);
    return status;
}

vnv_status vnv_array_acquire_write(vnv_heap *heap, unsigned root, uint32_t index, vnv_guard *guard)
{
    vnv_status status;
    vnv_array_pin_(heap, root, index, 0, VNV_REST_, VNV_GUARD_ | VNV_WRITES_, guard, &status);
    return status;
}
