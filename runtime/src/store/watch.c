#include "watch.h"

static bool answers(vnv_heap *heap, const vnv_storage *storage)
{
    uint8_t first;
    heap->bytes_read++;
    return !storage->read(storage->ctx, 0, &first, 1) && first == VNV_FIRST_BYTE;
}

void vnv_check_answer(vnv_heap *heap)
{
    if (heap->failure != VNV_ERR_IO && !answers(heap, &heap->store.storage))
        heap->failure = VNV_ERR_IO;
}

static int watched_read(void *ctx, uint32_t at, void *dst, size_t size)
{
    vnv_watch *watch = ctx;
    const int error = watch->storage.read(watch->storage.ctx, at, dst, size);
    if (!error && size)
        watch->is_in_doubt = vnv_is_idle_level(((uint8_t *)dst)[size - 1]);
    return error;
}

static int watched_write(void *ctx, uint32_t at, const void *src, size_t size)
{
    vnv_watch *watch = ctx;
    if (watch->is_in_doubt && !answers(watch->heap, &watch->storage))
        return -1;
    watch->is_in_doubt = false;
    return watch->storage.write(watch->storage.ctx, at, src, size);
}

static int watched_sync(void *ctx)
{
    const vnv_storage *storage = &((vnv_watch *)ctx)->storage;
    return storage->sync ? storage->sync(storage->ctx) : 0;
}

void vnv_watch_begin(vnv_watch *watch, vnv_heap *heap)
{
    vnv_storage *storage = &heap->store.storage;
    *watch = (vnv_watch){*storage, heap, false};
    *storage = (vnv_storage){watched_read, watched_write, watched_sync, watch, storage->size};
}
