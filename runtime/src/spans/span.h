/* Spans: any bytes of an array, a variable or an arena, side by side in the cache under a guard.
 *
 * A span that lies in one chunk pins that chunk. Any other is a copy, in a line of its own:
 *
 *     chunks    | ......xxxx | xxxxxxxxxx | xxx....... |     resident or not
 *     the span         | xxxxxxxxxxxxxxxxx |                 VNV_SPAN_TYPE, keyed by its address
 *
 * A copy that writes is dirty from the start, as an object under a write guard is. While it is
 * open, the chunks have older values of its bytes, so its guard keeps accesses away from them, and
 * a checkpoint logs it last. At its end it is copied to the resident chunks and written back. */
#ifndef VNV_SPANS_SPAN_H
#define VNV_SPANS_SPAN_H

#include "bytes.h"

/* Fills in the guard, whose data is NULL on failure. The bytes exist, and `size` is not 0. Without
 * VNV_GUARD_ in `mode`, it keeps out only what it must. The caller has entered the heap. */
void vnv_span_open(vnv_heap *heap, const vnv_bytes *bytes, uint32_t offset, size_t size,
                   unsigned mode, vnv_guard *guard);

/* Like vnv_pin_keep(). A line cannot be cleaned while it is being written, so one whose other dirty
 * bytes would take much of the dirty limit is cleaned first. */
vnv_line_ *vnv_span_pin(vnv_heap *heap, vnv_line_ *line, const vnv_access *access);

/* Makes the end of an open guard, of any kind, check the stored pointers that it could write. */
void vnv_give_own_end(vnv_guard *guard);

#endif
