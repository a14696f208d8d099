/* The text of each status. */
#include <vnv/vnv.h>

const char *vnv_strerror(vnv_status status)
{
    switch (status) {
    case VNV_OK:
        return "no error";
    case VNV_DEFERRED:
        return "the checkpoint is deferred; on_persisted tells when it is complete";
    case VNV_RESUMED:
        return "power failed after the checkpoint, and the program has been resumed";
    case VNV_ERR_CONFIG:
        return "bad configuration: check storage, cache, dirty_limit and context_size against the "
               "limits in vnv.h; to resume on Cortex-M, PendSV must lead to PendSV_Handler";
    case VNV_ERR_IO:
        return "the storage device reported an error or does not answer, and its driver may know "
               "why and whether to try again; the last checkpoint stands";
    case VNV_ERR_FULL:
        return "storage is full, and only half of a device holds objects: delete some, or use a "
               "larger device";
    case VNV_ERR_CACHE_FULL:
        return "pinned objects fill the cache: release a guard or raise cache_size";
    case VNV_ERR_DIRTY_LIMIT:
        return "this would pass the dirty limit: release a write guard, write less at once or "
               "raise dirty_limit";
    case VNV_ERR_TOO_BIG:
        return "the object is too big for the cache: raise cache_size, or use VNV_ARRAY";
    case VNV_ERR_NULL:
        return "the handle is NULL";
    case VNV_ERR_STALE:
        return "stale handle or cursor: its object was deleted or is of another heap, or its queue "
               "has changed";
    case VNV_ERR_TYPE:
        return "the handle or root is of another type";
    case VNV_ERR_RANGE:
        return "index or size out of range";
    case VNV_ERR_CONFLICT:
        return "an open guard forbids this: release it first, or go through its pointer";
    case VNV_ERR_ROOT:
        return "a root cannot be deleted";
    case VNV_ERR_EMPTY:
        return "the queue has no more elements";
    case VNV_ERR_BUSY:
        return "the heap was called from an interrupt or a callback; only vnv_persist may be";
    case VNV_ERR_CLOSED:
        return "the heap is not open: open it first, and check the status";
    case VNV_ERR_FOREIGN:
        return "storage is neither blank nor a heap; check its wiring, offset and size, and keep a "
               "dump before anything overwrites it";
    case VNV_ERR_DAMAGED:
        return "the stored heap is damaged or cut short; check the storage's size, and keep a "
               "dump, "
               "in which 'vnvgen inspect --check' says where";
    case VNV_ERR_VERSION:
        return "the heap was stored by a later vnv, or by a target with other handles; update the "
               "firmware";
    case VNV_ERR_SCHEMA:
        return "the stored types differ from this build's, and it cannot migrate them; 'vnvgen "
               "diff' shows how";
    case VNV_ERR_LOSS:
        return "migration would lose values: config.loss names the field; mark renames with "
               "VNV_WAS, or set accept_loss";
    case VNV_ERR_INTERRUPTED:
        return "the checkpoint was made in mid-update, to be resumed; resume it, or set "
               "accept_interrupted";
    case VNV_ERR_BLANK:
        return "storage holds no heap or does not answer, and never_format is set; check its "
               "wiring, and whether the device was provisioned";
    case VNV_ERR_POINTER:
        return "bad pointer: only NULL and far pointers into the same heap can be stored, and only "
               "an arena's own blocks can be freed, once";
    case VNV_ERR_NOT_FAR:
        return "a far pointer went to a function that needs RAM: compile that with --far, or pass "
               "it a VNV_SPAN_READ or VNV_SPAN_WRITE";
    }
    return "unknown status";
}
