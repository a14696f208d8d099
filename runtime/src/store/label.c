#include "label.h"
#include "record.h"
#include "watch.h"

enum { MAGIC = 0, VERSION = 4, HALF = 8, LABEL_CRC = 12, LABEL_SIZE = 16 };
enum { INTENT = 21, INTENT_SIZE = 8, HEAD_SIZE = 32 };

#define MAGIC_WORD (UINT32_C(0x48766E00) | VNV_FIRST_BYTE) /* "vnvH" */
#define VERSION_WORD (VNV_FORMAT_VERSION | (uint32_t)VNV_HANDLE_BITS_ << 16)

/* A format starts by writing this one byte at a time. So a cut leaves blank storage but for a
 * prefix of it and one torn byte, and that cannot be taken for someone else's data. */
static const uint8_t intent[INTENT_SIZE] = {0xF3, 'f', 'o', 'r', 'm', 'a', 't', 0x8C};

/* Returns how much of the intent is there. */
static size_t read_head(vnv_heap *heap, uint8_t head[HEAD_SIZE])
{
    size_t count = 0;
    vnv_device_read(heap, 0, memset(head, 0, HEAD_SIZE), HEAD_SIZE);
    while (count < INTENT_SIZE && head[INTENT + count] == intent[count])
        count++;
    return count;
}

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

static bool is_blank(vnv_heap *heap, uint8_t fill, size_t excused)
{
    uint8_t *bytes = (uint8_t *)heap->cache.base;
    const uint32_t size = heap->store.storage.size;
    for (uint32_t at = 0; at < size && !heap->failure;) {
        const uint32_t part = vnv_min(size - at, vnv_min(heap->cache.end, 32) * 8);
        vnv_store_safe_point(heap);
        vnv_device_read(heap, at, bytes, (size_t)part);
        for (uint32_t i = 0; i < part; i++, at++)
            if (bytes[i] != fill && at - INTENT >= excused)
                return false;
    }
    return true;
}

static bool label_matches_crc(const uint8_t *head)
{
    return vnv_get32(head + LABEL_CRC) == vnv_crc(0, head, LABEL_CRC);
}

/* VNV_OK if the storage is blank. */
static vnv_status check_without_magic(vnv_heap *heap, uint8_t *head, size_t excused)
{
    if (vnv_is_idle_level(head[0]) && is_blank(heap, head[0], excused))
        return VNV_OK;
    vnv_put32(head + MAGIC, MAGIC_WORD);
    return label_matches_crc(head) || vnv_record_search(heap) ? VNV_ERR_DAMAGED : VNV_ERR_FOREIGN;
}

static vnv_status check_fields(const vnv_heap *heap, const uint8_t *head)
{
    const uint32_t half = vnv_get32(head + HALF);
    if (!label_matches_crc(head))
        return VNV_ERR_DAMAGED;
    if (vnv_get32(head + VERSION) != VERSION_WORD)
        return VNV_ERR_VERSION;
    const bool fits = half >= VNV_MIN_STORAGE_SIZE / 2 && half <= heap->store.storage.size / 2;
    return fits && half % VNV_CHUNK_SIZE == 0 ? VNV_OK : VNV_ERR_DAMAGED;
}

vnv_label vnv_label_read(vnv_heap *heap)
{
    uint8_t head[HEAD_SIZE];
    const size_t written = read_head(heap, head);
    if (written == INTENT_SIZE || heap->failure)
        return VNV_NO_HEAP;
    const bool has_magic = vnv_get32(head + MAGIC) == MAGIC_WORD;
    vnv_status status = check_fields(heap, head);
    if (has_magic && status == VNV_OK) {
        vnv_label_set_geometry(heap, vnv_get32(head + HALF));
        return vnv_get32(head + INTENT + (INTENT_SIZE / 2)) ? VNV_HEAP_AND_INTENT : VNV_HEAP;
    }
    if (heap->cache.base) {
        const uint32_t first_reading = vnv_crc(0, head, sizeof head);
        if (!has_magic)
            status = check_without_magic(heap, head, written + 1);
        /* A device that was slow to wake, or has stopped answering, now tells another story. */
        read_head(heap, head);
        vnv_fail(heap, vnv_crc(0, head, sizeof head) == first_reading ? status : VNV_ERR_IO);
    }
    return written ? VNV_NO_HEAP : VNV_NO_SIGN_OF_LIFE;
}

void vnv_label_prove_blank(vnv_heap *heap)
{
    write_intent(heap, 1);
    if (vnv_label_read(heap) != VNV_NO_HEAP)
        vnv_fail(heap, VNV_ERR_IO);
}

/* Only bytes that match are written, so that a torn one cannot complete the intent. */
void vnv_label_clear_intent(vnv_heap *heap)
{
    uint8_t head[HEAD_SIZE];
    unsigned matching = 0;
    read_head(heap, head);
    for (size_t index = 0; index < INTENT_SIZE; index++)
        if (head[INTENT + index] == intent[index] && ++matching > INTENT_SIZE / 2)
            write_intent_byte(heap, index, 0);
}

void vnv_label_begin_format(vnv_heap *heap)
{
    uint8_t label[LABEL_SIZE];
    write_intent(heap, INTENT_SIZE);
    vnv_put32(label + MAGIC, MAGIC_WORD);
    vnv_put32(label + VERSION, VERSION_WORD);
    vnv_put32(label + HALF, heap->store.half);
    vnv_put32(label + LABEL_CRC, vnv_crc(0, label, LABEL_CRC));
    vnv_device_write(heap, 0, label, sizeof label);

    /* Should the intent decay, an old record must not pass off what is left as a heap. */
    for (unsigned side = 0; side < 2; side++) {
        heap->store.side = !heap->store.side;
        vnv_record_owe_retirement(heap);
        vnv_device_pay(heap);
    }
}

void vnv_label_end_format(vnv_heap *heap)
{
    const uint8_t zeros[INTENT_SIZE] = {0};
    vnv_device_write(heap, INTENT, zeros, sizeof zeros);
    vnv_device_sync(heap);
}
