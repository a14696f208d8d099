/* Internal: what the wrappers of far_library.h call when a pointer is far. The code is in
 * src/library, and uses no C library: where it needs the real function, a wrapper hands it over.
 *
 * Any pointer here may be far or lead to RAM. A bound of VNV_NO_BOUND_ means that there is none.
 * This comes after far_access.h, and is valid from C89 on. */
#ifndef VNV_INTERNAL_FAR_LIBRARY_ENGINES_H
#define VNV_INTERNAL_FAR_LIBRARY_ENGINES_H

#define VNV_NO_BOUND_ (~(vnv_size_)0)

/* ---- Bytes and strings. Each is like the function that it is named after. ------------------- */

void *vnv_library_memcpy_(void *to, const void *from, vnv_size_ size);
void *vnv_library_memmove_(void *to, const void *from, vnv_size_ size);
void *vnv_library_memset_(void *to, int value, vnv_size_ size);
int vnv_library_memcmp_(const void *left, const void *right, vnv_size_ size);
void *vnv_library_memchr_(const void *bytes, int value, vnv_size_ size);
void *vnv_library_memrchr_(const void *bytes, int value, vnv_size_ size);
void *vnv_library_memccpy_(void *to, const void *from, int value, vnv_size_ size);
void *vnv_library_memmem_(const void *bytes, vnv_size_ size, const void *part, vnv_size_ part_size);

vnv_size_ vnv_library_strnlen_(const char *text, vnv_size_ bound);
char *vnv_library_stpcpy_(char *to, const char *from);
char *vnv_library_stpncpy_(char *to, const char *from, vnv_size_ size);
char *vnv_library_strncat_(char *to, const char *from, vnv_size_ bound);
vnv_size_ vnv_library_strlcpy_(char *to, const char *from, vnv_size_ size);
vnv_size_ vnv_library_strlcat_(char *to, const char *from, vnv_size_ size);
int vnv_library_strncmp_(const char *left, const char *right, vnv_size_ bound);
int vnv_library_strncasecmp_(const char *left, const char *right, vnv_size_ bound);
char *vnv_library_strndup_(const char *text, vnv_size_ bound, void *(*allocate)(vnv_size_));

char *vnv_library_strchr_(const char *text, int value);
char *vnv_library_strchrnul_(const char *text, int value);
char *vnv_library_strrchr_(const char *text, int value);
char *vnv_library_strstr_(const char *text, const char *part);
char *vnv_library_strcasestr_(const char *text, const char *part);
vnv_size_ vnv_library_strspn_(const char *text, const char *set);
vnv_size_ vnv_library_strcspn_(const char *text, const char *set);
char *vnv_library_strpbrk_(const char *text, const char *set);
char *vnv_library_strtok_r_(char *text, const char *set, char **rest);
char *vnv_library_strsep_(char **rest, const char *set);

/* Where strtok() goes on; NULL if the real one has the place. */
extern char *vnv_library_tokens_;

/* ---- Sorting ------------------------------------------------------------------------------- */

typedef int (*vnv_order_)(const void *, const void *);

void vnv_library_qsort_(void *base, vnv_size_ count, vnv_size_ size, vnv_order_ order);
void *vnv_library_bsearch_(const void *key, const void *base, vnv_size_ count, vnv_size_ size,
                           vnv_order_ order);

/* ---- Numbers ------------------------------------------------------------------------------- */

__extension__ union vnv_number_ {
    long double widest;
    unsigned long long integer;
    void *pointer;
    unsigned char bytes[sizeof(long double)];
};

/* `convert` calls the real function on a text in RAM, and puts its result at the start of `value`.
 * It need not set *end. */
struct vnv_parser_ {
    union vnv_number_ value;
    void (*convert)(struct vnv_parser_ *parser, const char *text, char **end);
    int base;
};

/* These leave the result in the parser. `end` may be NULL. */
void vnv_library_strtol_(struct vnv_parser_ *parser, const char *text, char **end);
void vnv_library_strtod_(struct vnv_parser_ *parser, const char *text, char **end);

/* ---- Formats ------------------------------------------------------------------------------- */

/* The real vfprintf(), vsnprintf() or the like. Only a text has a size. */
typedef int (*vnv_printer_)(void *to, vnv_size_ size, const char *format, __builtin_va_list values);

int vnv_library_vfprintf_(void *stream, const char *format, __builtin_va_list values,
                          vnv_printer_ real);
int vnv_library_vsnprintf_(char *to, vnv_size_ size, const char *format, __builtin_va_list values,
                           vnv_printer_ real);
int vnv_library_vasprintf_(char **to, const char *format, __builtin_va_list values,
                           vnv_printer_ real, void *(*allocate)(vnv_size_));

/* The real vfscanf(), vsscanf() or the like. */
typedef int (*vnv_scanner_)(const void *from, const char *format, __builtin_va_list places);

int vnv_library_vfscanf_(void *stream, const char *format, __builtin_va_list places,
                         vnv_scanner_ real);
int vnv_library_vsscanf_(const char *text, const char *format, __builtin_va_list places,
                         vnv_scanner_ real);

/* The real strftime(). The time is in RAM. */
typedef vnv_size_ (*vnv_time_printer_)(char *to, vnv_size_ size, const char *format,
                                       const void *time);

vnv_size_ vnv_library_strftime_(char *to, vnv_size_ size, const char *format, const void *time,
                                vnv_time_printer_ real);

/* ---- Streams ------------------------------------------------------------------------------- */

/* Moves a piece between RAM and a stream, and returns how many bytes it moved. A piece that goes
 * to the stream has a zero after it. */
typedef vnv_size_ (*vnv_mover_)(char *piece, vnv_size_ size, void *stream);

vnv_size_ vnv_library_fread_(void *to, vnv_size_ size, vnv_size_ count, void *stream,
                             vnv_mover_ real);
vnv_size_ vnv_library_fwrite_(const void *from, vnv_size_ size, vnv_size_ count, void *stream,
                              vnv_mover_ real);
char *vnv_library_fgets_(char *to, int size, void *stream, char *(*real)(char *, int, void *));

#endif
