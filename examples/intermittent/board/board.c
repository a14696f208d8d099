/* The part of the emulated board that is the same for every CPU. Its FRAM is the file fram.bin on
 * the host, and supply.bin says when and how the power fails in this boot. Energy is counted in
 * bytes moved to and from the FRAM. */
/* lint flags: --target=riscv32-unknown-elf */
#include "cpu.h"

#include <string.h>

enum { OPEN = 0x01, PRINT = 0x04, WRITE = 0x05, READ = 0x06, SEEK = 0x0A, EXIT = 0x20 };
enum { FOR_UPDATE = 3, APPLICATION_EXIT = 0x20026 };
enum { FAILED = 1, POWER_LOST = 10 };

/* Kept out of the data that resume mode saves, since each boot has its own supply. */
__attribute__((section(".noinit"))) static struct {
    struct {
        uint32_t ticks;      /* until the supply fails; 0 for never */
        uint32_t reserve;    /* bytes that the capacitor pays for then; 0 for no warning */
        uint32_t recoveries; /* how often the supply comes back in time */
        uint32_t writes;     /* bytes written until the power fails, whatever else happens */
    } supply;
    uintptr_t fram;
    uint32_t spent; /* since the warning */
    bool is_warned;
} board;

_Noreturn static void stop(uintptr_t code)
{
    for (;;)
        cpu_semihost(EXIT, (uintptr_t[]){APPLICATION_EXIT, code});
}

void board_print(const char *text)
{
    cpu_semihost(PRINT, text);
}

void board_print_number(const char *caption, uint32_t value)
{
    char text[13] = {[11] = '\n'};
    char *first = &text[11];
    do
        *--first = (char)('0' + (value % 10));
    while (value /= 10);
    *--first = ' ';
    board_print(caption);
    board_print(first);
}

void board_fail(const char *reason)
{
    board_print(reason);
    stop(FAILED);
}

static uintptr_t open_file(const char *name)
{
    return cpu_semihost(OPEN, (uintptr_t[]){(uintptr_t)name, FOR_UPDATE, strlen(name)});
}

static int transfer(uintptr_t operation, uintptr_t file, const void *bytes, size_t size)
{
    return cpu_semihost(operation, (uintptr_t[]){file, (uintptr_t)bytes, size}) != 0;
}

/* How many of these bytes there is energy for. */
static size_t afford(size_t size)
{
    if (!board.is_warned)
        return size;
    const uint32_t left = board.supply.reserve - board.spent;
    const size_t paid = size < left ? size : left;
    board.spent += paid;
    return paid;
}

static int fram_read(void *ctx, uint32_t addr, void *dst, size_t n)
{
    (void)ctx;
    if (afford(n) < n)
        stop(POWER_LOST);
    return cpu_semihost(SEEK, (uintptr_t[]){board.fram, addr}) ||
           transfer(READ, board.fram, dst, n);
}

static int fram_write(void *ctx, uint32_t addr, const void *src, size_t n)
{
    (void)ctx;
    const size_t whole = afford(n < board.supply.writes ? n : board.supply.writes);
    board.supply.writes -= whole;
    if (cpu_semihost(SEEK, (uintptr_t[]){board.fram, addr}) ||
        transfer(WRITE, board.fram, src, whole))
        return -1;
    if (whole == n)
        return 0;
    const uint8_t torn = (uint8_t)(((const uint8_t *)src)[whole] ^ board.supply.ticks);
    transfer(WRITE, board.fram, &torn, 1);
    stop(POWER_LOST);
}

const vnv_storage board_fram = {.read = fram_read, .write = fram_write, .size = 32768};

void board_watch_supply(void)
{
    cpu_set_timer(board.supply.ticks);
}

void board_ignore_supply(void)
{
    cpu_set_timer(0);
}

void board_supply_fails(void)
{
    if (!board.supply.reserve)
        stop(POWER_LOST);
    board.is_warned = true;
    power_fail_interrupt();
}

void board_wait_for_power(void)
{
    board_print_number("persisted", board.spent);
    if (!board.supply.recoveries--)
        stop(POWER_LOST);
    board.is_warned = false;
    board.spent = 0;
    board_watch_supply();
}

int main(void);

void board_start(void)
{
    memcpy(data_start, data_image, (uintptr_t)data_end - (uintptr_t)data_start);
    memset(data_end, 0, (uintptr_t)bss_end - (uintptr_t)data_end);
    memset(&board, 0, sizeof board);
    board.fram = open_file("fram.bin");
    if (transfer(READ, open_file("supply.bin"), &board.supply, sizeof board.supply))
        board_fail("cannot read supply.bin\n");
    stop((uintptr_t)main());
}
