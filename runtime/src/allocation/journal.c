/* Staging, publishing and applying the journal's words. */
#include "journal.h"

void vnv_journal_apply(vnv_heap *heap)
{
    for (unsigned i = 0; i < heap->published && !heap->failure; i++) {
        vnv_store_safe_point(heap);
        vnv_store(heap)->write(heap, heap->journal[i].address, heap->journal[i].value, 4);
    }
    if (!heap->failure)
        heap->published = 0;
}

void vnv_journal_stage(vnv_heap *heap, uint32_t address, uint32_t value)
{
    vnv_journal_apply(heap);
    /* Checked now, since a published word must be one that a single step can apply. */
    if (address % 4 || !vnv_store_contains(heap, address, 4))
        vnv_fail(heap, VNV_ERR_DAMAGED);
    if (heap->failure)
        return;
    VNV_ASSERT(heap->staged < VNV_JOURNAL_WORDS_);
    heap->journal[heap->staged].address = address;
    vnv_put32(heap->journal[heap->staged++].value, value);
}

bool vnv_journal_publish(vnv_heap *heap)
{
    if (!heap->failure) {
        VNV_ASSERT(!heap->published);
        heap->published = heap->staged;
    }
    heap->staged = 0;
    return !heap->failure;
}
