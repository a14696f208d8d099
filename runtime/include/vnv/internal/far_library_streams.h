/* Internal: the wrappers of the functions that read and write streams, or take a name. See
 * far_library.h. */
#ifndef VNV_INTERNAL_FAR_LIBRARY_STREAMS_H
#define VNV_INTERNAL_FAR_LIBRARY_STREAMS_H

/* ---- Reading and writing --------------------------------------------------------------------- */

#ifdef VNV_WANTS_fread_
VNV_HELPER_ vnv_size_ vnv_read_piece_(char *piece, vnv_size_ size, void *file)
{
    return fread(piece, 1, size, (FILE *)file);
}

vnv_size_ vnv_far_fread_(void *to, vnv_size_ size, vnv_size_ count, FILE *file)
{
    if (VNV_FAR_(to))
        return vnv_library_fread_(to, size, count, file, vnv_read_piece_);
    return fread(to, size, count, file);
}
#endif

#ifdef VNV_WANTS_fwrite_
VNV_HELPER_ vnv_size_ vnv_write_piece_(char *piece, vnv_size_ size, void *file)
{
    return fwrite(piece, 1, size, (FILE *)file);
}

vnv_size_ vnv_far_fwrite_(const void *from, vnv_size_ size, vnv_size_ count, FILE *file)
{
    if (VNV_FAR_(from))
        return vnv_library_fwrite_(from, size, count, file, vnv_write_piece_);
    return fwrite(from, size, count, file);
}
#endif

#ifdef VNV_WANTS_fgets_
VNV_HELPER_ char *vnv_get_piece_(char *piece, int size, void *file)
{
    return fgets(piece, size, (FILE *)file);
}

char *vnv_far_fgets_(char *to, int size, FILE *file)
{
    if (VNV_FAR_(to))
        return vnv_library_fgets_(to, size, file, vnv_get_piece_);
    return fgets(to, size, file);
}
#endif

#ifdef VNV_WANTS_fputs_
VNV_HELPER_ vnv_size_ vnv_put_piece_(char *piece, vnv_size_ size, void *file)
{
    return fputs(piece, (FILE *)file) < 0 ? 0 : size;
}

int vnv_far_fputs_(const char *text, FILE *file)
{
    if (VNV_FAR_(text)) {
        const vnv_size_ length = vnv_library_strnlen_(text, VNV_NO_BOUND_);
        if (vnv_library_fwrite_(text, 1, length, file, vnv_put_piece_) != length)
            return -1;
        text = ""; /* for the library's own value of success */
    }
    return fputs(text, file);
}
#endif

#ifdef VNV_WANTS_puts_
int putchar(int);

VNV_HELPER_ vnv_size_ vnv_put_out_(char *piece, vnv_size_ size, void *file)
{
    vnv_size_ done = 0;
    (void)file;
    while (done < size && putchar((unsigned char)piece[done]) >= 0)
        done++;
    return done;
}

int vnv_far_puts_(const char *text)
{
    vnv_size_ length;
    int result;
    if (!VNV_FAR_(text))
        return puts(text);
    length = vnv_library_strnlen_(text, VNV_NO_BOUND_);
    if (vnv_library_fwrite_(text, 1, length, 0, vnv_put_out_) != length)
        return -1;
    result = puts("");
    return result == 1 ? (int)(length + 1) : result; /* some libraries count the bytes */
}
#endif

/* ---- Names, which must fit in the cache ------------------------------------------------------ */

#define VNV_LEND_(loan, text)                                                                      \
    struct vnv_loan_ loan __attribute__((__cleanup__(vnv_far_end_loan_)));                         \
    const char *const text##_in_ram = vnv_library_lend_text_(&(loan), text)

#ifdef VNV_WANTS_perror_
void vnv_far_perror_(const char *text)
{
    VNV_LEND_(text_loan, text);
    perror(text_in_ram);
}
#endif

#ifdef VNV_WANTS_fopen_
FILE *vnv_far_fopen_(const char *path, const char *mode)
{
    VNV_LEND_(path_loan, path);
    VNV_LEND_(mode_loan, mode);
    return fopen(path_in_ram, mode_in_ram);
}
#endif

#ifdef VNV_WANTS_remove_
int vnv_far_remove_(const char *path)
{
    VNV_LEND_(path_loan, path);
    return remove(path_in_ram);
}
#endif

#ifdef VNV_WANTS_rename_
int vnv_far_rename_(const char *from, const char *to)
{
    VNV_LEND_(from_loan, from);
    VNV_LEND_(to_loan, to);
    return rename(from_in_ram, to_in_ram);
}
#endif

#ifdef VNV_WANTS_getenv_
char *vnv_far_getenv_(const char *name)
{
    VNV_LEND_(name_loan, name);
    return getenv(name_in_ram);
}
#endif

#endif
