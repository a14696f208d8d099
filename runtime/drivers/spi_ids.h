/* What the first four bytes of an SPI chip's ID say about it. docs/drivers.md gives the sources. */
#ifndef VNV_DRIVERS_SPI_IDS_H
#define VNV_DRIVERS_SPI_IDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { SHORT_ID_SIZE = 4, INFINEON_ID_SIZE = 8 };
enum { FUJITSU = 0x04, EVERSPIN = 0x6B, INFINEON = 0xC2, CONTINUATION = 0x7F };

static inline bool is_among(uint8_t byte, const uint8_t *list, size_t count)
{
    while (count > 0)
        if (list[--count] == byte)
            return true;
    return false;
}

static inline bool is_fujitsu(const uint8_t id[SHORT_ID_SIZE])
{
    return id[0] == FUJITSU && id[1] == CONTINUATION;
}

/* The size, or 0 for an unknown part. On the known parts the low five bits of the product byte give
 * the size, but other parts may differ. 0x45 is listed for both the MB85RS256LYA and the
 * MB85RS512LY, and the smaller size is safe on either. */
static inline uint32_t fujitsu_size(uint8_t product)
{
    static const uint8_t known[] = {0x01, 0x03, 0x04, 0x05, 0x21, 0x23, 0x24, 0x25, 0x26,
                                    0x27, 0x28, 0x29, 0x45, 0x46, 0x47, 0x48, 0x49};
    return is_among(product, known, sizeof known) ? UINT32_C(1024) << (product & 0x1FU) : 0;
}

/* The older parts have no sleep mode. Their product byte has no bit set above those five. */
static inline bool fujitsu_sleeps(uint8_t product)
{
    return product > 0x1F;
}

/* The size, or 0 for an unknown part. That includes the Excelon parts, whose product bytes start at
 * 0x2A and encode the size in another way. */
static inline uint32_t infineon_size(const uint8_t id[INFINEON_ID_SIZE])
{
    for (size_t i = 0; i < 6; i++)
        if (id[i] != CONTINUATION)
            return 0;
    const uint8_t product = id[7];
    if (id[6] != INFINEON || product < 0x21 || product > 0x26)
        return 0;
    return UINT32_C(8192) << (product & 0x1FU);
}

typedef enum chip_kind { KIND_RAM, KIND_PAGED, KIND_UNSURE } chip_kind;

/* "Paged" stands for flash, EEPROM and ReRAM, which write in pages and which the driver refuses. A
 * chip without an ID counts as RAM, because the MR25H has none. */
static inline chip_kind kind_of(const uint8_t id[SHORT_ID_SIZE])
{
    /* Spansion, XTX, Zbit, Eon, Adesto, ST and Micron, Micron, AMIC, ESI, Tenx, Sanyo, Boya, Puya,
     * Intel, ESMT, ISSI and PMC, Fudan, Zetta, SST, Macronix, GigaDevice, Nantronics, Winbond. */
    static const uint8_t flash_makers[] = {0x01, 0x0B, 0x0E, 0x1C, 0x1F, 0x20, 0x2C, 0x37,
                                           0x4A, 0x5E, 0x62, 0x68, 0x85, 0x89, 0x8C, 0x9D,
                                           0xA1, 0xBA, 0xBF, 0xC2, 0xC8, 0xD5, 0xEF};
    if (is_fujitsu(id))
        return id[2] >= 0x80 ? KIND_PAGED : KIND_RAM; /* the MB85AS parts are ReRAM */
    /* Some Excelon parts send their ID backwards, so that it starts like a flash maker's. */
    if (id[2] == INFINEON && id[3] == CONTINUATION)
        return KIND_RAM;
    const uint8_t maker = id[id[0] == CONTINUATION];
    if (maker == 0x00 || maker == 0xFF || maker == CONTINUATION || maker == EVERSPIN)
        return KIND_RAM;
    return is_among(maker, flash_makers, sizeof flash_makers) ? KIND_PAGED : KIND_UNSURE;
}

#endif
