/* Writing the log, and checking and replaying it. */
#include "log.h"
#include "../base/crc.h"

void vnv_log_locate(vnv_heap *heap)
{
    const uint32_t block = vnv_read_word(heap, vnv_anchor(heap, VNV_ANCHOR_LOG));
    const uint32_t size = vnv_block_size(heap, block);
    heap->log.address = vnv_round_up(block, VNV_STORE_ALIGNMENT);
    heap->log.capacity = size - VNV_STORE_ALIGNMENT;
    if (size < VNV_STORE_ALIGNMENT || heap->log.size > heap->log.capacity)
        vnv_fail(heap, VNV_ERR_DAMAGED);
}

void vnv_log_begin(vnv_heap *heap)
{
    vnv_store(heap)->begin_log(heap);
    heap->log.size = 0;
    heap->log.crc = 0;
}

void vnv_log_put(vnv_heap *heap, const void *src, size_t size)
{
    struct vnv_log_ *log = &heap->log;
    if (size > log->capacity - log->size)
        vnv_fail(heap, VNV_ERR_CONFIG);
    const uint32_t address = log->address + log->size;
    log->crc = vnv_crc(log->crc, src, size);
    log->size += (uint32_t)size;
    vnv_store(heap)->append_log(heap, address, src, size);
}

void vnv_log_append(vnv_heap *heap, uint32_t target, const void *src, size_t size)
{
    uint8_t header[VNV_RANGE_OVERHEAD];
    vnv_log_header(header, target, size);
    vnv_log_put(heap, header, sizeof header);
    vnv_log_put(heap, src, size);
}

void vnv_log_read(vnv_heap *heap, uint32_t position, void *dst, size_t size)
{
    if (position + size > heap->log.size)
        vnv_fail(heap, VNV_ERR_DAMAGED);
    vnv_store_safe_point(heap);
    vnv_store(heap)->read_log(heap, heap->log.address + position, dst, size);
}

vnv_log_entry vnv_log_entry_at(vnv_heap *heap, uint32_t position)
{
    uint8_t header[VNV_RANGE_OVERHEAD] = {0};
    vnv_log_read(heap, position, header, sizeof header);
    return (vnv_log_entry){vnv_get32(header), header[4] | (uint32_t)header[5] << 8};
}

static bool is_address(uint32_t target)
{
    return target > VNV_TARGET_PIN && !(target & VNV_TARGET_OBJECT);
}

void vnv_log_check(vnv_heap *heap)
{
    uint8_t bytes[VNV_STORE_ALIGNMENT] = {0};
    uint32_t crc = 0;
    for (uint32_t position = 0; position < heap->log.size && !heap->failure;) {
        const vnv_log_entry entry = vnv_log_entry_at(heap, position);
        if (is_address(entry.target) && !vnv_store_contains(heap, entry.target, entry.size))
            vnv_fail(heap, VNV_ERR_DAMAGED);
        vnv_log_header(bytes, entry.target, (size_t)entry.size);
        crc = vnv_crc(crc, bytes, VNV_RANGE_OVERHEAD);
        position += VNV_RANGE_OVERHEAD;
        for (const uint32_t end = position + entry.size; position < end && !heap->failure;) {
            const size_t part = (size_t)vnv_min(end - position, sizeof bytes);
            vnv_log_read(heap, position, bytes, part);
            crc = vnv_crc(crc, bytes, part);
            position += (uint32_t)part;
        }
    }
    if (crc != heap->log.crc)
        vnv_fail(heap, VNV_ERR_DAMAGED);
}

/* Where the bytes of a log entry go, or 0 to skip them. An object whose table entry or block is
 * damaged is skipped too. That is reported when the object is used, since by now it is too late to
 * refuse the image without having written to it. */
static uint32_t destination(vnv_heap *heap, vnv_log_entry entry)
{
    if (!(entry.target & VNV_TARGET_OBJECT))
        return is_address(entry.target) ? entry.target : 0;
    const uint32_t id = (entry.target & ~VNV_TARGET_OBJECT) >> 12;
    const uint32_t offset = (entry.target & 0xFF) << (entry.target >> 8 & 15);
    const uint32_t block = vnv_table_entry(heap, id).block;
    const bool is_inside = offset + entry.size <= vnv_block_size(heap, block);
    return !vnv_catch(heap, VNV_ERR_DAMAGED) && is_inside ? block + offset : 0;
}

void vnv_log_replay(vnv_heap *heap)
{
    uint8_t bytes[VNV_STORE_ALIGNMENT];
    for (uint32_t position = 0; position < heap->log.size && !heap->failure;) {
        const vnv_log_entry entry = vnv_log_entry_at(heap, position);
        const uint32_t address = heap->failure ? 0 : destination(heap, entry);
        position += VNV_RANGE_OVERHEAD;
        for (uint32_t done = 0; address && done < entry.size && !heap->failure;) {
            const uint32_t part = vnv_aligned_part(address + done, entry.size - done);
            vnv_log_read(heap, position + done, bytes, (size_t)part);
            vnv_write_bytes(heap, address + done, bytes, part);
            done += part;
        }
        position += entry.size;
    }
}
