/* Internal: the C library for far pointers. For each NAME for which VNV_WANTS_<NAME>_ is defined,
 * this defines vnv_far_<NAME>_(), which calls the real function if no pointer is far.
 *
 * The launcher preprocesses this by itself, and puts it at the end of a rewritten file that starts
 * with far_access.h. So it sees that file's declarations but none of its macros, and is valid from
 * C89 on. The rewriter has declared each wrapper, and so has chosen its storage class. */
#ifndef VNV_INTERNAL_FAR_LIBRARY_H
#define VNV_INTERNAL_FAR_LIBRARY_H

#include "far_library_engines.h"

#define VNV_HELPER_ static __inline__ __attribute__((__unused__))
#define VNV_FAR_(pointer) __builtin_expect(vnv_is_far_(pointer), 0)
#define VNV_EITHER_FAR_(one, other) (VNV_FAR_(one) || VNV_FAR_(other))

#include "far_library_bytes.h"
#include "far_library_formats.h"
#include "far_library_numbers.h"
#include "far_library_streams.h"
#include "far_library_strings.h"

#endif
