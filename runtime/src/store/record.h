/* The checkpoint record, which holds the map root and the note of a checkpoint.
 *
 * There is one place for a record on each side. A checkpoint goes like this, and a power loss at
 * any byte leaves one whole record that is known to be the last:
 *
 *                             this side    other side    a power loss gives
 *     before                  number n     retired       n
 *     write the new record    number n     torn          n
 *     sync                    number n     n + 1         n + 1
 *     retire the old one      retired      n + 1         n + 1
 *
 * The old record must be retired before any other write. The homes that it leads to are about to
 * be reused, so it must never be fallen back on, not even if the new one decays. */
#ifndef VNV_STORE_RECORD_H
#define VNV_STORE_RECORD_H

#include "device.h"

#define VNV_RECORD_AT 32U
#define VNV_RECORD_SIZE 41U

/* A record's state, which is its first byte. */
#define VNV_RECORD_RETIRED 0x00U
#define VNV_RECORD_WHOLE 0xA5U
#define VNV_RECORD_INTERRUPTED 0x5AU

/* The store's `checkpoint`. Retiring the old record is left pending. */
void vnv_record_write(vnv_heap *heap, const vnv_note *note);

/* The store's `find_checkpoint`. */
void vnv_record_find(vnv_heap *heap, uint32_t id, vnv_note *note);

/* After vnv_record_find(): a power loss may have left the other record standing. */
void vnv_record_retire_the_other(vnv_heap *heap);

void vnv_record_retire_both(vnv_heap *heap);

/* For storage without a label: true if a record, retired or not, lies where some heap would have
 * one. Every size of a half is tried up to 1 MiB; above that, this device's and the powers
 * of two. */
bool vnv_record_search(vnv_heap *heap);

#endif
