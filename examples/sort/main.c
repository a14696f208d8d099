/* Runs the heapsort on an array in a heap, whose cache holds a tenth of it. */
#include "heapsort.h"
#include "sort_vnv.h"

#include <stdio.h>
#include <vnv/file.h>

int main(void)
{
    static vnv_file file;
    static uint8_t cache[TABLE_LENGTH * sizeof(uint32_t) / 10];
    vnv_config config = {.storage = &file.storage, .cache = cache, .cache_size = sizeof cache};

    vnv_status status = vnv_file_open(&file, "sort.img", 256 * 1024);
    if (status == VNV_OK)
        status = sort_open(&config);
    if (status == VNV_OK) {
        fill_sort_and_print();
        status = vnv_close(&sort_heap);
    }
    if (status != VNV_OK)
        fprintf(stderr, "sort.img: %s\n", vnv_strerror(status));
    return status != VNV_OK;
}
