/* vnv: objects that outnumber RAM and survive power loss.
 *
 * A heap keeps its objects in byte-writable non-volatile storage and swaps them through a cache
 * that you supply. An object is swapped out or resident; a resident object may also be pinned (a
 * guard holds its address) and dirty (changed since it was last written back). After a power loss
 * vnv_open() gives the heap exactly as of the last checkpoint.
 *
 * A call that fails changes no object and may be tried again, unless the driver says otherwise, as
 * vnv/file.h does. Only vnv_persist() and vnv_persist_all() may be called from an interrupt.
 *
 * Names that end in an underscore, and everything under vnv/internal/, may change in any release.
 */
#ifndef VNV_VNV_H
#define VNV_VNV_H

#include "internal/quiet.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

VNV_QUIET_BEGIN_

#ifdef __cplusplus
extern "C" {
#endif

/* major * 10000 + minor * 100 + patch. The stored format has a version of its own. */
#define VNV_VERSION 10000

/* ---- Statuses ------------------------------------------------------------------------------ */

typedef enum vnv_status {
    VNV_OK = 0,
    VNV_DEFERRED = 1,         /* no error: the checkpoint follows at the next safe point */
    VNV_RESUMED = 2,          /* no error: power failed after the checkpoint and has come back */
    VNV_ERR_CONFIG = 3,       /* a member of vnv_config or vnv_schema breaks its limits */
    VNV_ERR_IO = 4,           /* the device reported an error, or does not answer */
    VNV_ERR_FULL = 5,         /* storage has no free block that is large enough */
    VNV_ERR_CACHE_FULL = 6,   /* pinned objects leave no room in the cache */
    VNV_ERR_DIRTY_LIMIT = 7,  /* the write, with the open write guards, passes the dirty limit */
    VNV_ERR_TOO_BIG = 8,      /* the object is larger than the cache or VNV_MAX_OBJECT_SIZE */
    VNV_ERR_NULL = 9,         /* the handle is NULL */
    VNV_ERR_STALE = 10,       /* the object was deleted, or the handle is of another heap */
    VNV_ERR_TYPE = 11,        /* the object is of another type */
    VNV_ERR_RANGE = 12,       /* an index or a byte range lies outside its array or object */
    VNV_ERR_CONFLICT = 13,    /* an open guard forbids this, or the object has too many guards */
    VNV_ERR_ROOT = 14,        /* a root cannot be deleted */
    VNV_ERR_EMPTY = 15,       /* the queue has no (further) element */
    VNV_ERR_BUSY = 16,        /* called from inside another call on this heap */
    VNV_ERR_CLOSED = 17,      /* the heap is not open */
    VNV_ERR_FOREIGN = 18,     /* storage is not blank, and shows no trace of a heap */
    VNV_ERR_DAMAGED = 19,     /* storage holds a heap that fails its checks */
    VNV_ERR_VERSION = 20,     /* storage holds a heap in a format that this build cannot read */
    VNV_ERR_SCHEMA = 21,      /* the stored types differ, and cannot be migrated by this build */
    VNV_ERR_LOSS = 22,        /* migration would lose values; see vnv_config.accept_loss */
    VNV_ERR_INTERRUPTED = 23, /* see vnv_config.accept_interrupted */
    VNV_ERR_BLANK = 24,       /* storage holds no heap; see vnv_config.never_format */
    VNV_ERR_POINTER = 25,     /* a pointer cannot be stored in this heap, or freed in this arena */
    VNV_ERR_NOT_FAR = 26      /* a far pointer went to code that needs RAM; see vnv_near_callee() */
} vnv_status;

/* One line of English that names the cause and the way out. Never NULL. */
const char *vnv_strerror(vnv_status status);

/* ---- Configuration: use designated initialisers; a zero member means the default ----------- */

/* The state of one heap. Allocate it statically; its members are internal. */
typedef struct vnv_heap vnv_heap;

/* A write cut by power loss may leave anything in the bytes it was writing, and nothing outside
 * them. The same goes for a write that returns an error. */
typedef struct vnv_storage {
    int (*read)(void *ctx, uint32_t addr, void *dst, size_t n); /* 0 on success */
    int (*write)(void *ctx, uint32_t addr, const void *src, size_t n);
    int (*sync)(void *ctx); /* optional: earlier writes are durable before any later one */
    void *ctx;

    /* At least VNV_MIN_STORAGE_SIZE. Objects get half of it, less the dirty limit, the stored
     * schema and 16 bytes each. On a small device that is much less than half. */
    uint32_t size;
} vnv_storage;

/* Internal: a driver's error after which earlier writes may be gone, so that no retry is safe. */
#define VNV_WRITES_LOST_ (-0x1057)

/* Mutual exclusion between threads. Heaps that share a device must share one vnv_lock. */
typedef struct vnv_lock {
    void (*lock)(void *ctx);
    bool (*try_lock)(void *ctx); /* never waits; called wherever vnv_persist() is called */
    void (*unlock)(void *ctx);
    void *ctx;
} vnv_lock;

/* Where a migration loses values: the path of the first such field, cut short if need be. */
typedef struct vnv_loss {
    char field[64];
} vnv_loss;

#define VNV_MIN_STORAGE_SIZE 1024U
#define VNV_MIN_CACHE_SIZE 64U
#define VNV_MIN_DIRTY_LIMIT 128U
#define VNV_MAX_OBJECT_SIZE 65280U

/* What a checkpoint costs beside the dirty bytes: once, and for each dirty range. A write guard
 * fits if its size plus both of these is within the dirty limit. In an object of over 255 bytes, a
 * write to a part is rounded out at each end by less than 1/127 of the object. Making or deleting
 * an object needs 70 bytes of the limit beside the open write guards. */
#define VNV_CHECKPOINT_OVERHEAD 43U
#define VNV_RANGE_OVERHEAD 6U

/* vnv_open() copies what it needs of this and of the storage struct. */
typedef struct vnv_config {
    const vnv_storage *storage; /* required */

    /* Required, any alignment. A resident object takes 16 bytes plus its size rounded up to 8.
     * The index takes up to 1/32 of the cache and 24 bytes. At most 512 KiB are used. */
    void *cache;
    size_t cache_size;

    /* The most that one vnv_persist() writes, metadata included: at least VNV_MIN_DIRTY_LIMIT.
     * Twice this much storage is set aside. Default: the cache size, up to 1/16 of storage. */
    uint32_t dirty_limit;

    /* Told of errors in calls that return no status. It must not return. If it jumps past
     * the end of a guard or VNV_ATOMIC block, open the heap again before any other call.
     * Default: stop the program. */
    void (*on_fault)(vnv_heap *heap, vnv_status status);

    /* Told when a checkpoint that vnv_persist() asked for, or that was deferred, is complete
     * (VNV_OK) or has failed. It may run in the interrupt, and must not call the heap.
     * Default: if a checkpoint that waited for a write guard or VNV_ATOMIC block fails, that is a
     * fault at the end of the block. One that only waited for a transfer fails unheard. */
    void (*on_persisted)(vnv_heap *heap, vnv_status status);

    /* Selects resume mode: saves the CPU state into each checkpoint; see vnv/resume.h. All heaps
     * that are open together must agree on it. Default: restart from main() after power loss. */
    vnv_status (*on_persist)(vnv_heap *heap);

    /* Resume mode: room for the CPU state, which is written on top of the dirty limit. */
    uint32_t context_size;

    /* A resume-mode checkpoint may fall inside a write guard or VNV_ATOMIC block. If the program
     * is then started afresh, vnv_open() returns VNV_ERR_INTERRUPTED unless this is set. */
    bool accept_interrupted;

    /* Lets a migration drop or clamp values. Default: VNV_ERR_LOSS, and nothing is written. */
    bool accept_loss;
    vnv_loss *loss; /* optional: filled in when a migration loses values, or would */

    const vnv_lock *lock; /* must outlive the heap. Default: one thread, and interrupts */

    /* Where vnv_open() would format, it writes nothing and returns VNV_ERR_BLANK. So it does for a
     * device that does not answer, which only a write can tell from a blank one. vnv_format() is
     * not affected. */
    bool never_format;

    /* For a program with several heaps that store pointers or have an arena: the part of the far
     * window, 1 to 4, that this one takes when it first needs one. It keeps that part for good, and
     * two open heaps cannot share one. Default: a part that is free at that moment. */
    uint8_t far_part;
} vnv_config;

/* ---- Types and roots: vnvgen writes these for you ------------------------------------------ */

typedef enum vnv_kind { VNV_KIND_OBJECT = 0, VNV_KIND_ARRAY = 1, VNV_KIND_QUEUE = 2 } vnv_kind;

/* An object is `size` bytes and, if element_size is set, as many elements as vnv_new() is asked
 * for. An array is `length` elements and a queue any number; each needs exactly one root. */
typedef struct vnv_type {
    const void *defaults;         /* the first `size` bytes of a new object. Default: zeros */
    const void *element_defaults; /* each element of a new object or array. Default: zeros */
    uint32_t length;
    uint16_t size;
    uint16_t element_size;
    uint16_t align; /* a power of two. Default: 8 */
    uint8_t kind;   /* a vnv_kind */
    uint8_t flags_;
} vnv_type;

/* Something that exists from the format on. vnv_open() fills in `variable`: a vnv_handle for an
 * object, a uint32_t of the runtime's own for an array or a queue. */
typedef struct vnv_root {
    void *variable;
    uint16_t type;
} vnv_root;

/* Must outlive the heap. Calls name a type or a root by its index here. */
typedef struct vnv_schema {
    const vnv_type *types;
    const vnv_root *roots;
    uint16_t type_count; /* at most 2,040 */
    uint16_t root_count;
    const struct vnv_generated_ *generated_;
} vnv_schema;

/* ---- The heap ------------------------------------------------------------------------------ */

/* Opens the last checkpoint, or formats storage that is blank (all 0x00 or all 0xFF) or holds an
 * unfinished format. Storage that is refused is not written to. A device whose reads are stuck at
 * 0x00 or 0xFF gives VNV_ERR_IO; to find that out, one byte outside the heap's data may be written.
 * No error is a reason to format unasked.
 *
 * Reads a few hundred bytes and what the last persist wrote; only storage without a label is read
 * whole, up to twice. Opening an open heap drops its changes as a power loss would; its guards are
 * void then, and must not even be released. Another heap that is open in the same cache is dropped
 * likewise, and stays closed. Up to VNV_MAX_HEAPS heaps can be open. */
vnv_status vnv_open(vnv_heap *heap, const vnv_schema *schema, const vnv_config *config);

/* Replaces whatever storage holds with an empty heap, and opens it. Forget the handles of objects
 * that this or vnv_open() has dropped: they are given out again. VNV_ERR_IO if the device does not
 * show what is written to it. */
vnv_status vnv_format(vnv_heap *heap, const vnv_schema *schema, const vnv_config *config);

/* Writes back every dirty object and makes a checkpoint. In restart mode, inside a write guard or
 * VNV_ATOMIC block, returns VNV_DEFERRED; the checkpoint is made when the last of them ends. */
vnv_status vnv_commit(vnv_heap *heap);

/* Makes a checkpoint by writing at most dirty_limit bytes; objects stay dirty. Safe at any
 * instruction. Returns VNV_DEFERRED if it must wait for the transfer under way or, in restart
 * mode, for write guards and VNV_ATOMIC blocks; on_persisted tells when it is done. */
vnv_status vnv_persist(vnv_heap *heap);

/* Persists every open heap. Returns the first error, else VNV_DEFERRED if any must wait. */
vnv_status vnv_persist_all(void);

/* Commits and closes. VNV_ERR_CONFLICT inside a guard or VNV_ATOMIC block. On any error the heap
 * stays open. */
vnv_status vnv_close(vnv_heap *heap);

/* A checkpoint holds all of what lies between these two calls or none of it. They nest. They only
 * delay checkpoints, and undo nothing: an update that gives up half way stays half made.
 * `VNV_ATOMIC(&heap);` makes both, for the rest of the enclosing block. */
void vnv_atomic_begin(vnv_heap *heap);
void vnv_atomic_end(vnv_heap *heap);

typedef struct vnv_stats {
    uint32_t hits; /* these four count from vnv_open(), and wrap */
    uint32_t misses;
    uint32_t bytes_read;
    uint32_t bytes_written;
    uint32_t dirty_bytes;  /* what is dirty now, with the overhead of its ranges */
    uint32_t free_storage; /* an object takes 16 bytes plus its size rounded up to 4 */
    uint32_t largest_free_block;
} vnv_stats;

/* Reads a few bytes for each free block; those reads are not counted. */
vnv_status vnv_get_stats(vnv_heap *heap, vnv_stats *stats);

/* ---- Objects ------------------------------------------------------------------------------- */

/* Carries an object number, never an address: the same on every boot, and storable in objects. */
typedef struct vnv_object_ *vnv_handle;

/* Makes an object that holds its defaults, with `length` elements if its type has them.
 * *handle is NULL on failure. */
vnv_status vnv_new(vnv_heap *heap, unsigned type, size_t length, vnv_handle *handle);

/* Deleting NULL does nothing. VNV_ERR_CONFLICT while the object is pinned. */
vnv_status vnv_delete(vnv_heap *heap, unsigned type, vnv_handle handle);

/* The number of elements that the object was made with. */
vnv_status vnv_length(vnv_heap *heap, unsigned type, vnv_handle handle, size_t *length);

/* Copy bytes out of or into an object, swapping it in first. A write dirties only its range, is
 * never split by a checkpoint, and reads nothing from storage if it covers the whole object. */
vnv_status vnv_read(vnv_heap *heap, unsigned type, vnv_handle handle, size_t offset, void *dst,
                    size_t size);
vnv_status vnv_write(vnv_heap *heap, unsigned type, vnv_handle handle, size_t offset,
                     const void *src, size_t size);

/* Writes the object back if it is dirty. This makes no checkpoint. VNV_ERR_CONFLICT under a write
 * guard. */
vnv_status vnv_flush(vnv_heap *heap, unsigned type, vnv_handle handle);

/* Flushes the object and swaps it out. VNV_ERR_CONFLICT while it is pinned. */
vnv_status vnv_unload(vnv_heap *heap, unsigned type, vnv_handle handle);

/* These swap nothing in. A bad handle is a fault. */
bool vnv_is_resident(vnv_heap *heap, unsigned type, vnv_handle handle);
bool vnv_is_dirty(vnv_heap *heap, unsigned type, vnv_handle handle);

/* Deletes every object that no root, array or queue reaches, and counts them in *deleted (which
 * may be NULL). Handles in variables do not count, so call it straight after opening. Needs a
 * generated schema (else VNV_ERR_CONFIG), and nothing pinned (else VNV_ERR_CONFLICT). After a
 * device error, some of those objects may be gone already. */
vnv_status vnv_collect(vnv_heap *heap, uint32_t *deleted);

/* ---- Guards: many readers or one writer ---------------------------------------------------- */

/* Keeps `data` in place until vnv_release(). Do not copy or move an open guard. */
typedef struct vnv_guard {
    void *data; /* NULL if acquiring failed, and after release */
    vnv_heap *heap_;
    struct vnv_line_ *line_;
    struct vnv_guard *next_;
    struct vnv_guard *self_; /* so that no other guard need have its address taken */
    uint16_t offset_, size_; /* the bytes of a chunk that it guards */
    uint8_t mode_;
} vnv_guard;

/* Pin an object. A write guard dirties all of it at once. */
vnv_status vnv_acquire_read(vnv_heap *heap, unsigned type, vnv_handle handle, vnv_guard *guard);
vnv_status vnv_acquire_write(vnv_heap *heap, unsigned type, vnv_handle handle, vnv_guard *guard);

/* Releasing twice, or after a failed acquire, does nothing. */
static inline void vnv_release(vnv_guard *guard);

/* ---- Arrays: swapped in chunks of about 128 bytes, or a quarter of a small cache ----------- */

/* Copy `count` elements. A checkpoint never splits an element, but may fall between two; after an
 * error of the device or the cache, the first elements may have been written. */
vnv_status vnv_array_read(vnv_heap *heap, unsigned root, uint32_t first, void *dst, size_t count);
vnv_status vnv_array_write(vnv_heap *heap, unsigned root, uint32_t first, const void *src,
                           size_t count);

/* Guards on one element. */
vnv_status vnv_array_acquire_read(vnv_heap *heap, unsigned root, uint32_t index, vnv_guard *guard);
vnv_status vnv_array_acquire_write(vnv_heap *heap, unsigned root, uint32_t index, vnv_guard *guard);

/* ---- Queues: double-ended, of values; a checkpoint never splits an operation --------------- */

typedef enum vnv_end { VNV_FRONT = 0, VNV_BACK = 1 } vnv_end;

/* VNV_ERR_FULL when storage is; VNV_ERR_EMPTY when the queue is. Pop takes a NULL `value`. */
vnv_status vnv_queue_push(vnv_heap *heap, unsigned root, vnv_end end, const void *value);
vnv_status vnv_queue_pop(vnv_heap *heap, unsigned root, vnv_end end, void *value);
vnv_status vnv_queue_peek(vnv_heap *heap, unsigned root, vnv_end end, void *value);
vnv_status vnv_queue_length(vnv_heap *heap, unsigned root, uint32_t *length);

/* Empties the queue and gives its storage back. After a device error it may be empty already. */
vnv_status vnv_queue_clear(vnv_heap *heap, unsigned root);

/* A place in a queue. Zero it to start at the front. */
typedef struct vnv_cursor {
    uint32_t position_, segment_, changes_;
} vnv_cursor;

/* Copies the next element. VNV_ERR_EMPTY after the last; VNV_ERR_STALE if the queue has changed
 * since the first. */
vnv_status vnv_queue_next(vnv_heap *heap, unsigned root, vnv_cursor *cursor, void *value);

/* ---- Far pointers: see docs/far-pointers.md ------------------------------------------------ */

/* After the fault VNV_ERR_NOT_FAR: the name of the function that was to get the far pointer. */
const char *vnv_near_callee(void);

#ifdef __cplusplus
}
#endif

VNV_QUIET_END_

#include "internal/access.h"
#include "internal/borrow.h"
#include "internal/far.h"

/* With the `cleanup` attribute (GCC, Clang), blocks release what they hold on every way out. */
#if defined(__GNUC__) || defined(__clang__)

#define VNV_ATOMIC(heap) VNV_ATOMIC_BLOCK_(heap, __COUNTER__)

/* Each declares `pointer`: the `count` elements at `start`, side by side in RAM until the block
 * ends. `start` may be far or point to RAM. Like a guard, a span of far bytes must fit in the
 * cache, one that writes must fit under the dirty limit, and it keeps out other writes to its bytes
 * and, if it writes, reads. Failure is a fault. */
#define VNV_SPAN_READ(pointer, start, count)                                                       \
    VNV_SPAN_(const __typeof__(*(start)), pointer, vnv_span_read_, start, count)
#define VNV_SPAN_WRITE(pointer, start, count)                                                      \
    VNV_SPAN_(__typeof__(*(start)), pointer, vnv_span_write_, start, count)

/* Releases the guard that declared `pointer` early, and sets the pointer to NULL. */
#define VNV_DROP(pointer) ((void)(vnv_release(&pointer##_vnv_guard), (pointer) = NULL))

#endif

#endif
