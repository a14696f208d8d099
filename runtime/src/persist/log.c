#include "log.h"

void vnv_log_locate(vnv_heap *heap)
{
    const uint32_t block = vnv_read_word(heap, heap->store.first + VNV_ANCHOR_LOG);
    const uint32_t size = vnv_block_size(heap, block);
    heap->log.address = vnv_round_up(block, VNV_CHUNK_SIZE);
    heap->log.capacity = size - VNV_CHUNK_SIZE;
    if (size < VNV_CHUNK_SIZE || heap->log.size > heap->log.capacity)
        vnv_fail(heap, VNV_ERR_DAMAGED);
}

void vnv_log_begin(vnv_heap *heap)
{
    vnv_device_pay(heap);
    heap->log.size = 0;
    heap->log.crc = 0;
}

void vnv_log_put(vnv_heap *heap, const void *src, size_t size)
{
    struct vnv_log_ *log = &heap->log;
    if (size > log->capacity - log->size)
        vnv_fail(heap, VNV_ERR_CONFIG);
    log->crc = vnv_crc(log->crc, src, size);
    const uint32_t at = vnv_store_home(heap, !heap->store.side, log->address + log->size);
    log->size += (uint32_t)size;
    vnv_device_write(heap, at, src, size);
}

void vnv_log_append(vnv_heap *heap, uint32_t target, const void *src, size_t size)
{
    uint8_t header[8];
    vnv_log_header(header, target, size);
    vnv_log_put(heap, header, VNV_RANGE_OVERHEAD);
    vnv_log_put(heap, src, size);
}

void vnv_log_read(vnv_heap *heap, uint32_t position, void *dst, size_t size)
{
    if (position + size > heap->log.size)
        vnv_fail(heap, VNV_ERR_DAMAGED);
    vnv_store_safe_point(heap);
    vnv_device_read(heap, vnv_store_home(heap, heap->store.side, heap->log.address + position), dst,
                    size);
}

/* 0 if the object's entry or header is damaged. That is reported when the object is used, since by
 * now it is too late to refuse the image without having written to it. */
static uint32_t address_in_object(vnv_heap *heap, uint32_t target, uint32_t size)
{
    const uint32_t offset = (target & 0xFF) << (target >> 8 & 15);
    const uint32_t block = vnv_table_entry(heap, (target & ~VNV_TARGET_OBJECT) >> 12).block;
    const bool inside = offset + size <= vnv_block_size(heap, block);
    return !vnv_recover(heap, VNV_ERR_DAMAGED) && inside ? block + offset : 0;
}

void vnv_log_replay(vnv_heap *heap, bool apply)
{
    uint32_t crc = 0;
    uint32_t position = 0;
    while (position < heap->log.size && !heap->failure) {
        uint8_t bytes[VNV_CHUNK_SIZE] = {0};
        vnv_log_read(heap, position, bytes, VNV_RANGE_OVERHEAD);
        crc = vnv_crc(crc, bytes, VNV_RANGE_OVERHEAD);
        position += VNV_RANGE_OVERHEAD;

        uint32_t address = vnv_get32(bytes);
        uint32_t size = vnv_get32(bytes + 4);
        if (address & VNV_TARGET_OBJECT)
            address = apply ? address_in_object(heap, address, size) : 0;
        else if (address <= VNV_TARGET_PIN)
            address = 0;
        else if (!vnv_store_contains(heap, address, size))
            vnv_fail(heap, VNV_ERR_DAMAGED);

        while (size && !heap->failure) {
            uint32_t part = vnv_min(size, VNV_CHUNK_SIZE - (address % VNV_CHUNK_SIZE));
            vnv_log_read(heap, position, bytes, (size_t)part);
            if (!apply)
                crc = vnv_crc(crc, bytes, (size_t)part);
            else if (address)
                vnv_write_bytes(heap, address, bytes, part);
            address += address ? part : 0;
            position += part;
            size -= part;
        }
    }
    if (!apply && crc != heap->log.crc)
        vnv_fail(heap, VNV_ERR_DAMAGED);
}
