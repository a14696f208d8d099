/* From a far pointer to what it leads to, and copying there. Callers have entered the heap. */
#ifndef VNV_FAR_TARGET_H
#define VNV_FAR_TARGET_H

#include "parts.h"

#if VNV_HAS_FAR_POINTERS_

/* What a store dirties is rounded out to multiples of this, counted from the start of its line, so
 * that the stores beside it find a shortcut. */
#define VNV_FAR_GRAIN 32U

/* A place in an object, or in the bytes of a root. */
typedef struct vnv_target {
    vnv_bytes bytes; /* of an object: its size and its type, and it is one chunk */
    uint32_t handle; /* 0 unless it is an object */
    uint32_t offset;
} vnv_target;

/* Enters the heap of a far pointer, and returns its part. It is a fault if that cannot be done. */
vnv_part *vnv_enter_far(uintptr_t address);

/* Fails unless `size` bytes at this address exist. This swaps nothing in. */
bool vnv_find_target(vnv_part *part, uintptr_t address, size_t size, vnv_target *target);

/* The line that holds this address, if it is resident, and the offset in it. This neither uses the
 * store nor fails, so it may be called wherever a hit may be inlined. */
vnv_line_ *vnv_resident_line_at(vnv_part *part, uintptr_t address, size_t *offset);

/* The line of the target's first byte, swapped in and pinned, and the offset in it; or NULL. */
vnv_line_ *vnv_fetch_target(vnv_heap *heap, const vnv_target *target, size_t *offset);

/* Makes these bytes of a pinned line dirty, with the rest of their grains. */
void vnv_dirty_grains(vnv_heap *heap, vnv_line_ *line, size_t offset, size_t size);

/* Copies between RAM and a far address. If the bytes lie in several lines, there are safe points
 * between them. Stored pointers are not checked. */
void vnv_far_transfer(vnv_part *part, uintptr_t address, void *ram, size_t size, unsigned mode);

#endif

#endif
