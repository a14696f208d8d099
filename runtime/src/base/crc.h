/* The checksum of everything that has one: CRC-32 as in zlib. */
#ifndef VNV_BASE_CRC_H
#define VNV_BASE_CRC_H

#include "bytes.h"

/* Start with a `crc` of 0. To go on over more bytes, pass the last result. */
uint32_t vnv_crc(uint32_t crc, const void *data, size_t size);

#endif
