/* Works out the digits of pi on a supply that never lasts long enough. */
#include "board/board.h"
#include "pi_vnv.h"

#include <vnv/resume.h>

/* The spigot algorithm of Rabinowitz and Wagon, four digits a pass. Nothing in it knows about power
 * failure: its loop counters are in registers, and a write guard is open throughout. */
static void compute(void)
{
    NUMBER_WRITE(result, pi);
    char *next = result->digits;
    uint32_t held = 0;
    for (uint32_t i = 0; i < TERMS; i++)
        remainders[i] = 2000;
    for (uint32_t terms = TERMS; terms > 0; terms -= 14) {
        uint32_t carry = 0;
        for (uint32_t i = terms - 1; i > 0; i--) {
            carry += remainders[i] * 10000;
            remainders[i] = carry % ((2 * i) - 1);
            carry = carry / ((2 * i) - 1) * (i > 1 ? i - 1 : 1);
        }
        for (uint32_t place = 1000; place > 0; place /= 10)
            *next++ = (char)('0' + ((held + (carry / 10000)) / place % 10));
        held = carry % 10000;
    }
}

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

static uint8_t cache[1120];

static vnv_config config = {
    .storage = &board_fram,
    .cache = cache,
    .cache_size = sizeof cache,
    .dirty_limit = 1024,
    .on_persisted = on_persisted,
    /* Another build may have left a checkpoint from inside the write guard, with the digits half
     * done. That does no harm, since compute() writes them all anew. */
    .accept_interrupted = true,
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
    vnv_status status = vnv_resume(&resume);
    if (status == VNV_OK)
        status = pi_open(&config);
    if (status != VNV_OK)
        board_fail(vnv_strerror(status));
    board_print("start\n");
    board_watch_supply();

    compute();

    NUMBER_READ(result, pi);
    board_ignore_supply();
    board_print("answer ");
    board_print(result->digits);
    board_print("\n");
    return 0;
}
