/* Fills the store's interface from the label, the records and the map. */
#include "fram.h"
#include "label.h"
#include "map.h"
#include "record.h"
#include <vnv/internal/description.h>

static void lay_out(vnv_heap *heap)
{
    vnv_map_lay_out(heap, heap->store.storage.size / 2 / VNV_CELL_SIZE * VNV_CELL_SIZE);
}

static void take_over(vnv_heap *heap)
{
    vnv_label_clear_intent(heap);
    vnv_record_retire_the_other(heap);
}

/* The log bypasses the map. Each record's log lies on that record's side, so the next one can be
 * written while the last is still needed. */
static void append_log(vnv_heap *heap, uint32_t address, const void *src, size_t size)
{
    VNV_ASSERT(heap->failure || !heap->store.fram.pending_at);
    vnv_device_write(heap, vnv_home(heap, !heap->store.fram.side, address), src, size);
}

static void read_log(vnv_heap *heap, uint32_t address, void *dst, size_t size)
{
    vnv_device_read(heap, vnv_home(heap, heap->store.fram.side, address), dst, size);
}

const vnv_store_ops vnv_fram_store = {
    .lay_out = lay_out,
    .probe = vnv_label_probe,
    .begin_format = vnv_label_begin_format,
    .end_format = vnv_label_end_format,
    .find_checkpoint = vnv_record_find,
    .take_over = take_over,
    .read = vnv_map_read,
    .write = vnv_map_write,
    .begin_log = vnv_device_write_pending,
    .append_log = append_log,
    .read_log = read_log,
    .checkpoint = vnv_record_write,
    .settle = vnv_device_write_pending,
    .check_answer = vnv_device_check_answer,
};

/* No other kind of store has ever had format 1. */
void vnv_upgrade_store_(vnv_heap *heap)
{
    if (vnv_store(heap) == &vnv_fram_store)
        vnv_label_upgrade(heap);
}
