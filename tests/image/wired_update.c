/* Opens an image with whatever wired.h has become, and prints the status and the field of any loss.
 * Usage: wired_update IMAGE */
#include "wired_vnv.h"

#include <stdio.h>
#include <vnv/ram.h>

int main(int argc, char **argv)
{
    static uint8_t device[16384], cache[2000];
    static vnv_loss loss;
    const vnv_storage storage = vnv_ram_storage(device, sizeof device);
    const vnv_config config = {.storage = &storage,
                               .cache = cache,
                               .cache_size = sizeof cache,
                               .dirty_limit = 400,
                               .loss = &loss};
    FILE *file = fopen(argv[argc - 1], "rb");
    if (!file)
        return 1;
    const bool is_read = fread(device, sizeof device, 1, file) == 1;
    printf("%d %s\n", (int)wired_open(&config), loss.field);
    return fclose(file) != 0 || !is_read;
}
