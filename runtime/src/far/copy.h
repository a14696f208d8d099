/* Copies in which either end may be far. These enter the heap themselves, and every error goes to
 * on_fault. A size of 0 touches nothing. */
#ifndef VNV_FAR_COPY_H
#define VNV_FAR_COPY_H

#include "parts.h"

#if VNV_HAS_FAR_POINTERS_

/* vnv_far_move() and vnv_far_fill() write up to this many bytes as a whole. */
#define VNV_FAR_WHOLE 128U

/* From RAM to a far address, as a whole. `checks` is for the stored pointers among the bytes. */
void vnv_far_write(uintptr_t to, const void *from, size_t size, bool checks);

/* The same without the checks, for a caller that has entered the heap. */
void vnv_far_write_and_leave(vnv_part *part, uintptr_t to, const void *from, size_t size);

/* Faults unless these bytes exist. */
void vnv_far_require(const void *start, size_t size);

/* Like memmove() and memset(). In a longer write a checkpoint can fall between two pieces, but not
 * inside an aligned word. Bytes that do not exist are a fault before anything is written. */
void vnv_far_move(void *to, const void *from, size_t size);
void vnv_far_fill(void *to, int value, size_t size);

/* Where the bytes from a far address on lie in the cache, if inline code could use them so; else
 * NULL. *size is cut to their number. The next call of the heap may move them. */
VNV_INLINE_ uint8_t *vnv_far_in_place(uintptr_t address, size_t *size, unsigned mode)
{
    const struct vnv_shortcut_ *shortcut = vnv_shortcut_for_(&vnv_shortcuts_, address);
    const uintptr_t into = address - shortcut->start - (mode == VNV_WRITES_ ? shortcut->dirty : 0);
    const size_t room = mode == VNV_WRITES_ ? shortcut->writable[0] : shortcut->readable[0];
    if (VNV_RARELY_(into >= room))
        return NULL;
    if (*size > room - into)
        *size = room - into;
    return (uint8_t *)(address + shortcut->shift);
}

/* For data whose end is not known, such as a string. Copies from 1 to `most` bytes to RAM, and
 * returns how many. Only the first has to exist, and the others are in the same line. */
size_t vnv_far_peek(void *ram, uintptr_t from, size_t most);

#endif

#endif
