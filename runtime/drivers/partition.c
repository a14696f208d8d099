/* The driver for a range of another device: it checks each transfer, and adds an offset. */
#include <vnv/partition.h>

#include "addressing.h"

static int partition_read(void *ctx, uint32_t addr, void *dst, size_t n)
{
    const vnv_partition *partition = ctx;
    if (!lies_within(partition->storage.size, addr, n))
        return -1;
    return partition->device_.read(partition->device_.ctx, partition->offset_ + addr, dst, n);
}

static int partition_write(void *ctx, uint32_t addr, const void *src, size_t n)
{
    const vnv_partition *partition = ctx;
    if (!lies_within(partition->storage.size, addr, n))
        return -1;
    return partition->device_.write(partition->device_.ctx, partition->offset_ + addr, src, n);
}

static int partition_sync(void *ctx)
{
    const vnv_partition *partition = ctx;
    return partition->device_.sync(partition->device_.ctx);
}

vnv_status vnv_partition_open(vnv_partition *partition, const vnv_storage *device, uint32_t offset,
                              uint32_t size)
{
    *partition = (vnv_partition){.device_ = *device, .offset_ = offset};
    if (!device->read || !device->write || offset > device->size || size > device->size - offset)
        return VNV_ERR_CONFIG;
    partition->storage = (vnv_storage){.read = partition_read,
                                       .write = partition_write,
                                       .sync = device->sync ? partition_sync : NULL,
                                       .ctx = partition,
                                       .size = size};
    return VNV_OK;
}
