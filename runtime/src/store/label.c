/* Telling a heap from blank, foreign and damaged storage; the two ends of a format; an upgrade. */
#include "label.h"
#include "../base/crc.h"
#include "map.h"
#include "record.h"

/* The head of the device is the label and the intent, which are read together. */
enum { MAGIC = 0, VERSION = 4, HALF_SIZE = 8, LABEL_CRC = 12, LABEL_SIZE = 16 };
enum { SEAL = 16, INTENT = 21, INTENT_SIZE = 8, HEAD_SIZE = 32 };

#define MAGIC_WORD (UINT32_C(0x48766E00) | VNV_FIRST_BYTE) /* "vnvH" */

/* The version, the width of handles, and in the top byte the features, of which none is known. */
#define VERSION_WORD(version) ((version) | (uint32_t)VNV_HANDLE_BITS_ << 16)

/* A format writes this one byte at a time. So a cut leaves blank storage but for a prefix of it and
 * one torn byte, and that cannot be taken for someone else's data. */
static const uint8_t intent[INTENT_SIZE] = {0xF3, 'f', 'o', 'r', 'm', 'a', 't', 0x8C};

/* Returns how many bytes of the intent are there, from its start. */
static size_t read_head(vnv_heap *heap, uint8_t head[HEAD_SIZE])
{
    size_t count = 0;
    memset(head, 0, HEAD_SIZE);
    vnv_device_read(heap, 0, head, HEAD_SIZE);
    while (count < INTENT_SIZE && head[INTENT + count] == intent[count])
        count++;
    return count;
}

/* ---- Probing ------------------------------------------------------------------------------- */

/* Whether every byte of the device is `fill`, but for the first `excused` bytes of the intent. */
static bool is_blank(vnv_heap *heap, vnv_scratch scratch, uint8_t fill, size_t excused)
{
    const uint32_t size = heap->store.storage.size;
    const uint32_t step = vnv_min((uint32_t)scratch.size, VNV_PAGE_SIZE);
    for (uint32_t at = 0; at < size && !heap->failure;) {
        const size_t part = (size_t)vnv_min(size - at, step);
        vnv_store_safe_point(heap);
        vnv_device_read(heap, at, scratch.bytes, part);
        for (size_t i = 0; i < part; i++, at++)
            if (scratch.bytes[i] != fill && (at < INTENT || at >= INTENT + excused))
                return false;
    }
    return true;
}

static bool label_matches_crc(const uint8_t *head)
{
    return vnv_get32(head + LABEL_CRC) == vnv_crc(0, head, LABEL_CRC);
}

/* For storage that is not blank and lacks the magic. Overwrites that in `head`. */
static bool shows_trace_of_heap(vnv_heap *heap, uint8_t *head)
{
    vnv_put32(head + MAGIC, MAGIC_WORD);
    return label_matches_crc(head) || vnv_record_search(heap);
}

/* The CRC of the fields that an upgrade leaves alone. */
static uint32_t seal_of(const uint8_t *head)
{
    return vnv_crc(0, head + VERSION + 1, LABEL_CRC - (VERSION + 1));
}

static vnv_status check_fields(vnv_heap *heap, const uint8_t *head)
{
    const uint32_t half_size = vnv_get32(head + HALF_SIZE);
    uint32_t version = vnv_get32(head + VERSION);
    if (label_matches_crc(head))
        heap->store.fram.version = (uint8_t)version;
    else if (vnv_get32(head + SEAL) == seal_of(head))
        version = (version & ~UINT32_C(0xFF)) | 2;
    else
        return VNV_ERR_DAMAGED;
    if (version != VERSION_WORD(1) && version != VERSION_WORD(2))
        return VNV_ERR_VERSION;
    const bool fits =
        half_size >= VNV_MIN_STORAGE_SIZE / 2 && half_size <= heap->store.storage.size / 2;
    return fits && half_size % VNV_CELL_SIZE == 0 ? VNV_OK : VNV_ERR_DAMAGED;
}

vnv_contents vnv_label_probe(vnv_heap *heap, vnv_scratch scratch)
{
    uint8_t head[HEAD_SIZE];
    const size_t intended = read_head(heap, head);
    if (intended == INTENT_SIZE || heap->failure)
        return VNV_NO_HEAP;
    const bool has_magic = vnv_get32(head + MAGIC) == MAGIC_WORD;
    vnv_status status = check_fields(heap, head);
    if (has_magic && status == VNV_OK) {
        vnv_map_lay_out(heap, vnv_get32(head + HALF_SIZE));
        /* If its second half is zeros, no more than half of the intent can be there. */
        heap->store.fram.may_have_intent = vnv_get32(head + INTENT + (INTENT_SIZE / 2)) != 0;
        return VNV_HEAP;
    }
    if (scratch.size) {
        const uint32_t first_reading = vnv_crc(0, head, sizeof head);
        if (!has_magic) {
            if (vnv_is_idle_level(head[0]) && is_blank(heap, scratch, head[0], intended + 1))
                status = VNV_OK;
            else
                status = shows_trace_of_heap(heap, head) ? VNV_ERR_DAMAGED : VNV_ERR_FOREIGN;
        }
        /* A device that was slow to wake, or has stopped answering, now reads differently. */
        read_head(heap, head);
        vnv_fail(heap, vnv_crc(0, head, sizeof head) == first_reading ? status : VNV_ERR_IO);
    }
    return intended ? VNV_NO_HEAP : VNV_SEEMS_BLANK;
}

/* ---- Formatting ---------------------------------------------------------------------------- */

static void write_intent_byte(vnv_heap *heap, size_t index, uint8_t value)
{
    vnv_device_write(heap, (uint32_t)(INTENT + index), &value, 1);
    vnv_device_sync(heap);
}

/* Each byte is read back before the next is written. So a device that does not answer gets only
 * the first, on which neither a heap nor blankness depends. */
static void write_intent(vnv_heap *heap, size_t count)
{
    uint8_t head[HEAD_SIZE];
    for (size_t index = read_head(heap, head); index < count; index++) {
        write_intent_byte(heap, index, intent[index]);
        if (read_head(heap, head) <= index)
            vnv_fail(heap, VNV_ERR_IO);
    }
}

/* A silent device reads as blank, and may hold a heap. Once it has shown that it answers, by giving
 * back a byte that was written, it is therefore probed again. */
static void prove_blank(vnv_heap *heap, vnv_scratch scratch)
{
    write_intent(heap, 1);
    if (vnv_label_probe(heap, scratch) != VNV_NO_HEAP)
        vnv_fail(heap, VNV_ERR_IO);
}

static void write_label(vnv_heap *heap)
{
    uint8_t label[LABEL_SIZE];
    vnv_put32(label + MAGIC, MAGIC_WORD);
    vnv_put32(label + VERSION, VERSION_WORD(1) + heap->is_format_2);
    vnv_put32(label + HALF_SIZE, heap->store.end);
    vnv_put32(label + LABEL_CRC, vnv_crc(0, label, LABEL_CRC));
    vnv_device_write(heap, 0, label, sizeof label);
}

void vnv_label_begin_format(vnv_heap *heap, vnv_contents found, vnv_scratch scratch)
{
    if (found == VNV_SEEMS_BLANK)
        prove_blank(heap, scratch);
    write_intent(heap, INTENT_SIZE);
    write_label(heap);
    /* If a bit of the intent flips later, an old record must not make this look like a heap. */
    vnv_record_retire_both(heap);
}

void vnv_label_end_format(vnv_heap *heap)
{
    const uint8_t zeros[INTENT_SIZE] = {0};
    vnv_device_write(heap, INTENT, zeros, sizeof zeros);
    vnv_device_sync(heap);
}

/* Only bytes that match are written, so that a torn one cannot complete the intent. */
void vnv_label_clear_intent(vnv_heap *heap)
{
    uint8_t head[HEAD_SIZE];
    unsigned matching = 0;
    if (!heap->store.fram.may_have_intent)
        return;
    heap->store.fram.may_have_intent = false;
    read_head(heap, head);
    for (size_t index = 0; index < INTENT_SIZE; index++)
        if (head[INTENT + index] == intent[index] && ++matching > INTENT_SIZE / 2)
            write_intent_byte(heap, index, 0);
}

/* ---- Upgrading ----------------------------------------------------------------------------- */

static void write_field(vnv_heap *heap, const uint8_t *head, unsigned at, size_t size)
{
    vnv_device_write(heap, at, head + at, size);
    vnv_device_sync(heap);
}

/* The seal is written only while the label is whole, and the label only while the seal is. */
void vnv_label_upgrade(vnv_heap *heap)
{
    uint8_t head[HEAD_SIZE];
    if (heap->store.fram.version == 2)
        return;
    vnv_store_safe_point(heap);
    vnv_device_write_pending(heap);
    read_head(heap, head);
    const bool is_whole = label_matches_crc(head);
    if (!is_whole && vnv_get32(head + SEAL) != seal_of(head))
        vnv_fail(heap, VNV_ERR_IO); /* one of the two held when the heap was opened */

    if (!is_whole || head[VERSION] != 2) {
        vnv_put32(head + SEAL, seal_of(head));
        if (is_whole)
            write_field(heap, head, SEAL, 4);
        head[VERSION] = 2;
        vnv_put32(head + LABEL_CRC, vnv_crc(0, head, LABEL_CRC));
        write_field(heap, head, VERSION, 1);
        write_field(heap, head, LABEL_CRC, 4);
        vnv_put32(head + SEAL, 0);
        write_field(heap, head, SEAL, 4);
    }
    if (!heap->failure)
        heap->store.fram.version = 2;
}
