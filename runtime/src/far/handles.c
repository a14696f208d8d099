/* From a handle to a far pointer, and back. */
#include "../persist/gate.h"
#include "ranges.h"
#include "target.h"

#if VNV_HAS_FAR_POINTERS_

/* The size of a live object of this type. For anything else it fails. */
static uint32_t size_of_object(vnv_heap *heap, unsigned type, vnv_handle handle)
{
    const uint32_t key = vnv_object_key(heap, type, handle);
    const vnv_line_ *line = heap->failure ? NULL : vnv_lines_find(heap, key, type);
    const uint32_t size =
        line ? line->size : vnv_block_size(heap, vnv_table_resolve(heap, key, type).block);
    if (size > VNV_MAX_OBJECT_SIZE)
        vnv_fail(heap, VNV_ERR_DAMAGED);
    return heap->failure ? 0 : size;
}

static bool catch_no_object(vnv_heap *heap)
{
    return vnv_catch(heap, VNV_ERR_STALE) || vnv_catch(heap, VNV_ERR_TYPE) ||
           vnv_catch(heap, VNV_ERR_RANGE);
}

void *vnv_far_of_handle_(vnv_heap *heap, unsigned type, vnv_handle handle)
{
    uintptr_t address = (uintptr_t)handle;
    if (!handle)
        return NULL;
    vnv_check_(heap, vnv_enter(heap));
    const vnv_part *part = vnv_ranges_attach(heap);
    const uint32_t size = size_of_object(heap, type, handle);
    if (!heap->failure)
        address = vnv_address_of_object(part, (uint32_t)address, size);
    else if (VNV_IS_IN_WINDOW_(handle))
        catch_no_object(heap);
    if (!address)
        vnv_fail(heap, VNV_ERR_TOO_BIG);
    vnv_check_(heap, vnv_leave(heap));
    return (void *)address;
}

/* The handle of the pinned object that starts at this address in the cache, or 0. */
static uint32_t pinned_at(const vnv_heap *heap, unsigned type, uintptr_t address)
{
    if ((address - (uintptr_t)heap->cache.base) / 8 >= heap->cache.end)
        return 0;
    for (vnv_line_ *line = heap->cache.base; line; line = vnv_lines_next(heap, line))
        if ((uintptr_t)vnv_line_data_(line) == address && vnv_line_type(line) == type &&
            (line->state & VNV_LINE_PINNED))
            return line->key;
    return 0;
}

static uint32_t starting_at(vnv_heap *heap, unsigned type, uintptr_t address)
{
    vnv_target target;
    if (!VNV_IS_IN_WINDOW_(address))
        return pinned_at(heap, type, address);
    vnv_part *part = vnv_part_at(address);
    if (part->heap != heap || !vnv_find_target(part, address, 0, &target)) {
        catch_no_object(heap);
        return 0;
    }
    return !target.offset && target.bytes.type == type ? target.handle : 0;
}

/* A `void *` from a file that is not far may carry a handle, so any other value is kept. */
vnv_handle vnv_handle_of_far_(vnv_heap *heap, unsigned type, const volatile void *pointer)
{
    const uintptr_t address = (uintptr_t)pointer;
    if (!pointer)
        return NULL;
    vnv_check_(heap, vnv_enter(heap));
    const uint32_t key = starting_at(heap, type, address);
    /* With 32-bit pointers, the same bits could also be the handle of another object. */
    if (key && key != address && address == (uint32_t)address) {
        size_of_object(heap, type, (vnv_handle)address);
        if (!catch_no_object(heap))
            vnv_fail(heap, VNV_ERR_POINTER);
    }
    vnv_check_(heap, vnv_leave(heap));
    return (vnv_handle)(key ? key : address);
}

#endif
