/* Choosing a store, and what every kind of store shares. */
#include "store.h"
#include "fram.h"
#include <vnv/internal/description.h>

void vnv_store_attach(vnv_heap *heap, const vnv_storage *storage)
{
    heap->store.storage = *storage;
    heap->store.ops = &vnv_fram_store;
    vnv_store(heap)->lay_out(heap);
}

bool vnv_store_contains(const vnv_heap *heap, uint32_t address, uint32_t size)
{
    return address >= heap->store.start && address <= heap->store.end &&
           size <= heap->store.end - address;
}

void vnv_store_end_watch(vnv_heap *heap)
{
    if (heap->store.watch != VNV_NOT_WATCHED)
        vnv_store(heap)->check_answer(heap);
    heap->store.watch = VNV_NOT_WATCHED;
}

void vnv_store_upgrade(vnv_heap *heap)
{
    const struct vnv_generated_ *generated = heap->schema->generated_;
    if (generated && generated->upgrade)
        generated->upgrade(heap);
}
