/* The elements of a queue, in the slots of its segments. */
#ifndef VNV_CONTAINERS_SLOTS_H
#define VNV_CONTAINERS_SLOTS_H

#include "segments.h"

/* Whether a push at this end would start a segment, and there is no spare. */
bool vnv_slots_need_spare(const vnv_pinned_queue *queue, vnv_end end);

/* The caller has added a spare if one was needed. */
void vnv_slots_push(const vnv_pinned_queue *queue, vnv_end end, const void *value);

/* Copies the element at this end unless `value` is NULL, and pops it if it `removes`. */
void vnv_slots_take(const vnv_pinned_queue *queue, vnv_end end, void *value, bool removes);

void vnv_slots_next(const vnv_pinned_queue *queue, vnv_cursor *cursor, void *value);

/* Also frees all segments but one. */
void vnv_slots_clear(const vnv_pinned_queue *queue);

#endif
