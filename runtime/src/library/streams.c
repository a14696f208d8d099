/* Moving far bytes to and from a stream, a piece at a time. */
#include "reader.h"

#if VNV_HAS_FAR_POINTERS_

static size_t bytes_of(size_t size, size_t count)
{
    size_t bytes;
    return __builtin_mul_overflow(size, count, &bytes) ? SIZE_MAX : bytes;
}

size_t vnv_library_fread_(void *to, size_t size, size_t count, void *stream, vnv_mover_ real)
{
    char piece[VNV_FAR_WHOLE];
    const size_t all = bytes_of(size, count);
    for (size_t done = 0; done < all;) {
        /* The pieces are aligned where they go, so that none splits a word. */
        const size_t room = sizeof piece - (((uintptr_t)to + done) % sizeof piece);
        const size_t wanted = vnv_fewer(all - done, room);
        const size_t got = real(piece, wanted, stream);
        vnv_far_move((char *)to + done, piece, got);
        done += got;
        if (got < wanted)
            return done / size;
    }
    return size ? count : 0;
}

size_t vnv_library_fwrite_(const void *from, size_t size, size_t count, void *stream,
                           vnv_mover_ real)
{
    char piece[VNV_FAR_WHOLE + 1];
    const size_t all = bytes_of(size, count);
    for (size_t done = 0; done < all;) {
        const size_t wanted = vnv_fewer(all - done, VNV_FAR_WHOLE);
        vnv_far_move(piece, (const char *)from + done, wanted);
        piece[wanted] = 0;
        const size_t put = real(piece, wanted, stream);
        done += put;
        if (put < wanted)
            return done / size;
    }
    return size ? count : 0;
}

char *vnv_library_fgets_(char *to, int size, void *stream, char *(*real)(char *, int, void *))
{
    char piece[VNV_FAR_WHOLE];
    for (size_t done = 0; size > 0;) {
        const size_t room = vnv_fewer((size_t)size - done, sizeof piece);
        memset(piece, '\n', room); /* a line may hold zeros, and then the last one ends it */
        if (!real(piece, (int)room, stream))
            return done ? to : NULL;
        size_t length = room - 1;
        while (piece[length])
            length--;
        vnv_far_move(to + done, piece, length + 1);
        done += length;
        if (length < room - 1 || done == (size_t)size - 1 || piece[length - 1] == '\n')
            return to;
    }
    return NULL;
}

const char *vnv_library_lend_text_(struct vnv_loan_ *loan, const char *text)
{
    const size_t size = VNV_IS_IN_WINDOW_(text) ? vnv_library_strnlen_(text, VNV_NO_BOUND_) + 1 : 0;
    return vnv_lend_guarded_(loan, text, size, false);
}

#endif
