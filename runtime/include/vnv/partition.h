/* A part of any device, so that two heaps, or a heap and other data, share a chip. */
#ifndef VNV_PARTITION_H
#define VNV_PARTITION_H

#include "vnv.h"

VNV_QUIET_BEGIN_

#ifdef __cplusplus
extern "C" {
#endif

/* Must stay in place while a heap uses it. */
typedef struct vnv_partition {
    vnv_storage storage; /* give this to vnv_config; it refuses to reach outside the partition */
    vnv_storage device_;
    uint32_t offset_;
} vnv_partition;

/* Makes a partition of the `size` bytes of `device` from `offset` on, at any alignment. It copies
 * the struct `*device`, and touches no stored byte. VNV_ERR_CONFIG if those bytes do not lie within
 * the device; vnv_open() then refuses the storage too. Overlapping partitions are not detected. */
vnv_status vnv_partition_open(vnv_partition *partition, const vnv_storage *device, uint32_t offset,
                              uint32_t size);

#ifdef __cplusplus
}
#endif

VNV_QUIET_END_

#endif
