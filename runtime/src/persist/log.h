/* The log: what was dirty at a checkpoint, written in one sequential run and replayed at open.
 *
 * It lies in a block of the store, whose two homes serve as the two areas and bypass the map. An
 * entry is a target of four bytes, a size of two, and that many bytes. */
#ifndef VNV_PERSIST_LOG_H
#define VNV_PERSIST_LOG_H

#include "../allocation/table.h"

/* A target is an address in the store, a place in an object, or one of these. Replay skips them. */
#define VNV_TARGET_CONTEXT 0U
#define VNV_TARGET_PIN 1U
#define VNV_TARGET_OBJECT UINT32_C(0x80000000)

/* The offset in the object is grain << shift. */
static inline uint32_t vnv_log_object_target(uint32_t id, unsigned shift, unsigned grain)
{
    return VNV_TARGET_OBJECT | id << 12 | shift << 8 | grain;
}

/* The size of the block for a log of this capacity. The log starts on a chunk of its own. */
static inline uint32_t vnv_log_block_size(uint32_t capacity)
{
    return vnv_round_up(capacity, VNV_CHUNK_SIZE) + VNV_CHUNK_SIZE;
}

/* Finds the log's block through the anchor. */
void vnv_log_locate(vnv_heap *heap);

/* Starts the log of the next checkpoint, and adds an entry to it. */
void vnv_log_begin(vnv_heap *heap);
void vnv_log_append(vnv_heap *heap, uint32_t target, const void *src, size_t size);

/* An entry can also be put in pieces: the first VNV_RANGE_OVERHEAD bytes of this, then its own. */
static inline void vnv_log_header(uint8_t header[8], uint32_t target, size_t size)
{
    vnv_put32(header, target);
    vnv_put32(header + 4, (uint32_t)size);
}

void vnv_log_put(vnv_heap *heap, const void *src, size_t size);

/* Reads from the log of the last checkpoint. */
void vnv_log_read(vnv_heap *heap, uint32_t position, void *dst, size_t size);

/* Without `apply`, checks that log and writes nothing. With it, replays it. Neither harms the
 * checkpoint, so a power loss here costs nothing. */
void vnv_log_replay(vnv_heap *heap, bool apply);

#endif
