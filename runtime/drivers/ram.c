/* The driver for an array in RAM. */
#include <vnv/ram.h>

static int ram_read(void *bytes, uint32_t addr, void *dst, size_t n)
{
    VNV_COPY_(dst, (const uint8_t *)bytes + addr, n);
    return 0;
}

static int ram_write(void *bytes, uint32_t addr, const void *src, size_t n)
{
    VNV_COPY_((uint8_t *)bytes + addr, src, n);
    return 0;
}

vnv_storage vnv_ram_storage(void *bytes, uint32_t size)
{
    return (vnv_storage){.read = ram_read, .write = ram_write, .ctx = bytes, .size = size};
}
