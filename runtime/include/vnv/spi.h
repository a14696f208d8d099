/* SPI FRAM and MRAM: Fujitsu MB85RS, Infineon FM25V, Everspin MR25H and their like. Not for flash,
 * EEPROM or ReRAM, which have pages and write delays. */
#ifndef VNV_SPI_H
#define VNV_SPI_H

#include "chip.h"

VNV_QUIET_BEGIN_

#ifdef __cplusplus
extern "C" {
#endif

/* Use designated initialisers; a zero member means the default. */
typedef struct vnv_spi_config {
    /* Required. Makes one frame in SPI mode 0 or 3, and returns 0 on success: select the chip, send
     * `command`, then send n bytes from `src` or receive n bytes into `dst`, and deselect, also
     * after an error. Only one of `src` and `dst` is set, and neither if n is 0. It is called
     * wherever vnv_persist() is, so perhaps in an interrupt. */
    int (*transfer)(void *ctx, const uint8_t *command, size_t command_size, const void *src,
                    void *dst, size_t n);

    /* Waits at least this long. Needed for sleep, and to wait for a chip that is powering up.
     * It too may run in the interrupt. */
    void (*delay_us)(void *ctx, uint32_t microseconds);
    void *ctx;

    uint32_t size;         /* of the whole chip. Default: from its ID */
    uint8_t address_bytes; /* 2, 3 or 4. Default: 2 up to 64 KiB, 3 up to 16 MiB, else 4 */
    size_t max_transfer;   /* the largest n; at least 8 unless size is set. Default: no limit */
    bool wake_command;     /* the chip wakes on opcode 0xAB (MR25H). Default: when selected */
} vnv_spi_config;

/* Must stay in place while a heap uses it. */
typedef struct vnv_spi {
    vnv_storage storage;   /* give this to vnv_config */
    vnv_chip_status error; /* why the last failed read or write failed */
    vnv_spi_config config_;
    uint8_t power_;
    bool can_sleep_, busy_bit_is_stored_;
} vnv_spi;

/* Checks that the chip answers, waiting up to 10 ms for that if delay_us is set, and finds its
 * size. If the size is given, refuses flash with VNV_CHIP_UNSUPPORTED. Changes no stored byte.
 * After VNV_CHIP_PROTECTED you can use the storage, but writes to the protected blocks fail. After
 * any other error vnv_open() refuses it. */
vnv_chip_status vnv_spi_open(vnv_spi *chip, const vnv_spi_config *config);

/* The calls below use the bus, so make them while no heap call can run: mask the power-fail
 * interrupt, and keep other threads out. */

/* Clears block protection for good. VNV_CHIP_PROTECTED if the WP pin forbids that. */
vnv_chip_status vnv_spi_unprotect(vnv_spi *chip);

/* Puts the chip to sleep. The next read or write wakes it, and waits until it answers: 450
 * microseconds for most parts, else 5 or 10 ms. A chip that stays silent gives VNV_CHIP_ABSENT. */
vnv_chip_status vnv_spi_sleep(vnv_spi *chip);

/* Wakes the chip now, so that a later persist need not wait for it. */
vnv_chip_status vnv_spi_wake(vnv_spi *chip);

#ifdef __cplusplus
}
#endif

VNV_QUIET_END_

#endif
