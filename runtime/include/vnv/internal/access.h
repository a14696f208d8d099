/* Internal: what generated and rewritten code calls, with the hit path inline. Where a function
 * returns no status, an error goes to on_fault. */
#ifndef VNV_INTERNAL_ACCESS_H
#define VNV_INTERNAL_ACCESS_H

#include "quiet.h"

#if defined(__GNUC__) || defined(__clang__)
#define VNV_COPY_ __builtin_memmove
#define VNV_IS_CONSTANT_ __builtin_constant_p
#define VNV_LIKELY_(condition) __builtin_expect(!!(condition), 1)
#define VNV_BARRIER_() __asm__ __volatile__("" ::: "memory")
#define VNV_NORETURN_ __attribute__((noreturn))
#define VNV_CLEANUP_(function) __attribute__((cleanup(function), unused))
#else
#include <string.h>
#define VNV_COPY_ memmove
#define VNV_IS_CONSTANT_(value) 0
#define VNV_LIKELY_(condition) (condition)
#define VNV_BARRIER_() vnv_barrier_()
#define VNV_NORETURN_
#endif

VNV_QUIET_BEGIN_

#include "state.h"

#ifdef __cplusplus
extern "C" {
#endif

/* How a line is pinned. Without VNV_GUARD_ it is a short pin, which keeps out nothing but delete;
 * like an accessor, it still respects the guards that are open. */
enum {
    VNV_READS_ = 0,
    VNV_WRITES_ = 1,
    VNV_GUARD_ = 2,
    VNV_ELEMENT_ = 4, /* it is not released inline */
    VNV_OWN_END_ = 8, /* but by heap->end_guard */
    VNV_OF_SPAN_ = 16
};

/* As the size of a range: up to the end of the object. */
#define VNV_REST_ SIZE_MAX

VNV_NORETURN_ void vnv_fault_(vnv_heap *heap, vnv_status status);
void vnv_barrier_(void);
void vnv_serve_(vnv_heap *heap);
void vnv_get_slow_(vnv_heap *heap, unsigned type, vnv_handle handle, size_t offset, void *dst,
                   size_t size);
void vnv_set_slow_(vnv_heap *heap, unsigned type, vnv_handle handle, size_t offset, const void *src,
                   size_t size);
/* The same for values that fit a register. Passing their address instead would make the inline hit
 * slower, since the compiler would have to keep them in memory. */
uintptr_t vnv_get_word_slow_(vnv_heap *heap, unsigned type, vnv_handle handle, size_t offset,
                             size_t size);
void vnv_set_word_slow_(vnv_heap *heap, unsigned type, vnv_handle handle, size_t offset,
                        uintptr_t word, size_t size);
vnv_line_ *vnv_pin_slow_(vnv_heap *heap, unsigned type, vnv_handle handle, size_t offset,
                         size_t size, unsigned mode, vnv_status *status);
void vnv_unpin_slow_(vnv_heap *heap, vnv_line_ *line, unsigned mode);
void vnv_array_unpin_(vnv_guard *guard);

/* As vnv_get_, vnv_set_ and vnv_pin_, for part of an element of the array with this root. */
void vnv_array_get_(vnv_heap *heap, unsigned root, uint32_t index, size_t offset, void *dst,
                    size_t size);
void vnv_array_set_(vnv_heap *heap, unsigned root, uint32_t index, size_t offset, const void *src,
                    size_t size);
void *vnv_array_pin_(vnv_heap *heap, unsigned root, uint32_t index, size_t offset, size_t size,
                     unsigned mode, vnv_guard *guard, vnv_status *status);

static inline void vnv_check_(vnv_heap *heap, vnv_status status)
{
    if (status != VNV_OK)
        vnv_fault_(heap, status);
}

static inline size_t vnv_index_(vnv_heap *heap, size_t index, size_t length)
{
    if (!VNV_LIKELY_(index < length))
        vnv_fault_(heap, VNV_ERR_RANGE);
    return index;
}

static inline uint8_t *vnv_line_data_(vnv_line_ *line)
{
    return (uint8_t *)(line + 1);
}

static inline vnv_line_ *vnv_line_at_(vnv_line_ *base, size_t position)
{
    return (vnv_line_ *)(void *)((uint8_t *)base + (position * 8));
}

/* Dirty ranges count in grains of 1 << shift bytes, so that an object has at most 255. */
static inline unsigned vnv_grain_shift_(size_t object_size)
{
    unsigned shift = 0;
    while (object_size > (size_t)255 << shift)
        shift++;
    return shift;
}

/* The line of a resident object, if it has none of the `forbidden` bits.
 * `fixed_size`, here and below, is the size of the type, or 0 if each object has its own. */
static inline vnv_line_ *vnv_hit_(vnv_heap *heap, unsigned type, size_t fixed_size,
                                  vnv_handle handle, size_t end, uint32_t forbidden)
{
    if (!VNV_LIKELY_(heap->cache.inlines_hits))
        return NULL;
    vnv_line_ *base = heap->cache.base;
    const uint16_t *index = (const uint16_t *)(void *)(base + 1);
    vnv_line_ *line = vnv_line_at_(base, index[(uintptr_t)handle & heap->cache.mask]);
    while (!VNV_LIKELY_(line->key == (uintptr_t)handle)) {
        if (!line->next)
            return NULL;
        line = vnv_line_at_(base, line->next);
    }
    if (!VNV_LIKELY_((line->state & (VNV_LINE_TYPE_ | forbidden)) == type))
        return NULL;
    return VNV_LIKELY_(end <= (fixed_size ? fixed_size : line->size)) ? line : NULL;
}

static inline bool vnv_is_dirty_range_(const vnv_line_ *line, size_t fixed_size, size_t offset,
                                       size_t size)
{
    unsigned shift = vnv_grain_shift_(fixed_size ? fixed_size : line->size);
    size_t from = offset >> shift;
    size_t last = (offset + size - 1) >> shift;
    return (line->dirty[0] <= from && last < line->dirty[1]) ||
           (line->dirty[2] <= from && last < line->dirty[3]);
}

static inline void vnv_hold_(vnv_heap *heap)
{
    heap->holds++;
    VNV_BARRIER_();
}

static inline void vnv_unhold_(vnv_heap *heap)
{
    VNV_BARRIER_();
    heap->holds--;
    VNV_BARRIER_();
    if (!VNV_LIKELY_(!heap->request))
        vnv_serve_(heap);
}

static inline void vnv_get_(vnv_heap *heap, unsigned type, size_t fixed_size, vnv_handle handle,
                            size_t offset, void *dst, size_t size)
{
    vnv_line_ *line = vnv_hit_(heap, type, fixed_size, handle, offset + size, VNV_LINE_WRITER_);
    if (VNV_LIKELY_(line)) {
        line->state |= VNV_LINE_USED_;
        heap->hits++;
        VNV_COPY_(dst, vnv_line_data_(line) + offset, size);
    } else if (VNV_IS_CONSTANT_(size) && size <= sizeof(uintptr_t)) {
        const uintptr_t word = vnv_get_word_slow_(heap, type, handle, offset, size);
        VNV_COPY_(dst, &word, size);
    } else {
        vnv_get_slow_(heap, type, handle, offset, dst, size);
    }
}

static inline void vnv_set_(vnv_heap *heap, unsigned type, size_t fixed_size, vnv_handle handle,
                            size_t offset, const void *src, size_t size)
{
    vnv_line_ *line = vnv_hit_(heap, type, fixed_size, handle, offset + size,
                               VNV_LINE_WRITER_ | VNV_LINE_READERS_);
    if (VNV_LIKELY_(line && vnv_is_dirty_range_(line, fixed_size, offset, size))) {
        line->state |= VNV_LINE_USED_ | VNV_LINE_REWRITTEN_;
        heap->hits++;
        heap->cache.cold_writes = 0;
        vnv_hold_(heap);
        VNV_COPY_(vnv_line_data_(line) + offset, src, size);
        vnv_unhold_(heap);
    } else if (VNV_IS_CONSTANT_(size) && size <= sizeof(uintptr_t)) {
        uintptr_t word = 0;
        VNV_COPY_(&word, src, size);
        vnv_set_word_slow_(heap, type, handle, offset, word, size);
    } else {
        vnv_set_slow_(heap, type, handle, offset, src, size);
    }
}

/* Pins an object and returns its first byte; a mode that writes dirties the given range. With a
 * `status`, failure returns NULL instead of faulting. */
static inline void *vnv_pin_(vnv_heap *heap, unsigned type, size_t fixed_size, vnv_handle handle,
                             size_t offset, size_t size, unsigned mode, vnv_guard *guard,
                             vnv_status *status)
{
    const bool writes = (mode & VNV_WRITES_) != 0;
    const bool is_guard = (mode & VNV_GUARD_) != 0;
    /* The top bit of each count sends it to the slow path, which watches for overflow. */
    const uint32_t forbidden = VNV_LINE_WRITER_ | (writes ? VNV_LINE_READERS_ : 0) |
                               (is_guard ? VNV_LINE_READER_ << 7 : VNV_LINE_PIN_ << 8);
    const size_t end = size == VNV_REST_ ? offset : offset + size;
    vnv_line_ *line = vnv_hit_(heap, type, fixed_size, handle, end, forbidden);
    if (VNV_LIKELY_(line && (!writes || vnv_is_dirty_range_(line, fixed_size, offset,
                                                            size == VNV_REST_ ? line->size - offset
                                                                              : size)))) {
        uint32_t state = line->state | VNV_LINE_USED_;
        if (writes) {
            state |= VNV_LINE_REWRITTEN_ | (is_guard ? VNV_LINE_WRITER_ : VNV_LINE_EDITED_);
            heap->cache.cold_writes = 0;
            vnv_hold_(heap);
        }
        if (!is_guard)
            state += VNV_LINE_PIN_;
        else if (!writes)
            state += VNV_LINE_READER_;
        line->state = state;
        heap->hits++;
        if (status)
            *status = VNV_OK;
    } else {
        line = vnv_pin_slow_(heap, type, handle, offset, size, mode, status);
    }
    guard->heap_ = heap;
    guard->line_ = line;
    guard->mode_ = (uint8_t)mode;
    guard->data = !status || line ? vnv_line_data_(line) : NULL;
    return guard->data;
}

static inline void vnv_drop_pin_(vnv_line_ *line, unsigned mode)
{
    if (mode & VNV_GUARD_) {
        line->state -= (mode & VNV_WRITES_) ? VNV_LINE_WRITER_ : VNV_LINE_READER_;
        return;
    }
    line->state -= VNV_LINE_PIN_;
    if (!(line->state & VNV_LINE_PINS_))
        line->state &= ~VNV_LINE_EDITED_;
}

static inline void vnv_release(vnv_guard *guard)
{
    if (!guard->data)
        return;
    if (guard->mode_ & VNV_ELEMENT_) {
        vnv_array_unpin_(guard->self_);
        return;
    }
    guard->data = NULL; /* first, since a checkpoint that waited for this may fault */
    if (VNV_LIKELY_(guard->heap_->cache.inlines_hits)) {
        vnv_drop_pin_(guard->line_, guard->mode_);
        if (guard->mode_ & VNV_WRITES_)
            vnv_unhold_(guard->heap_);
    } else {
        vnv_unpin_slow_(guard->heap_, guard->line_, guard->mode_);
    }
}

static inline vnv_heap *vnv_atomic_enter_(vnv_heap *heap)
{
    vnv_atomic_begin(heap);
    return heap;
}

static inline void vnv_atomic_leave_(vnv_heap *const *heap)
{
    vnv_atomic_end(*heap);
}

#define VNV_JOIN_(left, right) left##right
#define VNV_ATOMIC_BLOCK_(heap, number)                                                            \
    vnv_heap *const VNV_JOIN_(vnv_atomic_block_, number) VNV_CLEANUP_(vnv_atomic_leave_) =         \
        vnv_atomic_enter_(heap)

#ifdef __cplusplus
}
#endif

VNV_QUIET_END_

#endif
