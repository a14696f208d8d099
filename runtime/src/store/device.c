/* Calls the driver, counts the bytes, and turns its errors and its silence into VNV_ERR_IO. */
#include "device.h"

static int refuse_read(void *ctx, uint32_t at, void *dst, size_t size)
{
    (void)ctx, (void)at, (void)dst, (void)size;
    return VNV_WRITES_LOST_;
}

static int refuse_write(void *ctx, uint32_t at, const void *src, size_t size)
{
    (void)src;
    return refuse_read(ctx, at, NULL, size);
}

/* A heap that counts on writes which are lost must be opened again, even if the device recovers. */
static void note_error(vnv_heap *heap, int error)
{
    heap->failure = VNV_ERR_IO;
    if (error == VNV_WRITES_LOST_) {
        heap->store.storage.read = refuse_read;
        heap->store.storage.write = refuse_write;
    }
}

void vnv_device_check_answer(vnv_heap *heap)
{
    const vnv_storage *storage = &heap->store.storage;
    uint8_t first;
    if (heap->failure == VNV_ERR_IO)
        return;
    heap->bytes_read++;
    if (storage->read(storage->ctx, 0, &first, 1) || first != VNV_FIRST_BYTE)
        heap->failure = VNV_ERR_IO;
}

void vnv_device_read(vnv_heap *heap, uint32_t at, void *dst, size_t size)
{
    struct vnv_store_ *store = &heap->store;
    if (heap->failure)
        return;
    heap->bytes_read += (uint32_t)size;
    const int error = store->storage.read(store->storage.ctx, at, dst, size);
    if (error)
        note_error(heap, error);
    else if (store->watch != VNV_NOT_WATCHED && size)
        store->watch =
            vnv_is_idle_level(((uint8_t *)dst)[size - 1]) ? VNV_WATCHED_AND_IN_DOUBT : VNV_WATCHED;
}

void vnv_device_write(vnv_heap *heap, uint32_t at, const void *src, size_t size)
{
    struct vnv_store_ *store = &heap->store;
    if (store->watch == VNV_WATCHED_AND_IN_DOUBT && !heap->failure) {
        vnv_device_check_answer(heap);
        store->watch = VNV_WATCHED;
    }
    if (heap->failure)
        return;
    VNV_ASSERT(at < store->storage.size && size <= store->storage.size - at);
    heap->bytes_written += (uint32_t)size;
    const int error = store->storage.write(store->storage.ctx, at, src, size);
    if (error)
        note_error(heap, error);
}

void vnv_device_sync(vnv_heap *heap)
{
    const vnv_storage *storage = &heap->store.storage;
    const int error = !heap->failure && storage->sync ? storage->sync(storage->ctx) : 0;
    if (error)
        note_error(heap, error);
}

void vnv_device_write_pending(vnv_heap *heap)
{
    struct vnv_fram_ *fram = &heap->store.fram;
    if (!fram->pending_at)
        return;
    vnv_device_write(heap, fram->pending_at, &fram->pending_value, 1);
    vnv_device_sync(heap);
    if (!heap->failure)
        fram->pending_at = 0;
}
