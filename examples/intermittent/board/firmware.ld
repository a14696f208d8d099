/* The memory layout for every board. The toolchain file defines `flash` and `ram`. */
ENTRY(reset)

SECTIONS
{
    .text flash : {
        image_start = .;
        KEEP(*(.vectors))
        *(.text .text.* .rodata .rodata.* .srodata .srodata.*)
        . = ALIGN(8);
    }
    .ARM.exidx : { *(.ARM.exidx*) }
    data_image = ALIGN(8);

    .data ram : AT(data_image) {
        data_start = .;
        *(.data .data.* .sdata .sdata.*)
        data_end = .;
    }
    image_end = data_image + SIZEOF(.data);
    .bss (NOLOAD) : {
        *(.sbss .sbss.* .bss .bss.* COMMON)
        bss_end = .;
    }

    /* Outside the saved state: each boot has its own. */
    .noinit (NOLOAD) : { *(.noinit) }

    .stack (NOLOAD) : ALIGN(16) {
        stack_start = .;
        . += 3K;
        stack_end = .;
    }
}
