/* The census as firmware, on a supply that never lasts long enough. This is the only C file that
 * knows of vnv. */
#include "../intermittent/board/board.h"
#include "census.h"
#include "words_vnv.h"

#include <vnv/resume.h>

void power_fail_interrupt(void)
{
    vnv_persist_all();
}

static void on_persisted(vnv_heap *heap, vnv_status status)
{
    (void)heap;
    if (status == VNV_OK)
        board_wait_for_power();
    else if (status != VNV_RESUMED)
        board_fail(vnv_strerror(status));
}

static void on_fault(vnv_heap *heap, vnv_status status)
{
    (void)heap;
    board_fail(vnv_strerror(status));
}

static uint8_t cache[800];

static vnv_config config = {
    .storage = &board_fram,
    .cache = cache,
    .cache_size = sizeof cache,
    .dirty_limit = 512,
    .on_persisted = on_persisted,
    .on_fault = on_fault,
};

static const vnv_resume_config resume = {
    .cpu = &BOARD_CPU,
    .heaps = {&config},
    .build = {image_start, image_end},
    .stack = {stack_start, stack_end},
    .data = {{data_start, bss_end}},
    .on_resume = board_watch_supply,
};

int main(void)
{
    /* If there is nothing to go on with, the census starts over, and so needs an empty arena. */
    vnv_status status = vnv_resume(&resume);
    if (status == VNV_OK)
        status = words_format(&config);
    if (status != VNV_OK)
        board_fail(vnv_strerror(status));
    board_print("start\n");
    board_watch_supply();

    word_index index = {.allocate = pool_malloc, .release = pool_free};
    char report[REPORT_SIZE];
    if (!take_census(&index, report))
        board_fail("the arena is full\n");

    board_ignore_supply();
    board_print("answer ");
    board_print(report);
    board_print("\n");
    return 0;
}
