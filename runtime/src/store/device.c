#include "device.h"

void vnv_fail(vnv_heap *heap, vnv_status status)
{
    if (!heap->failure)
        heap->failure = (uint8_t)status;
}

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

void vnv_device_read(vnv_heap *heap, uint32_t at, void *dst, size_t size)
{
    if (heap->failure)
        return;
    heap->bytes_read += (uint32_t)size;
    const int error = heap->store.storage.read(heap->store.storage.ctx, at, dst, size);
    if (error)
        note_error(heap, error);
}

void vnv_device_write(vnv_heap *heap, uint32_t at, const void *src, size_t size)
{
    if (heap->failure)
        return;
    heap->bytes_written += (uint32_t)size;
    const int error = heap->store.storage.write(heap->store.storage.ctx, at, src, size);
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

void vnv_device_pay(vnv_heap *heap)
{
    if (!heap->store.owed_at)
        return;
    vnv_device_write(heap, heap->store.owed_at, &heap->store.owed, 1);
    vnv_device_sync(heap);
    if (!heap->failure)
        heap->store.owed_at = 0;
}
