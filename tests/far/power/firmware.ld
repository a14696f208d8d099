/* Gathers the static data of the runtime and of the generated code, which resume mode saves. That of
 * the test stays outside, and sees all boots. */
SECTIONS
{
    .firmware : {
        firmware_start = .;
        *libvnv.a:*(.data .data.rel .data.rel.local .bss COMMON)
        *app_vnv.o(.data .data.rel .data.rel.local .bss COMMON)
        firmware_end = .;
    }
}
INSERT AFTER .data;
