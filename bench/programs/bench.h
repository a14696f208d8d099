/* The schema that the experiments share. */
#ifndef BENCH_H
#define BENCH_H

#include <stdint.h>
#include <vnv/annotate.h>

typedef struct VNV_OBJECT value32 {
    uint32_t field;
    uint8_t rest[28];
} value32;

typedef struct VNV_OBJECT value128 {
    uint32_t field;
    uint8_t rest[124];
} value128;

typedef struct VNV_OBJECT value256 {
    uint32_t field;
    uint8_t rest[252];
} value256;

typedef struct VNV_OBJECT value512 {
    uint32_t field;
    uint8_t rest[508];
} value512;

typedef struct VNV_OBJECT value1024 {
    uint32_t field;
    uint8_t rest[1020];
} value1024;

/* Takes the smallest cache line, so that a cache holds as many dirty ranges as it can. */
typedef struct VNV_OBJECT tiny {
    uint8_t bytes[8];
} tiny;

/* Just over a power of two: the worst size for an allocator that rounds up to one. */
typedef struct VNV_OBJECT awkward {
    uint8_t bytes[130];
} awkward;

typedef struct job {
    uint32_t words[64];
} job;

VNV_QUEUE(job, jobs);

#endif
