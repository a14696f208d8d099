/* The driver for SPI FRAM and MRAM. SPI reports no errors, so much of this file makes sure that a
 * chip is there, is awake, is not flash, and will not ignore a write. */
#include <vnv/spi.h>

#include "addressing.h"
#include "spi_ids.h"

enum {
    WRITE_STATUS = 0x01,
    WRITE = 0x02,
    READ = 0x03,
    WRITE_DISABLE = 0x04,
    READ_STATUS = 0x05,
    WRITE_ENABLE = 0x06,
    READ_SFDP = 0x5A,
    READ_ID = 0x9F,
    WAKE = 0xAB,
    SLEEP = 0xB9
};

enum { STATUS_BUSY = 0x01, STATUS_WRITE_ENABLED = 0x02, STATUS_BLOCKS = 0x0C };
enum { STATUS_FLOATING = 0xFF };
enum { POWER_IN_DOUBT, POWER_AWAKE, POWER_ASLEEP };
enum { SLEEP_MICROSECONDS = 3 };

/* The waits between attempts to reach a waking chip; they add up to 10 ms. Most parts are ready
 * after the first wait, during which Fujitsu's must not be selected. The CY15B104QI needs two. */
static const uint16_t wake_microseconds[] = {450, 4550, 5000};

static vnv_chip_status frame(vnv_spi *chip, const uint8_t *command, size_t command_size,
                             const void *src, void *dst, size_t n)
{
    const vnv_spi_config *config = &chip->config_;
    return config->transfer(config->ctx, command, command_size, src, dst, n) ? VNV_CHIP_BUS
                                                                             : VNV_CHIP_OK;
}

static vnv_chip_status tell(vnv_spi *chip, uint8_t opcode)
{
    return frame(chip, &opcode, 1, NULL, NULL, 0);
}

static vnv_chip_status ask(vnv_spi *chip, uint8_t opcode, uint8_t *answer, size_t n)
{
    return frame(chip, &opcode, 1, NULL, answer, n);
}

/* Sets or clears the write-enable latch, and reads it back from the status register. SPI has no
 * acknowledge, so that is the only proof that a chip heard the command. */
static vnv_chip_status set_write_latch(vnv_spi *chip, bool enabled, uint8_t *status)
{
    vnv_chip_status error = tell(chip, enabled ? WRITE_ENABLE : WRITE_DISABLE);
    if (!error)
        error = ask(chip, READ_STATUS, status, 1);
    if (error)
        return error;
    const bool latched = (*status & STATUS_WRITE_ENABLED) != 0;
    if (*status != STATUS_FLOATING && latched == enabled)
        return VNV_CHIP_OK;
    chip->power_ = POWER_IN_DOUBT;
    return VNV_CHIP_ABSENT;
}

/* Proves that a chip is there. Without one, MISO is stuck high or low, so the latch cannot read
 * first as set and then as clear. */
static vnv_chip_status see_answer(vnv_spi *chip, uint8_t *status)
{
    const vnv_chip_status error = set_write_latch(chip, true, status);
    return error ? error : set_write_latch(chip, false, status);
}

static vnv_chip_status wake(vnv_spi *chip, uint8_t *status)
{
    const vnv_spi_config *config = &chip->config_;
    vnv_chip_status error = config->delay_us ? VNV_CHIP_ABSENT : see_answer(chip, status);
    const size_t waits = config->delay_us ? sizeof wake_microseconds / sizeof(uint16_t) : 0;
    for (size_t i = 0; i < waits && error == VNV_CHIP_ABSENT; i++) {
        /* Any frame wakes FRAM, and WRITE_DISABLE does no harm if it was awake. It is sent in each
         * round, since a chip that was still powering up or falling asleep missed the last one. */
        error = tell(chip, config->wake_command ? WAKE : WRITE_DISABLE);
        config->delay_us(config->ctx, wake_microseconds[i]);
        if (!error)
            error = see_answer(chip, status);
    }
    chip->power_ = error ? POWER_IN_DOUBT : POWER_AWAKE;
    return error;
}

/* The two block bits protect nothing, the top quarter, the top half, or everything. */
static uint32_t first_protected(const vnv_spi *chip, uint8_t status)
{
    const unsigned blocks = (unsigned)(status & STATUS_BLOCKS) >> 2;
    const uint32_t size = chip->storage.size;
    return blocks ? size - (size >> (3 - blocks)) : size;
}

/* Most parts clear the latch after every write, so each frame needs this. */
static vnv_chip_status allow_write(vnv_spi *chip, uint32_t addr, size_t n)
{
    uint8_t status = 0;
    const vnv_chip_status error = set_write_latch(chip, true, &status);
    if (error)
        return error;
    /* Flash or EEPROM that has no ID shows itself here: it is still busy with the last write. */
    const bool is_busy = (status & STATUS_BUSY) && !chip->busy_bit_is_stored_;
    if (!is_busy && lies_within(first_protected(chip, status), addr, n))
        return VNV_CHIP_OK;
    (void)tell(chip, WRITE_DISABLE);
    return is_busy ? VNV_CHIP_UNSUPPORTED : VNV_CHIP_PROTECTED;
}

/* Whether these bytes could have come from a bus with no chip: all FF, or all 00. A single 00 byte
 * does not count. The runtime reads many of those from its map, so checking each would be slow, and
 * each is followed by a longer read that is checked. */
static bool looks_undriven(const uint8_t *bytes, size_t n)
{
    for (size_t i = 1; i < n; i++)
        if (bytes[i] != bytes[0])
            return false;
    return (n > 0 && bytes[0] == 0xFF) || (n > 1 && bytes[0] == 0x00);
}

/* Reads into `dst`, or writes from `src` if that is set. */
static vnv_chip_status move(vnv_spi *chip, uint32_t addr, const uint8_t *src, uint8_t *dst,
                            size_t n)
{
    const size_t width = chip->config_.address_bytes;
    /* Past its end, the chip would wrap around to its first byte. */
    vnv_chip_status error =
        lies_within(chip->storage.size, addr, n) ? vnv_spi_wake(chip) : VNV_CHIP_RANGE;
    for (size_t done = 0; !error && done < n;) {
        const size_t piece = capped(n - done, chip->config_.max_transfer);
        const uint32_t at = addr + (uint32_t)done;
        uint8_t command[5] = {src ? WRITE : READ};
        put_address(command + 1, at, width);
        if (src)
            error = allow_write(chip, at, piece);
        if (!error)
            error = frame(chip, command, 1 + width, src ? src + done : NULL,
                          dst ? dst + done : NULL, piece);
        done += piece;
    }
    return error;
}

static int report(vnv_spi *chip, vnv_chip_status error)
{
    if (error)
        chip->error = error;
    return (int)error;
}

static int spi_read(void *chip, uint32_t addr, void *dst, size_t n)
{
    vnv_chip_status error = move(chip, addr, NULL, dst, n);
    if (error || !looks_undriven(dst, n))
        return report(chip, error);
    /* A chip that answers now may have come up during that read, so it is made again. */
    uint8_t status = 0;
    error = see_answer(chip, &status);
    return report(chip, error ? error : move(chip, addr, NULL, dst, n));
}

static int spi_write(void *chip, uint32_t addr, const void *src, size_t n)
{
    return report(chip, move(chip, addr, src, NULL, n));
}

/* Reads the first four bytes of the ID or of the SFDP table, in pieces if max_transfer is below 4.
 * READ_ID takes no address, so for a later piece the command is padded with one dummy byte for each
 * byte of the ID that has already been read. */
static vnv_chip_status ask_four(vnv_spi *chip, uint8_t opcode, uint8_t answer[SHORT_ID_SIZE])
{
    vnv_chip_status error = VNV_CHIP_OK;
    for (size_t done = 0; !error && done < SHORT_ID_SIZE;) {
        const size_t piece = capped(SHORT_ID_SIZE - done, chip->config_.max_transfer);
        const bool is_id = opcode == READ_ID;
        const uint8_t command[5] = {opcode, 0, 0, (uint8_t)(is_id ? 0 : done), 0};
        error = frame(chip, command, is_id ? 1 + done : sizeof command, NULL, answer + done, piece);
        done += piece;
    }
    return error;
}

static bool are_same(const uint8_t *one, const uint8_t *other)
{
    for (size_t i = 0; i < SHORT_ID_SIZE; i++)
        if (one[i] != other[i])
            return false;
    return true;
}

/* Flash takes the same commands as FRAM, but would AND each write into the old bytes. Only reads
 * are used to tell them apart, and SFDP is not tried on what is known to be RAM. */
static vnv_chip_status refuse_paged(vnv_spi *chip, const uint8_t *id)
{
    static const uint8_t sfdp_signature[] = {'S', 'F', 'D', 'P'};
    const chip_kind kind = kind_of(id);
    if (kind == KIND_RAM)
        return VNV_CHIP_OK;
    /* A chip without an ID may leave noise on the line, so a flash maker's ID must read the same
     * twice. A chip of an unknown maker counts as flash if it has an SFDP table. */
    uint8_t answer[SHORT_ID_SIZE] = {0};
    const vnv_chip_status error = ask_four(chip, kind == KIND_PAGED ? READ_ID : READ_SFDP, answer);
    if (error || !are_same(answer, kind == KIND_PAGED ? id : sfdp_signature))
        return error;
    chip->config_.transfer = NULL; /* so that vnv_spi_unprotect() leaves it alone too */
    return VNV_CHIP_UNSUPPORTED;
}

static vnv_chip_status find_size(vnv_spi *chip, const uint8_t *id)
{
    if (is_fujitsu(id)) {
        chip->config_.size = fujitsu_size(id[2]);
        chip->can_sleep_ = chip->can_sleep_ && fujitsu_sleeps(id[2]);
    } else if (id[0] == CONTINUATION && id[1] == CONTINUATION) {
        uint8_t long_id[INFINEON_ID_SIZE] = {0};
        const vnv_chip_status error = ask(chip, READ_ID, long_id, sizeof long_id);
        if (error)
            return error;
        chip->config_.size = infineon_size(long_id);
    }
    return chip->config_.size ? VNV_CHIP_OK : VNV_CHIP_UNKNOWN;
}

/* Finds the size from the ID or, if the size was given, makes sure that the chip is not flash. Only
 * four bytes are read at first, so that no chip is clocked past the end of its ID. */
static vnv_chip_status identify(vnv_spi *chip)
{
    uint8_t id[SHORT_ID_SIZE] = {0};
    const vnv_chip_status error = ask_four(chip, READ_ID, id);
    if (!chip->config_.size)
        return error ? error : find_size(chip, id);
    if (!error)
        return refuse_paged(chip, id);
    /* With a size the ID is optional. If the transfer function fails on READ_ID twice but works
     * otherwise, it is taken not to support that command, and the chip is accepted. */
    uint8_t status = 0;
    return ask_four(chip, READ_ID, id) ? see_answer(chip, &status) : error;
}

static vnv_chip_status settle_address_width(vnv_spi_config *config)
{
    const uint32_t last = config->size - 1;
    const uint8_t needed = (uint8_t)(2 + (last > UINT32_C(0xFFFF)) + (last > UINT32_C(0xFFFFFF)));
    if (!config->address_bytes)
        config->address_bytes = needed;
    return config->address_bytes >= needed ? VNV_CHIP_OK : VNV_CHIP_CONFIG;
}

static bool is_valid(const vnv_spi_config *config)
{
    if (!config->transfer || config->address_bytes > 4)
        return false;
    /* Smaller parts put an address bit into the opcode, and could hold no heap. */
    if (config->size)
        return config->size >= VNV_MIN_STORAGE_SIZE;
    return capped(INFINEON_ID_SIZE, config->max_transfer) == INFINEON_ID_SIZE;
}

vnv_chip_status vnv_spi_open(vnv_spi *chip, const vnv_spi_config *config)
{
    *chip = (vnv_spi){.config_ = *config, .can_sleep_ = config->delay_us != NULL};
    uint8_t status = 0;
    /* The chip may be powering up, or asleep since before a reset of the processor alone. */
    vnv_chip_status error = is_valid(config) ? wake(chip, &status) : VNV_CHIP_CONFIG;
    /* On MRAM, flash's busy bit is a spare bit that can be stored as 1. It then means nothing. */
    chip->busy_bit_is_stored_ = (status & STATUS_BUSY) != 0;
    if (!error)
        error = identify(chip);
    if (!error)
        error = settle_address_width(&chip->config_);
    if (error)
        return error;
    chip->storage = (vnv_storage){
        .read = spi_read, .write = spi_write, .ctx = chip, .size = chip->config_.size};
    return status & STATUS_BLOCKS ? VNV_CHIP_PROTECTED : VNV_CHIP_OK;
}

vnv_chip_status vnv_spi_unprotect(vnv_spi *chip)
{
    uint8_t status = 0;
    vnv_chip_status error = vnv_spi_wake(chip);
    if (!error)
        error = set_write_latch(chip, true, &status);
    if (!error) {
        const unsigned cleared = STATUS_BLOCKS | STATUS_WRITE_ENABLED;
        const uint8_t command[] = {WRITE_STATUS, (uint8_t)(status & ~cleared)};
        error = frame(chip, command, sizeof command, NULL, NULL, 0);
    }
    if (!error)
        error = set_write_latch(chip, false, &status);
    return !error && (status & STATUS_BLOCKS) ? VNV_CHIP_PROTECTED : error;
}

vnv_chip_status vnv_spi_sleep(vnv_spi *chip)
{
    if (!chip->config_.transfer)
        return VNV_CHIP_CONFIG;
    if (!chip->can_sleep_)
        return VNV_CHIP_NO_SLEEP;
    if (chip->power_ == POWER_ASLEEP)
        return VNV_CHIP_OK;
    const vnv_chip_status error = tell(chip, SLEEP);
    chip->config_.delay_us(chip->config_.ctx, SLEEP_MICROSECONDS);
    chip->power_ = POWER_ASLEEP;
    /* Even a frame that failed may have reached the chip. */
    if (error)
        (void)vnv_spi_wake(chip);
    return error;
}

vnv_chip_status vnv_spi_wake(vnv_spi *chip)
{
    if (!chip->config_.transfer)
        return VNV_CHIP_CONFIG;
    uint8_t status = 0;
    return chip->power_ == POWER_AWAKE ? VNV_CHIP_OK : wake(chip, &status);
}
