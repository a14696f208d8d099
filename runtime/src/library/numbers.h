/* Reading a number from far text of any length. */
#ifndef VNV_LIBRARY_NUMBERS_H
#define VNV_LIBRARY_NUMBERS_H

#include "reader.h"

#if VNV_HAS_FAR_POINTERS_

/* These leave the value in the parser, and return where the number ends: at `text` if there is
 * none. They read at most `bound` characters after the blanks. */
const char *vnv_parse_integer(struct vnv_parser_ *parser, const char *text, size_t bound);
const char *vnv_parse_float(struct vnv_parser_ *parser, const char *text, size_t bound,
                            bool is_for_scanf);

#endif

#endif
