/* Counts its own boots, in a heap that is kept in the file app.img. */
#include "app_vnv.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <vnv/file.h>

static void check(vnv_status status)
{
    if (status != VNV_OK) {
        fprintf(stderr, "app.img: %s\n", vnv_strerror(status));
        exit(EXIT_FAILURE);
    }
}

static void on_fault(vnv_heap *heap, vnv_status status)
{
    (void)heap;
    check(status);
}

int main(void)
{
    /* On a board, a driver such as vnv/spi.h takes the place of the file. */
    static vnv_file file;
    check(vnv_file_open(&file, "app.img", 64 * 1024));

    static uint8_t cache[4096];
    vnv_config config = {
        .storage = &file.storage, .cache = cache, .cache_size = sizeof cache, .on_fault = on_fault};
    check(app_open(&config));

    state->boots++;
    printf("%" PRIu32 "\n", state->boots);

    check(vnv_close(&app_heap));
    vnv_file_close(&file);
    return 0;
}
