/* The arrays that the tests of the C library work on. */
#pragma once
#include <vnv/annotate.h>

#define REGION_SIZE 6000

/* Its chunks have 120 bytes, so they do not line up with those of `bytes`. */
struct triple {
    uint32_t words[3];
};

VNV_ARRAY(char, bytes, REGION_SIZE);
VNV_ARRAY(struct triple, triples, REGION_SIZE / 12);
