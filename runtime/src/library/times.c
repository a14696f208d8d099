/* strftime(), one conversion at a time. */
#include "reader.h"

#if VNV_HAS_FAR_POINTERS_

size_t vnv_library_strftime_(char *to, size_t size, const char *format, const void *time,
                             vnv_time_printer_ real)
{
    vnv_reader reader;
    size_t count = 0;
    for (vnv_read_from(&reader, format); vnv_look(&reader);) {
        /* The blank tells an empty result from one that is too long. */
        char one[16] = {' ', (char)*reader.at++};
        char piece[2 * VNV_PIECE];
        for (size_t i = 2; one[1] == '%' && i < sizeof one - 1 && vnv_look(&reader); i++) {
            one[i] = (char)*reader.at++;
            if (!vnv_is_one_of(one[i], "_-^#+EO0123456789"))
                break;
        }
        size_t length = real(piece, sizeof piece, one, time);
        if (!length--) {
            vnv_need_ram_(VNV_IS_IN_WINDOW_(to) ? to : format, "strftime's long field");
            return real(to, size, format, time);
        }
        if (length >= size - count)
            return 0;
        vnv_far_move(to + count, piece + 1, length);
        count += length;
    }
    vnv_far_fill(to + count, 0, size != 0);
    return count;
}

#endif
