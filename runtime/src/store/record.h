/* The checkpoint record, which names the map's root and the log that goes with it.
 *
 * There is one place for a record in each half. A new one is written beside the last, and then the
 * last is retired: the homes that it owned are about to be reused, so it must never be fallen back
 * on, not even if the new one decays. */
#ifndef VNV_STORE_RECORD_H
#define VNV_STORE_RECORD_H

#include "store.h"

#define VNV_RECORD_AT 32U
#define VNV_RECORD_SIZE 41U

/* The first byte of a record. */
#define VNV_MARK_RETIRED 0x00U
#define VNV_MARK_WHOLE 0xA5U
#define VNV_MARK_INTERRUPTED 0x5AU /* made inside a write guard or an atomic block */

/* Makes the working state, with the log as written, the checkpoint. Retiring the last record is
 * left owed. */
void vnv_record_write(vnv_heap *heap, uint8_t mark);

/* Reads the record on one side. False if it is retired, torn or damaged. */
bool vnv_record_read(vnv_heap *heap, unsigned side, uint8_t record[VNV_RECORD_SIZE]);

static inline uint32_t vnv_record_sequence(const uint8_t *record)
{
    return vnv_get32(record + 1);
}

/* Puts the heap in the state of a record, as it was before its log. */
void vnv_record_adopt(vnv_heap *heap, unsigned side, const uint8_t *record);

/* Adopts the last checkpoint, and tells its mark. True if the other record is not retired. */
bool vnv_record_adopt_last(vnv_heap *heap, uint8_t *mark);

/* For storage without a label: true if a record, retired or not, lies where some heap would have
 * one. Every size of a half is tried up to 1 MiB; above that, this device's and the powers of two.
 */
bool vnv_record_search(vnv_heap *heap);

static inline void vnv_record_owe_retirement(vnv_heap *heap)
{
    vnv_device_owe(heap, vnv_store_home(heap, !heap->store.side, VNV_RECORD_AT), VNV_MARK_RETIRED);
}

#endif
