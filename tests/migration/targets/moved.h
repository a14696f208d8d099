#include <vnv/annotate.h>

struct wheel {
    uint8_t turns VNV_DEFAULT(2);
    uint16_t steps;
};

VNV_VARIABLE(struct wheel, tuning) VNV_WAS(knob);
VNV_VARIABLE(uint32_t, boots) VNV_WAS(starts);
