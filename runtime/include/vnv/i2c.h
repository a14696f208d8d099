/* I2C FRAM: Fujitsu MB85RC, Infineon FM24V and their like. Not for EEPROM, which has pages and
 * write delays. */
#ifndef VNV_I2C_H
#define VNV_I2C_H

#include "chip.h"

VNV_QUIET_BEGIN_

#ifdef __cplusplus
extern "C" {
#endif

/* Use designated initialisers; a zero member means the default. */
typedef struct vnv_i2c_config {
    /* Required. Makes one transaction with the 7-bit address `device`, and returns 0 if every byte
     * was acknowledged. It is called wherever vnv_persist() is, so perhaps in an interrupt.
     *   `src` is set:  start, write `command`, write n bytes from `src`, stop
     *   `dst` is set:  start, write `command`, repeated start, read n bytes into `dst`, stop */
    int (*transfer)(void *ctx, uint8_t device, const uint8_t *command, size_t command_size,
                    const void *src, void *dst, size_t n);
    void *ctx;

    /* The chip's address, 0x50 to 0x57. Some chips take the top bits of a memory address in the low
     * bits of this one; leave those bits 0. Default: 0x50. */
    uint8_t device;

    /* The size of the whole chip: a power of two from 512 bytes to 512 KiB. Up to 2 KiB a memory
     * address is sent as one byte, above that as two; its further bits go into the device address.
     * Default: from the chip's ID, which is not read if this is set. */
    uint32_t size;

    size_t max_transfer; /* the largest n; at least 3 if the ID is read. Default: no limit */
} vnv_i2c_config;

/* Must stay in place while a heap uses it. */
typedef struct vnv_i2c {
    vnv_storage storage;   /* give this to vnv_config */
    vnv_chip_status error; /* why the last failed read or write failed */
    vnv_i2c_config config_;
    bool took_a_write_;
} vnv_i2c;

/* Checks that the chip answers and finds its size. A chip that is asleep or powering up is
 * addressed up to 128 times. Changes no stored byte. After an error vnv_open() refuses the storage.
 *
 * A chip whose WP pin is high may acknowledge writes and drop them. So writes are checked by
 * reading until one has been seen to change a byte; raising the pin after that goes unnoticed. */
vnv_chip_status vnv_i2c_open(vnv_i2c *chip, const vnv_i2c_config *config);

#ifdef __cplusplus
}
#endif

VNV_QUIET_END_

#endif
