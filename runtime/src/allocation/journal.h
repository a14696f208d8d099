/* The journal: changes to several words of the store that take effect together.
 *
 *     staged  --publish-->  published  --the next use of the store-->  applied
 *
 * Staged words are only a list in RAM, which a failure drops. Publishing changes one count, so it
 * happens at one stroke. From then on the words are part of the heap: a persist logs them, and they
 * are applied before anything is read. So bookkeeping has a safe point at every step, and can be
 * taken up again after a device error. */
#ifndef VNV_ALLOCATION_JOURNAL_H
#define VNV_ALLOCATION_JOURNAL_H

#include "../store/store.h"

/* What a persist logs for one word, and for a full journal. */
#define VNV_WORD_COST (VNV_RANGE_OVERHEAD + 4U)
#define VNV_JOURNAL_COST (VNV_JOURNAL_WORDS_ * VNV_WORD_COST)

/* At most VNV_JOURNAL_WORDS_ words can be staged. Reads do not see them until they
 * are published. */
void vnv_journal_stage(vnv_heap *heap, uint32_t address, uint32_t value);

/* False, and the staged words are dropped, if the call has failed. Otherwise the caller changes
 * whatever in RAM belongs to these words before it uses the store again. */
bool vnv_journal_publish(vnv_heap *heap);

/* Writes the published words to the store. If that fails, they stay published. */
void vnv_journal_apply(vnv_heap *heap);

#endif
