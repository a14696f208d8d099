/* Under AddressSanitizer: the parts of the cache that are lent to the program, by a guard or a
 * short pin. While there is a loan, the rest of the cache is poisoned between calls, so that an
 * access beside the loan is reported. In other builds none of this exists. */
#ifndef VNV_CACHE_LOANS_H
#define VNV_CACHE_LOANS_H

#include "lines.h"

#if VNV_POISONS

/* `owner` is the offset in the line of the element that the range belongs to, or 0 in an object.
 * A size of 0 lends the whole line. */
void vnv_loan_begin(const vnv_heap *heap, const vnv_line_ *line, size_t owner, size_t offset,
                    size_t size, unsigned mode);
void vnv_loan_end(const vnv_heap *heap, const vnv_line_ *line, size_t owner, unsigned mode);

/* Poisons all but the loans. For when control goes back to the program. */
void vnv_loans_fence(const vnv_heap *heap);

/* Undoes that, for the runtime's own work. False if there was no fence. */
bool vnv_loans_unfence(const vnv_heap *heap);

/* Drops every loan, and unpoisons the whole cache. */
void vnv_loans_forget(const vnv_heap *heap);

#else

#define vnv_loan_begin(heap, line, owner, offset, size, mode) ((void)0)
#define vnv_loan_end(heap, line, owner, mode) ((void)0)
#define vnv_loans_fence(heap) ((void)0)
#define vnv_loans_forget(heap) ((void)0)

static inline bool vnv_loans_unfence(const vnv_heap *heap)
{
    (void)heap;
    return false;
}

#endif

#endif
