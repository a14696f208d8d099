/* Runs a program on a heap whose cache has the size that the argument gives. */
#include "things_vnv.h"

#include <stdlib.h>
#include <vnv/ram.h>

void program(void);

vnv_config config;

int main(int argc, char **argv)
{
    static uint8_t device[128 * 1024], cache[64 * 1024];
    static vnv_storage storage;
    storage = vnv_ram_storage(device, sizeof device);
    config = (vnv_config){.storage = &storage, .cache = cache, .dirty_limit = 640};
    config.cache_size = argc > 1 ? strtoul(argv[1], NULL, 10) : 1536;
    if (things_open(&config) != VNV_OK)
        return 2;
    program();
    return vnv_close(&things_heap) != VNV_OK;
}
