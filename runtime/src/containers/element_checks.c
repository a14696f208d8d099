/* Run-time checks that a function which was lent one element of an array stays inside it. */
#include "../cache/swap.h"
#include "../objects/schema.h"
#include "../persist/gate.h"
#include <vnv/internal/description.h>
#include <vnv/internal/rewrite.h>

static vnv_heap *heap_that_caches(const volatile void *address)
{
    for (unsigned number = 0; number < VNV_MAX_HEAPS; number++) {
        vnv_heap *heap = vnv_heaps[number];
        if (heap && ((uintptr_t)address - (uintptr_t)heap->cache.base) / 8 < heap->cache.end)
            return heap;
    }
    return NULL;
}

/* 0 for a variable, which has no elements. */
static size_t element_size_of_chunk(const vnv_heap *heap, const vnv_line_ *line)
{
    const vnv_schema *schema = heap->schema;
    for (unsigned root = 0; root < schema->root_count; root++) {
        const vnv_type *type = &schema->types[schema->roots[root].type];
        if (type->kind == VNV_KIND_ARRAY &&
            vnv_chunk_address(line->key) - vnv_schema_root_place(heap, root) <
                type->length * type->element_size)
            return (type->flags_ & VNV_IS_VARIABLE_) ? 0 : type->element_size;
    }
    return 0;
}

/* A span may be of many elements. */
static bool is_in_span(const vnv_heap *heap, const volatile void *address)
{
    const vnv_guard *open = heap->element_guards;
    while (open && !((open->mode_ & VNV_OF_SPAN_) &&
                     (uintptr_t)address - (uintptr_t)open->data < open->size_))
        open = open->next_;
    return open != NULL;
}

const void *vnv_element_around_(const volatile void *address, size_t *size)
{
    vnv_heap *heap = heap_that_caches(address);
    if (!heap || vnv_enter(heap) != VNV_OK)
        return NULL;
    const uint8_t *element = NULL;
    vnv_line_ *line = is_in_span(heap, address) ? NULL : heap->cache.base;
    for (; line && !element; line = vnv_lines_next(heap, line)) {
        const uintptr_t offset = (uintptr_t)address - (uintptr_t)vnv_line_data_(line);
        if (offset >= line->size || vnv_line_type(line) != VNV_CHUNK_TYPE)
            continue;
        *size = element_size_of_chunk(heap, line);
        element = *size ? vnv_line_data_(line) + (offset - (offset % *size)) : NULL;
    }
    vnv_leave(heap);
    return element;
}

void vnv_stay_in_element_(const void *element, size_t size, const volatile void *address,
                          size_t used)
{
    const uintptr_t offset = (uintptr_t)address - (uintptr_t)element;
    if (offset > size || used > size - offset)
        vnv_fault_(heap_that_caches(element), VNV_ERR_RANGE);
}
