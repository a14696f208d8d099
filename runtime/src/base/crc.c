/* Half a byte at a time, so that the table takes 64 bytes of flash and not 1 KiB. */
#include "crc.h"

static inline uint32_t shift_out_byte(uint32_t crc)
{
    static const uint32_t by_nibble[16] = {
        0x00000000, 0x1DB71064, 0x3B6E20C8, 0x26D930AC, 0x76DC4190, 0x6B6B51F4,
        0x4DB26158, 0x5005713C, 0xEDB88320, 0xF00F9344, 0xD6D6A3E8, 0xCB61B38C,
        0x9B64C2B0, 0x86D3D2D4, 0xA00AE278, 0xBDBDF21C,
    };
    crc = crc >> 4 ^ by_nibble[crc & 15];
    return crc >> 4 ^ by_nibble[crc & 15];
}

uint32_t vnv_crc(uint32_t crc, const void *data, size_t size)
{
    const uint8_t *bytes = data;
    crc = ~crc;
#ifndef __OPTIMIZE_SIZE__
    for (; size >= 4; size -= 4, bytes += 4) {
        crc = shift_out_byte(shift_out_byte(crc ^ vnv_get32(bytes)));
        crc = shift_out_byte(shift_out_byte(crc));
    }
#endif
    for (; size; size--, bytes++)
        crc = shift_out_byte(crc ^ *bytes);
    return ~crc;
}
