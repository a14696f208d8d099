/* The driver for I2C FRAM: finds the chip and its size, splits transfers to suit it and the bus,
 * and checks that its WP pin lets writes through. */
#include <vnv/i2c.h>

#include "addressing.h"

enum { FIRST_DEVICE = 0x50, DEVICE_PINS = 0x07, ID_DEVICE = 0x7C, ID_SIZE = 3 };

/* A chip that is waking or powering up does not acknowledge its address. An attempt takes at least
 * nine clocks, so these last over 1 ms at 1 MHz, and over 10 ms at 100 kHz. */
enum { ATTEMPTS = 128 };

static unsigned address_bytes(const vnv_i2c_config *config)
{
    return config->size > 2048 ? 2 : 1;
}

/* A bank is the bytes that one device address reaches. */
static uint8_t bank_of(const vnv_i2c_config *config, uint32_t addr)
{
    return (uint8_t)(addr >> (8 * address_bytes(config)));
}

/* Reads into `dst`, or writes from `src` if that is set. No transaction leaves its bank, since
 * parts differ in whether they then wrap or go on. */
static vnv_chip_status move(const vnv_i2c_config *config, uint32_t addr, const uint8_t *src,
                            uint8_t *dst, size_t n)
{
    const unsigned width = address_bytes(config);
    const uint32_t bank_size = UINT32_C(1) << (8 * width);
    for (size_t done = 0; done < n;) {
        const uint32_t at = addr + (uint32_t)done;
        const uint32_t left_in_bank = bank_size - (at & (bank_size - 1));
        size_t piece = capped(n - done, config->max_transfer);
        if (piece > left_in_bank)
            piece = (size_t)left_in_bank;
        uint8_t command[2];
        put_address(command, at, width);
        if (config->transfer(config->ctx, config->device | bank_of(config, at), command, width,
                             src ? src + done : NULL, dst ? dst + done : NULL, piece))
            return VNV_CHIP_BUS;
        done += piece;
    }
    return VNV_CHIP_OK;
}

/* Finds how many bytes at `addr` already equal `src`, up to the first that differs. */
static vnv_chip_status count_equal(const vnv_i2c_config *config, uint32_t addr, const uint8_t *src,
                                   size_t n, size_t *equal)
{
    uint8_t stored[32];
    for (*equal = 0; *equal < n;) {
        const size_t piece = capped(n - *equal, sizeof stored);
        const vnv_chip_status error = move(config, addr + (uint32_t)*equal, NULL, stored, piece);
        if (error)
            return error;
        for (size_t i = 0; i < piece; i++, ++*equal)
            if (stored[i] != src[*equal])
                return VNV_CHIP_OK;
    }
    return VNV_CHIP_OK;
}

/* Writes, and reads one byte back to see that the WP pin is not blocking writes. That proves
 * something only for a byte that changes, so the bytes that are already equal are skipped. */
static vnv_chip_status write_and_watch(vnv_i2c *chip, uint32_t addr, const uint8_t *src, size_t n)
{
    const vnv_i2c_config *config = &chip->config_;
    size_t equal = 0;
    vnv_chip_status error = count_equal(config, addr, src, n, &equal);
    if (error || equal == n)
        return error;
    uint8_t witness = 0;
    error = move(config, addr + (uint32_t)equal, src + equal, NULL, n - equal);
    if (!error)
        error = move(config, addr + (uint32_t)equal, NULL, &witness, 1);
    if (error)
        return error;
    chip->took_a_write_ = witness == src[equal];
    return chip->took_a_write_ ? VNV_CHIP_OK : VNV_CHIP_PROTECTED;
}

static int report(vnv_i2c *chip, vnv_chip_status error)
{
    if (error)
        chip->error = error;
    return (int)error;
}

static int i2c_read(void *ctx, uint32_t addr, void *dst, size_t n)
{
    vnv_i2c *chip = ctx;
    if (!lies_within(chip->config_.size, addr, n))
        return report(chip, VNV_CHIP_RANGE);
    return report(chip, move(&chip->config_, addr, NULL, dst, n));
}

static int i2c_write(void *ctx, uint32_t addr, const void *src, size_t n)
{
    vnv_i2c *chip = ctx;
    if (!lies_within(chip->config_.size, addr, n))
        return report(chip, VNV_CHIP_RANGE);
    return report(chip, chip->took_a_write_ ? move(&chip->config_, addr, src, NULL, n)
                                            : write_and_watch(chip, addr, src, n));
}

/* The size, or 0. An ID has a density field, but its scale differs even between one maker's parts:
 * 5 is 32 KiB on the MB85RC256V and 64 KiB on the MB85RC512TY. So only known parts pass. */
static uint32_t size_of_part(uint32_t id)
{
    /* The low three bits are the revision of the die. */
    switch (id & ~UINT32_C(7)) {
    case 0x00A358: /* MB85RC64TA */
        return UINT32_C(8) * 1024;
    case 0x004100: /* FM24V01 */
    case 0x004120: /* CY15B128J */
        return UINT32_C(16) * 1024;
    case 0x00A510: /* MB85RC256V */
    case 0x00A498: /* MB85RC256TY */
    case 0x004200: /* FM24V02 */
    case 0x004220: /* CY15B256J */
    case 0x004280: /* FM24VN02 */
        return UINT32_C(32) * 1024;
    case 0x00A658: /* MB85RC512T */
    case 0x00A598: /* MB85RC512TY */
    case 0x004300: /* FM24V05 */
    case 0x004380: /* FM24VN05 */
        return UINT32_C(64) * 1024;
    case 0x00A758: /* MB85RC1MT */
    case 0x004400: /* FM24V10 */
    case 0x004480: /* FM24VN10 */
        return UINT32_C(128) * 1024;
    default:
        return 0;
    }
}

/* The size that the ID gives, or 0. */
static uint32_t identify(const vnv_i2c_config *config)
{
    const uint8_t whom = (uint8_t)(config->device << 1);
    uint8_t id[ID_SIZE];
    if (config->transfer(config->ctx, ID_DEVICE, &whom, 1, NULL, id, sizeof id))
        return 0;
    return size_of_part((uint32_t)id[0] << 16 | (uint32_t)id[1] << 8 | id[2]);
}

/* Tries to read a byte until the chip acknowledges. While the size is unknown, only one address
 * byte is sent: a small chip would take a second one for data, and store it. */
static bool answers(const vnv_i2c_config *config)
{
    const uint8_t address[2] = {0};
    uint8_t byte = 0;
    const unsigned width = config->size ? address_bytes(config) : 1;
    for (unsigned attempt = 0; attempt < ATTEMPTS; attempt++)
        if (config->transfer(config->ctx, config->device, address, width, NULL, &byte, 1) == 0)
            return true;
    return false;
}

static bool size_suits_device(const vnv_i2c_config *config)
{
    const uint32_t size = config->size;
    return size >= 512 && size <= UINT32_C(512) * 1024 && (size & (size - 1)) == 0 &&
           (config->device & bank_of(config, size - 1)) == 0;
}

static vnv_chip_status find_chip(vnv_i2c_config *config)
{
    if (!config->transfer || (config->device & ~DEVICE_PINS) != FIRST_DEVICE)
        return VNV_CHIP_CONFIG;
    if (!config->size) {
        if (capped(ID_SIZE, config->max_transfer) < ID_SIZE)
            return VNV_CHIP_CONFIG;
        config->size = identify(config);
    }
    /* A chip that is asleep gives no ID, and wakes only on its own address. */
    if (!config->size) {
        if (!answers(config))
            return VNV_CHIP_ABSENT;
        config->size = identify(config);
        if (!config->size)
            return VNV_CHIP_UNKNOWN;
    }
    if (!size_suits_device(config))
        return VNV_CHIP_CONFIG;
    return answers(config) ? VNV_CHIP_OK : VNV_CHIP_ABSENT;
}

vnv_chip_status vnv_i2c_open(vnv_i2c *chip, const vnv_i2c_config *config)
{
    *chip = (vnv_i2c){.config_ = *config};
    if (!config->device)
        chip->config_.device = FIRST_DEVICE;
    const vnv_chip_status error = find_chip(&chip->config_);
    if (!error)
        chip->storage = (vnv_storage){
            .read = i2c_read, .write = i2c_write, .ctx = chip, .size = chip->config_.size};
    return error;
}
