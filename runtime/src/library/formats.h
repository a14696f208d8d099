/* What the formats of printf() and scanf() have in common. */
#ifndef VNV_LIBRARY_FORMATS_H
#define VNV_LIBRARY_FORMATS_H

#include "reader.h"

#if VNV_HAS_FAR_POINTERS_

#include <stdarg.h>

#define VNV_LARGEST_INT ((uint32_t)__INT_MAX__)

/* The end of a conversion, such as "lld". */
typedef struct vnv_conversion {
    char length[3]; /* as it was written, with a zero after it */
    uint8_t letter;
} vnv_conversion;

/* 0 if no digit is next, and at most VNV_LARGEST_INT. */
uint32_t vnv_read_count(vnv_reader *format);

/* The format's zero is not taken, and gives the letter 0. */
vnv_conversion vnv_read_conversion(vnv_reader *format);

/* Writes it without a zero, and returns its end. */
char *vnv_put_conversion(char *to, vnv_conversion conversion);

static inline bool vnv_is_of_integer(vnv_conversion conversion)
{
    return vnv_is_one_of(conversion.letter, "diuxXobB");
}

static inline bool vnv_is_of_float(vnv_conversion conversion)
{
    return vnv_is_one_of(vnv_lower(conversion.letter), "fgea");
}

/* Of the integer that its length stands for. */
size_t vnv_integer_size(vnv_conversion conversion);

/* For %n. */
void vnv_store_count(void *to, vnv_conversion conversion, size_t count);

#endif

#endif
