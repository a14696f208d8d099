#include "record.h"

enum { SEQUENCE = 1, ROOT = 5, TOP = 13, SLOTS = 17, FREE_SLOT = 21, LIMBO = 25 };
enum { LOG_SIZE = 29, LOG_CRC = 33, RECORD_CRC = 37 };

void vnv_record_write(vnv_heap *heap, uint8_t mark)
{
    struct vnv_store_ *store = &heap->store;
    uint8_t record[VNV_RECORD_SIZE];
    record[0] = mark;
    vnv_put32(record + SEQUENCE, store->sequence + 1);
    memcpy(record + ROOT, store->working, VNV_MAP_ROOT_SIZE_);
    vnv_put32(record + TOP, heap->space.top);
    vnv_put32(record + SLOTS, heap->space.slots);
    vnv_put32(record + FREE_SLOT, heap->space.free_slot);
    vnv_put32(record + LIMBO, heap->space.limbo);
    vnv_put32(record + LOG_SIZE, heap->log.size);
    vnv_put32(record + LOG_CRC, heap->log.crc);
    vnv_put32(record + RECORD_CRC, vnv_crc(0, record, RECORD_CRC));

    /* A record whose checkpoint failed may lie there, only a mark away from being valid and the
     * newest. So where that is not ruled out, the mark goes last. */
    const uint32_t at = vnv_store_home(heap, !store->side, VNV_RECORD_AT);
    if (!store->other_is_older)
        vnv_device_write(heap, at + 1, record + 1, sizeof record - 1);
    vnv_device_sync(heap);
    if (heap->failure)
        return;
    vnv_device_write(heap, at, record, store->other_is_older ? sizeof record : 1);
    vnv_device_sync(heap);
    store->other_is_older = !heap->failure;
    if (!heap->failure) {
        store->side = !store->side;
        store->sequence++;
        memcpy(store->committed, store->working, VNV_MAP_ROOT_SIZE_);
    }
    /* After an error this retires the new record, which may have landed all the same. */
    vnv_record_owe_retirement(heap);
}

static bool matches_crc(const uint8_t *record)
{
    return vnv_get32(record + RECORD_CRC) == vnv_crc(0, record, RECORD_CRC);
}

bool vnv_record_read(vnv_heap *heap, unsigned side, uint8_t record[VNV_RECORD_SIZE])
{
    vnv_device_read(heap, vnv_store_home(heap, side, VNV_RECORD_AT), record, VNV_RECORD_SIZE);
    return !heap->failure && record[0] != VNV_MARK_RETIRED && matches_crc(record);
}

/* Retiring a record changes only its mark, so the CRC still holds for one of the two. */
static bool lies_in_half_at(vnv_heap *heap, uint32_t start)
{
    uint8_t record[VNV_RECORD_SIZE];
    vnv_store_safe_point(heap);
    vnv_device_read(heap, start + VNV_RECORD_AT, record, sizeof record);
    record[0] = VNV_MARK_WHOLE;
    if (heap->failure || matches_crc(record))
        return true;
    record[0] = VNV_MARK_INTERRUPTED;
    return matches_crc(record);
}

bool vnv_record_search(vnv_heap *heap)
{
    const uint32_t last = vnv_min(heap->store.storage.size - VNV_MAP_AT, INT32_MAX);
    for (uint32_t start = 0; start <= last; start += start >> 20 ? start : VNV_CHUNK_SIZE)
        if (lies_in_half_at(heap, start))
            return true;
    return lies_in_half_at(heap, heap->store.half);
}

void vnv_record_adopt(vnv_heap *heap, unsigned side, const uint8_t *record)
{
    struct vnv_store_ *store = &heap->store;
    struct vnv_space_ *space = &heap->space;
    store->side = side != 0;
    store->other_is_older = false;
    store->sequence = vnv_record_sequence(record);
    memcpy(store->committed, record + ROOT, VNV_MAP_ROOT_SIZE_);
    memcpy(store->working, record + ROOT, VNV_MAP_ROOT_SIZE_);
    space->top = vnv_get32(record + TOP);
    space->slots = vnv_get32(record + SLOTS);
    space->free_slot = vnv_get32(record + FREE_SLOT);
    space->limbo = vnv_get32(record + LIMBO);
    heap->log.size = vnv_get32(record + LOG_SIZE);
    heap->log.crc = vnv_get32(record + LOG_CRC);
    if (space->slots >> store->id_bits || !vnv_store_contains(heap, space->top, space->slots * 8))
        vnv_fail(heap, VNV_ERR_DAMAGED);
}

bool vnv_record_adopt_last(vnv_heap *heap, uint8_t *mark)
{
    uint8_t record[VNV_RECORD_SIZE];
    unsigned found = 0;
    unsigned marked = 0;
    for (unsigned side = 0; side < 2; side++) {
        const bool is_valid = vnv_record_read(heap, side, record);
        marked += !heap->failure && record[0] != VNV_MARK_RETIRED;
        if (!is_valid)
            continue;
        if (found++ && vnv_record_sequence(record) != heap->store.sequence + 1)
            continue;
        vnv_record_adopt(heap, side, record);
        *mark = record[0];
    }
    if (!found)
        vnv_fail(heap, VNV_ERR_DAMAGED);
    return marked == 2;
}
