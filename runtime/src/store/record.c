/* Writing, finding and retiring checkpoint records. */
#include "record.h"
#include "../base/crc.h"
#include "map.h"

enum { STATE = 0, SEQUENCE = 1, MAP_ROOT = 5, NOTE = 13, RECORD_CRC = 37 };

_Static_assert(NOTE + (4 * VNV_NOTE_WORDS) == RECORD_CRC, "the note is part of the format");
_Static_assert(VNV_CHECKPOINT_OVERHEAD == VNV_RECORD_SIZE + 2,
               "a record, one byte to retire the last, and one that may have been pending");

static uint32_t record_at(const vnv_heap *heap, unsigned side)
{
    return vnv_home(heap, side, VNV_RECORD_AT);
}

static bool record_matches_crc(const uint8_t *record)
{
    return vnv_get32(record + RECORD_CRC) == vnv_crc(0, record, RECORD_CRC);
}

/* The CRC tells records apart. Bit 0 says on which side to look, and bit 1 keeps an ID from 0. */
static uint32_t id_of(const uint8_t *record, unsigned side)
{
    return (vnv_get32(record + RECORD_CRC) & ~UINT32_C(1)) | 2 | side;
}

static void go_by(vnv_heap *heap, const uint8_t *record, unsigned side)
{
    struct vnv_fram_ *fram = &heap->store.fram;
    heap->store.checkpoint_id = id_of(record, side);
    fram->side = (uint8_t)side;
    fram->sequence = vnv_get32(record + SEQUENCE);
    memcpy(fram->committed_root, record + MAP_ROOT, VNV_MAP_ROOT_SIZE_);
    memcpy(fram->working_root, record + MAP_ROOT, VNV_MAP_ROOT_SIZE_);
}

static void retire_later(vnv_heap *heap, unsigned side)
{
    vnv_device_set_pending(heap, record_at(heap, side), VNV_RECORD_RETIRED);
}

void vnv_record_write(vnv_heap *heap, const vnv_note *note)
{
    struct vnv_fram_ *fram = &heap->store.fram;
    const unsigned side = !fram->side;
    uint8_t record[VNV_RECORD_SIZE];
    VNV_ASSERT(heap->failure || !fram->pending_at);
    record[STATE] = note->is_interrupted ? VNV_RECORD_INTERRUPTED : VNV_RECORD_WHOLE;
    vnv_put32(record + SEQUENCE, fram->sequence + 1);
    memcpy(record + MAP_ROOT, fram->working_root, VNV_MAP_ROOT_SIZE_);
    for (size_t i = 0; i < VNV_NOTE_WORDS; i++)
        vnv_put32(record + NOTE + (4 * i), note->words[i]);
    vnv_put32(record + RECORD_CRC, vnv_crc(0, record, RECORD_CRC));

    /* The place may hold the retired record of a checkpoint that failed. That has the new sequence
     * number, and would be valid again if a torn write changed only its state. Unless the place is
     * known to hold an older record, the state therefore goes last, in a write of its own. */
    if (!fram->other_is_older)
        vnv_device_write(heap, record_at(heap, side) + 1, record + 1, sizeof record - 1);
    vnv_device_sync(heap);
    if (heap->failure)
        return;
    vnv_device_write(heap, record_at(heap, side), record, fram->other_is_older ? sizeof record : 1);
    vnv_device_sync(heap);
    fram->other_is_older = !heap->failure;
    if (!heap->failure)
        go_by(heap, record, side);
    /* After an error this retires the new record, which may have landed all the same. */
    retire_later(heap, !fram->side);
}

/* False if the record is retired, torn or damaged. */
static bool read_record(vnv_heap *heap, unsigned side, uint8_t record[VNV_RECORD_SIZE])
{
    record[STATE] = VNV_RECORD_RETIRED;
    vnv_device_read(heap, record_at(heap, side), record, VNV_RECORD_SIZE);
    return !heap->failure && record[STATE] != VNV_RECORD_RETIRED && record_matches_crc(record);
}

static void adopt(vnv_heap *heap, const uint8_t *record, unsigned side, vnv_note *note)
{
    go_by(heap, record, side);
    heap->store.fram.other_is_older = false;
    for (size_t i = 0; i < VNV_NOTE_WORDS; i++)
        note->words[i] = vnv_get32(record + NOTE + (4 * i));
    note->is_interrupted = record[STATE] != VNV_RECORD_WHOLE;
}

void vnv_record_find(vnv_heap *heap, uint32_t id, vnv_note *note)
{
    struct vnv_fram_ *fram = &heap->store.fram;
    uint8_t record[VNV_RECORD_SIZE];
    bool found = false;
    fram->other_may_stand = true;
    for (unsigned side = 0; side < 2; side++) {
        if (id != VNV_LAST_CHECKPOINT && side != (id & 1))
            continue;
        const bool is_valid = read_record(heap, side, record);
        if (record[STATE] == VNV_RECORD_RETIRED)
            fram->other_may_stand = false;
        if (!is_valid || (id != VNV_LAST_CHECKPOINT && id != id_of(record, side)))
            continue;
        /* Of two valid records, the second is the last only if it is the first one's successor. */
        if (!found || vnv_get32(record + SEQUENCE) == fram->sequence + 1)
            adopt(heap, record, side, note);
        found = true;
    }
    if (!found)
        vnv_fail(heap, VNV_ERR_DAMAGED);
}

void vnv_record_retire_the_other(vnv_heap *heap)
{
    if (!heap->store.fram.other_may_stand)
        return;
    /* A process that was killed may not have synced the record that is left to stand alone. */
    vnv_device_sync(heap);
    retire_later(heap, !heap->store.fram.side);
}

void vnv_record_retire_both(vnv_heap *heap)
{
    for (unsigned side = 0; side < 2; side++) {
        retire_later(heap, side);
        vnv_device_write_pending(heap);
    }
}

/* Retiring a record changes only its state, so the CRC still holds with one of the other two. */
static bool lies_in_half_at(vnv_heap *heap, uint32_t start)
{
    uint8_t record[VNV_RECORD_SIZE];
    vnv_store_safe_point(heap);
    vnv_device_read(heap, start + VNV_RECORD_AT, record, sizeof record);
    record[STATE] = VNV_RECORD_WHOLE;
    if (heap->failure || record_matches_crc(record))
        return true;
    record[STATE] = VNV_RECORD_INTERRUPTED;
    return record_matches_crc(record);
}

bool vnv_record_search(vnv_heap *heap)
{
    const uint32_t last = vnv_min(heap->store.storage.size - VNV_MAP_AT, INT32_MAX);
    const uint32_t mebibyte = UINT32_C(1) << 20;
    for (uint32_t start = 0; start <= last; start += start < mebibyte ? VNV_CELL_SIZE : start)
        if (lies_in_half_at(heap, start))
            return true;
    return lies_in_half_at(heap, heap->store.end);
}
