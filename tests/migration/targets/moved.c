#include "../../toolchains/firmware.h"
#include "moved_vnv.h"
#include "rooted_vnv.h"
#include <vnv/ram.h>

enum { FORMAT = 4 }; /* in the label */

void firmware_run(void)
{
    static uint8_t bytes[4096];
    static uint8_t cache[320];
    const vnv_storage storage = vnv_ram_storage(bytes, sizeof bytes);
    const vnv_config config = {
        .storage = &storage, .cache = cache, .cache_size = sizeof cache, .dirty_limit = 160};
    CHECK(rooted_open(&config) == VNV_OK);
    dial_set_steps(knob, 7);
    starts_set(0, 60000);
    CHECK(vnv_close(&rooted_heap) == VNV_OK);

    CHECK(moved_open(&config) == VNV_OK && bytes[FORMAT] == 1);
    CHECK(vnv_close(&moved_heap) == VNV_OK && bytes[FORMAT] == 2);
    CHECK(moved_open(&config) == VNV_OK);
    CHECK(tuning_get().turns == 2 && tuning_get().steps == 7 && boots_get() == 60000);
    firmware_end(0);
}
