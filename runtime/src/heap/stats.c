/* vnv_get_stats(). */
#include "../allocation/free_space.h"
#include "../allocation/journal.h"
#include "../persist/gate.h"

vnv_status vnv_get_stats(vnv_heap *heap, vnv_stats *stats)
{
    vnv_status status = vnv_enter(heap);
    if (status != VNV_OK)
        return status;
    vnv_journal_apply(heap);
    *stats = (vnv_stats){
        .hits = heap->hits,
        .misses = heap->misses,
        .bytes_read = heap->bytes_read,
        .bytes_written = heap->bytes_written,
        .dirty_bytes = heap->cache.dirty,
    };
    vnv_count_free_space(heap, stats);
    heap->bytes_read = stats->bytes_read; /* looking at the counts does not change them */
    return vnv_leave(heap);
}
