/* The store: a range of addresses whose bytes go back to the last checkpoint after a power loss.
 *
 * This header is all that the other parts know of storage. A store has two views of its bytes:
 *
 *     working     what has been written. A power loss forgets it.
 *     committed   the working view as it was at the last checkpoint. No write changes it.
 *
 * A checkpoint also keeps two things for the store's user, and does not look into either: a short
 * note, and the log that was appended since the checkpoint before.
 *
 * The calls come in these orders:
 *
 *     opening       attach, probe, find_checkpoint, reads, take_over
 *     formatting    attach, probe, begin_format, writes, a checkpoint, end_format
 *     a checkpoint  begin_log, append_log ..., checkpoint, settle
 *     undoing       find_checkpoint again, which drops all writes since. No take_over follows
 *     waking        find_checkpoint, take_over. In resume mode heap->store is restored as it was in
 *                   the midst of a checkpoint, and is not attached or probed again
 *
 * Nothing is written before take_over or begin_format, so a heap can be refused unharmed. Resume
 * mode also attaches further heap structs to a device, only to read, and copies them. So all that
 * a store needs for reading belongs in heap->store.
 *
 * Each kind of storage fills one vnv_store_ops; fram.c does so for byte-writable storage. */
#ifndef VNV_STORE_STORE_H
#define VNV_STORE_STORE_H

#include "../base/bytes.h"
#include "../base/failure.h"

/* A store keeps the width of handles, and refuses a heap of another width. A host tool that lays
 * out an image for a target with 16-bit pointers overrides this. */
#ifndef VNV_HANDLE_BITS_
#define VNV_HANDLE_BITS_ (UINTPTR_MAX > 0xFFFF ? 32 : 16)
#endif

/* One step of a read or a write stays inside a page. That bounds how long a persist must wait. */
#define VNV_PAGE_SIZE 256U

/* A log starts on a multiple of this. Copies go in pieces of this size, and end them on one. */
#define VNV_STORE_ALIGNMENT 32U

/* In place of a checkpoint's ID, which is never 0. */
#define VNV_LAST_CHECKPOINT 0U

typedef enum vnv_view { VNV_WORKING, VNV_COMMITTED } vnv_view;

/* What storage was found to hold. Anything else is a failure. */
typedef enum vnv_contents {
    VNV_SEEMS_BLANK, /* it is blank, or the device does not answer */
    VNV_NO_HEAP,     /* it may be formatted: a format was cut short, or the caller says so */
    VNV_HEAP
} vnv_contents;

/* RAM that the store may overwrite during one call. */
typedef struct vnv_scratch {
    uint8_t *bytes;
    size_t size;
} vnv_scratch;

#define VNV_NOTE_WORDS 6U

typedef struct vnv_note {
    uint32_t words[VNV_NOTE_WORDS];
    bool is_interrupted; /* the checkpoint was made in the midst of an update */
} vnv_note;

/* These report errors through heap->failure. Once that is set, all but check_answer leave the
 * device alone. A persist calls the four of a checkpoint, which must therefore take a
 * bounded time. */
typedef struct vnv_store_ops_ {
    /* Sets the store's start and end to what a format of this device would give. Both are multiples
     * of VNV_STORE_ALIGNMENT. */
    void (*lay_out)(vnv_heap *heap);

    /* Writes nothing. With a heap, sets the start and the end to those that it was formatted with.
     * Without scratch it tells only whether there is a heap, and not what is wrong if there is
     * none.
     */
    vnv_contents (*probe)(vnv_heap *heap, vnv_scratch scratch);

    /* After a power loss between these two, a probe gives VNV_NO_HEAP whatever was written. */
    void (*begin_format)(vnv_heap *heap, vnv_contents found, vnv_scratch scratch);
    void (*end_format)(vnv_heap *heap);

    /* Makes both views and the log those of a checkpoint, notes its ID, and gives its note. Writes
     * nothing. Fails with VNV_ERR_DAMAGED if there is no such checkpoint. */
    void (*find_checkpoint)(vnv_heap *heap, uint32_t id, vnv_note *note);

    /* Goes on from the checkpoint that was found. Any other is given up, even a newer one, and what
     * a power loss has left half done is tidied. */
    void (*take_over)(vnv_heap *heap);

    /* One step: `size` is not 0, and the bytes lie in the store and in one page. If a write fails,
     * the working view of its own bytes is unknown, and no others have changed. */
    void (*read)(vnv_heap *heap, vnv_view view, uint32_t address, void *dst, size_t size);
    void (*write)(vnv_heap *heap, uint32_t address, const void *src, size_t size);

    /* The caller sets a range of addresses aside for the log, and uses it for nothing else.
     * begin_log drops what was appended since the last checkpoint, and appends then go through the
     * range in order. They need not be durable before the next checkpoint, whose log they become.
     * Until then read_log gives that of the last one, whatever is written meanwhile. */
    void (*begin_log)(vnv_heap *heap);
    void (*append_log)(vnv_heap *heap, uint32_t address, const void *src, size_t size);
    void (*read_log)(vnv_heap *heap, uint32_t address, void *dst, size_t size);

    /* Makes the working view, the log and the note a checkpoint at one stroke, and notes its ID. It
     * never lacks space. If it fails, the working view stays, and a power loss gives either
     * checkpoint. The one before can be found by its ID, after a power loss too, until a settle. */
    void (*checkpoint)(vnv_heap *heap, const vnv_note *note);

    /* Gives up the checkpoint before the last. A read, a write or begin_log may do so by itself. */
    void (*settle)(vnv_heap *heap);

    /* For storage that holds a heap. If the device has fallen silent, VNV_ERR_IO replaces whatever
     * failure its false readings have caused. */
    void (*check_answer)(vnv_heap *heap);
} vnv_store_ops;

/* Chooses the store for this storage, and lays it out. The heap is otherwise zeroed. */
void vnv_store_attach(vnv_heap *heap, const vnv_storage *storage);

/* Call this where the last checkpoint has this build's schema, but never in a persist. If that is
 * of format 2, the store says so from then on, and a runtime that knows only format 1 refuses it.
 */
void vnv_store_upgrade(vnv_heap *heap);

/* For example: vnv_store(heap)->settle(heap). */
static inline const vnv_store_ops *vnv_store(const vnv_heap *heap)
{
    return heap->store.ops;
}

/* The store's addresses are from the start, which is not 0, up to but not including the end. */
static inline uint32_t vnv_store_start(const vnv_heap *heap)
{
    return heap->store.start;
}

static inline uint32_t vnv_store_end(const vnv_heap *heap)
{
    return heap->store.end;
}

bool vnv_store_contains(const vnv_heap *heap, uint32_t address, uint32_t size);

/* Of the checkpoint that was made or found last. */
static inline uint32_t vnv_store_checkpoint_id(const vnv_heap *heap)
{
    return heap->store.checkpoint_id;
}

/* Serves a persist that is waiting. Call it before each step. */
static inline void vnv_store_safe_point(vnv_heap *heap)
{
    if (heap->safe_point)
        heap->safe_point(heap);
}

/* A bus that nothing drives reads as all 00 or all FF, and reports no error. A write that went by
 * such a reading could land on the last checkpoint. So while a heap is opened or woken, the store
 * is watched: after a doubtful read it checks that the device answers before it writes. */
enum { VNV_NOT_WATCHED, VNV_WATCHED, VNV_WATCHED_AND_IN_DOUBT };

/* For storage that holds a heap, or whose format has begun. */
static inline void vnv_store_begin_watch(vnv_heap *heap)
{
    heap->store.watch = VNV_WATCHED;
}

/* Checks once more, if there was a watch. */
void vnv_store_end_watch(vnv_heap *heap);

#endif
