/* A heap of format 1, which moved.c takes to the variables of moved.h. */
#include <vnv/annotate.h>

struct VNV_OBJECT dial {
    uint8_t steps;
};

VNV_ROOT(dial, knob);
VNV_ARRAY(uint16_t, starts, 1);
