/* The schema of the capacity experiment. A heap stores a description of its types, and that of
 * bench.h would take much of a 2 KiB device. */
#ifndef SMALL_H
#define SMALL_H

#include <stdint.h>
#include <vnv/annotate.h>

typedef struct VNV_OBJECT settings {
    uint32_t boots;
    uint32_t interval;
} settings;

/* An object of any size: 4 bytes, and as many more as it is made with. */
typedef struct VNV_OBJECT sample {
    uint32_t number;
    uint8_t bytes[];
} sample;

VNV_ROOT(settings, device_settings);

#endif
