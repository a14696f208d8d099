/* The driver for non-volatile memory in the CPU's address space. It does not use memcpy, whose
 * accesses may be of any width and in any order. */
#include <vnv/mapped.h>

static int mapped_read(void *base, uint32_t addr, void *dst, size_t n)
{
    const volatile uint8_t *from = (const volatile uint8_t *)base + addr;
    for (uint8_t *to = dst; n > 0; n--)
        *to++ = *from++;
    return 0;
}

static int mapped_write(void *base, uint32_t addr, const void *src, size_t n)
{
    volatile uint8_t *to = (volatile uint8_t *)base + addr;
    for (const uint8_t *from = src; n > 0; n--)
        *to++ = *from++;
    return 0;
}

static int drain_write_buffer(void *base)
{
    (void)base;
#if defined(__GNUC__) && defined(__ARM_ARCH_PROFILE)
    __asm__ __volatile__("dsb sy" ::: "memory");
#elif defined(__GNUC__) && defined(__riscv)
    __asm__ __volatile__("fence iorw, iorw" ::: "memory");
#endif
    return 0;
}

vnv_storage vnv_mapped_storage(void *base, uint32_t size)
{
    return (vnv_storage){.read = mapped_read,
                         .write = mapped_write,
                         .sync = drain_write_buffer,
                         .ctx = base,
                         .size = size};
}
