/* The log: what was dirty at a checkpoint. It is written in one sequential run, which is cheaper
 * than writing each range back, and is replayed into the store at the next open.
 *
 * A block of the heap sets its addresses aside. Each log entry is
 *
 *     | target, 4 bytes | size, 2 bytes | that many bytes |
 */
#ifndef VNV_PERSIST_LOG_H
#define VNV_PERSIST_LOG_H

#include "../allocation/table.h"

/* A target is an address in the store, a place in an object, or one of the first two below. Those
 * are for resume mode, and a replay skips them. */
#define VNV_TARGET_CONTEXT 0U
#define VNV_TARGET_PIN 1U
#define VNV_TARGET_OBJECT UINT32_C(0x80000000)

/* A place in an object, whose block the cache does not know. The offset is grain << shift. */
static inline uint32_t vnv_log_object_target(uint32_t id, unsigned shift, unsigned grain)
{
    return VNV_TARGET_OBJECT | id << 12 | shift << 8 | grain;
}

/* The size of the block for a log of this capacity, with room to align its start. */
static inline uint32_t vnv_log_block_size(uint32_t capacity)
{
    return vnv_round_up(capacity, VNV_STORE_ALIGNMENT) + VNV_STORE_ALIGNMENT;
}

/* Finds the log's block through the anchor. */
void vnv_log_locate(vnv_heap *heap);

/* ---- The log of the next checkpoint -------------------------------------------------------- */

void vnv_log_begin(vnv_heap *heap);
void vnv_log_append(vnv_heap *heap, uint32_t target, const void *src, size_t size);

/* A log entry can also be put in pieces: first its header, and then its bytes. */
static inline void vnv_log_header(uint8_t header[VNV_RANGE_OVERHEAD], uint32_t target, size_t size)
{
    vnv_put32(header, target);
    header[4] = (uint8_t)size;
    header[5] = (uint8_t)(size >> 8);
}

void vnv_log_put(vnv_heap *heap, const void *src, size_t size);

/* ---- The log of the last checkpoint -------------------------------------------------------- */

typedef struct vnv_log_entry {
    uint32_t target;
    uint32_t size; /* without the header */
} vnv_log_entry;

void vnv_log_read(vnv_heap *heap, uint32_t position, void *dst, size_t size);
vnv_log_entry vnv_log_entry_at(vnv_heap *heap, uint32_t position);

/* Fails with VNV_ERR_DAMAGED unless the log can be replayed. Writes nothing. */
void vnv_log_check(vnv_heap *heap);

/* These are ordinary writes, which leave the checkpoint whole. A power loss here costs nothing. */
void vnv_log_replay(vnv_heap *heap);

#endif
