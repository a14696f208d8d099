/* Runs run() on two arrays: far ones with -DFAR, else in RAM. */
#include <stdio.h>

void run(char *text, void *numbers);

#ifdef FAR
#include "regions_vnv.h"
#include <vnv/ram.h>

int main(void)
{
    static uint8_t device[65536];
    static uint8_t cache[1280];
    vnv_storage storage = vnv_ram_storage(device, sizeof device);
    vnv_config config = {.storage = &storage, .cache = cache, .cache_size = sizeof cache};
    if (regions_open(&config) != VNV_OK)
        return 1;
    run(bytes_far_(), triples_far_());
    return fflush(stdout);
}
#else
int main(void)
{
    static char text[6000];
    static long long numbers[750];
    run(text, numbers);
    return fflush(stdout);
}
#endif
