/* The text of each status that the SPI and I2C drivers report. */
#include <vnv/chip.h>

const char *vnv_chip_strerror(vnv_chip_status status)
{
    switch (status) {
    case VNV_CHIP_OK:
        return "no error";
    case VNV_CHIP_CONFIG:
        return "the chip's configuration breaks a limit; see the driver's header";
    case VNV_CHIP_BUS:
        return "the transfer function failed; check the bus and the chip's supply";
    case VNV_CHIP_ABSENT:
        return "no chip answers; check its wiring, supply, and select line or address, and on SPI "
               "set delay_us so that it has time to wake";
    case VNV_CHIP_UNKNOWN:
        return "the chip's ID is missing or unknown; if it is FRAM or MRAM, give its size";
    case VNV_CHIP_PROTECTED:
        return "the chip is write-protected; check its WP pin, and on SPI call vnv_spi_unprotect()";
    case VNV_CHIP_RANGE:
        return "the bytes lie past the end of the chip; stay below storage.size";
    case VNV_CHIP_NO_SLEEP:
        return "the chip has no sleep mode, or delay_us is not set; set it, or leave the chip "
               "awake";
    case VNV_CHIP_UNSUPPORTED:
        return "the chip is flash, EEPROM or ReRAM, whose pages and write delays would lose data; "
               "use FRAM or MRAM";
    }
    return "not a vnv_chip_status";
}
