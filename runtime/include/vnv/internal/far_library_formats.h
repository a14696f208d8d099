/* Internal: the wrappers of the printf() and scanf() families, and of strftime(). See
 * far_library.h. */
#ifndef VNV_INTERNAL_FAR_LIBRARY_FORMATS_H
#define VNV_INTERNAL_FAR_LIBRARY_FORMATS_H

/* Only the format tells which values are pointers, so the engine looks for far ones. */
#define VNV_WITH_VALUES_(call)                                                                     \
    __builtin_va_list values;                                                                      \
    int result;                                                                                    \
    __builtin_va_start(values, format);                                                            \
    result = call;                                                                                 \
    __builtin_va_end(values);                                                                      \
    return result

/* ---- Printing to a stream -------------------------------------------------------------------- */

#if defined(VNV_WANTS_printf_) || defined(VNV_WANTS_vprintf_) || defined(VNV_WANTS___printf_chk_)
int vprintf(const char *, __builtin_va_list);

VNV_HELPER_ int vnv_print_out_(void *to, vnv_size_ size, const char *format,
                               __builtin_va_list values)
{
    (void)to;
    (void)size;
    return vprintf(format, values);
}
#endif

#ifdef VNV_WANTS_printf_
int vnv_far_printf_(const char *format, ...)
{
    VNV_WITH_VALUES_(vnv_library_vfprintf_(0, format, values, vnv_print_out_));
}
#endif

#ifdef VNV_WANTS_vprintf_
int vnv_far_vprintf_(const char *format, __builtin_va_list values)
{
    return vnv_library_vfprintf_(0, format, values, vnv_print_out_);
}
#endif

#ifdef VNV_WANTS___printf_chk_
int vnv_far___printf_chk_(int level, const char *format, ...)
{
    VNV_WITH_VALUES_(((void)level, vnv_library_vfprintf_(0, format, values, vnv_print_out_)));
}
#endif

#if defined(VNV_WANTS_fprintf_) || defined(VNV_WANTS_vfprintf_) || defined(VNV_WANTS___fprintf_chk_)
int vfprintf(FILE *, const char *, __builtin_va_list);

VNV_HELPER_ int vnv_print_to_file_(void *to, vnv_size_ size, const char *format,
                                   __builtin_va_list values)
{
    (void)size;
    return vfprintf((FILE *)to, format, values);
}
#endif

#ifdef VNV_WANTS_fprintf_
int vnv_far_fprintf_(FILE *file, const char *format, ...)
{
    VNV_WITH_VALUES_(vnv_library_vfprintf_(file, format, values, vnv_print_to_file_));
}
#endif

#ifdef VNV_WANTS_vfprintf_
int vnv_far_vfprintf_(FILE *file, const char *format, __builtin_va_list values)
{
    return vnv_library_vfprintf_(file, format, values, vnv_print_to_file_);
}
#endif

#ifdef VNV_WANTS___fprintf_chk_
int vnv_far___fprintf_chk_(FILE *file, int level, const char *format, ...)
{
    VNV_WITH_VALUES_(
        ((void)level, vnv_library_vfprintf_(file, format, values, vnv_print_to_file_)));
}
#endif

#if defined(VNV_WANTS_dprintf_) || defined(VNV_WANTS_vdprintf_) || defined(VNV_WANTS___dprintf_chk_)
int vdprintf(int, const char *, __builtin_va_list);

VNV_HELPER_ int vnv_print_to_descriptor_(void *to, vnv_size_ size, const char *format,
                                         __builtin_va_list values)
{
    (void)size;
    return vdprintf(*(int *)to, format, values);
}
#endif

#ifdef VNV_WANTS_dprintf_
int vnv_far_dprintf_(int descriptor, const char *format, ...)
{
    VNV_WITH_VALUES_(vnv_library_vfprintf_(&descriptor, format, values, vnv_print_to_descriptor_));
}
#endif

#ifdef VNV_WANTS_vdprintf_
int vnv_far_vdprintf_(int descriptor, const char *format, __builtin_va_list values)
{
    return vnv_library_vfprintf_(&descriptor, format, values, vnv_print_to_descriptor_);
}
#endif

#ifdef VNV_WANTS___dprintf_chk_
int vnv_far___dprintf_chk_(int descriptor, int level, const char *format, ...)
{
    VNV_WITH_VALUES_((
        (void)level, vnv_library_vfprintf_(&descriptor, format, values, vnv_print_to_descriptor_)));
}
#endif

/* ---- Printing to a text ---------------------------------------------------------------------- */

#if defined(VNV_WANTS_sprintf_) || defined(VNV_WANTS_vsprintf_) ||                                 \
    defined(VNV_WANTS___sprintf_chk_) || defined(VNV_WANTS_snprintf_) ||                           \
    defined(VNV_WANTS_vsnprintf_) || defined(VNV_WANTS___snprintf_chk_) ||                         \
    defined(VNV_WANTS_asprintf_) || defined(VNV_WANTS_vasprintf_) ||                               \
    defined(VNV_WANTS___asprintf_chk_) || defined(VNV_WANTS___vsprintf_chk_) ||                    \
    defined(VNV_WANTS___vsnprintf_chk_)
int vsprintf(char *, const char *, __builtin_va_list);
int vsnprintf(char *, vnv_size_, const char *, __builtin_va_list);

VNV_HELPER_ int vnv_print_to_text_(void *to, vnv_size_ size, const char *format,
                                   __builtin_va_list values)
{
    if (size == VNV_NO_BOUND_)
        return vsprintf((char *)to, format, values);
    return vsnprintf((char *)to, size, format, values);
}
#endif

#ifdef VNV_WANTS_sprintf_
int vnv_far_sprintf_(char *to, const char *format, ...)
{
    VNV_WITH_VALUES_(vnv_library_vsnprintf_(to, VNV_NO_BOUND_, format, values, vnv_print_to_text_));
}
#endif

#ifdef VNV_WANTS_vsprintf_
int vnv_far_vsprintf_(char *to, const char *format, __builtin_va_list values)
{
    return vnv_library_vsnprintf_(to, VNV_NO_BOUND_, format, values, vnv_print_to_text_);
}
#endif

#ifdef VNV_WANTS___sprintf_chk_
int vnv_far___sprintf_chk_(char *to, int level, vnv_size_ room, const char *format, ...)
{
    VNV_WITH_VALUES_(
        ((void)level, (void)room,
         vnv_library_vsnprintf_(to, VNV_NO_BOUND_, format, values, vnv_print_to_text_)));
}
#endif

#ifdef VNV_WANTS___vsprintf_chk_
int vnv_far___vsprintf_chk_(char *to, int level, vnv_size_ room, const char *format,
                            __builtin_va_list values)
{
    (void)level;
    (void)room;
    return vnv_library_vsnprintf_(to, VNV_NO_BOUND_, format, values, vnv_print_to_text_);
}
#endif

#ifdef VNV_WANTS_snprintf_
int vnv_far_snprintf_(char *to, vnv_size_ size, const char *format, ...)
{
    VNV_WITH_VALUES_(vnv_library_vsnprintf_(to, size, format, values, vnv_print_to_text_));
}
#endif

#ifdef VNV_WANTS_vsnprintf_
int vnv_far_vsnprintf_(char *to, vnv_size_ size, const char *format, __builtin_va_list values)
{
    return vnv_library_vsnprintf_(to, size, format, values, vnv_print_to_text_);
}
#endif

#ifdef VNV_WANTS___snprintf_chk_
int vnv_far___snprintf_chk_(char *to, vnv_size_ size, int level, vnv_size_ room, const char *format,
                            ...)
{
    VNV_WITH_VALUES_(((void)level, (void)room,
                      vnv_library_vsnprintf_(to, size, format, values, vnv_print_to_text_)));
}
#endif

#ifdef VNV_WANTS___vsnprintf_chk_
int vnv_far___vsnprintf_chk_(char *to, vnv_size_ size, int level, vnv_size_ room,
                             const char *format, __builtin_va_list values)
{
    (void)level;
    (void)room;
    return vnv_library_vsnprintf_(to, size, format, values, vnv_print_to_text_);
}
#endif

#if defined(VNV_WANTS_asprintf_) || defined(VNV_WANTS_vasprintf_) ||                               \
    defined(VNV_WANTS___asprintf_chk_)
VNV_HELPER_ void *vnv_allocate_text_(vnv_size_ size)
{
    return __builtin_malloc(size);
}
#endif

#ifdef VNV_WANTS_asprintf_
int vnv_far_asprintf_(char **to, const char *format, ...)
{
    VNV_WITH_VALUES_(
        vnv_library_vasprintf_(to, format, values, vnv_print_to_text_, vnv_allocate_text_));
}
#endif

#ifdef VNV_WANTS_vasprintf_
int vnv_far_vasprintf_(char **to, const char *format, __builtin_va_list values)
{
    return vnv_library_vasprintf_(to, format, values, vnv_print_to_text_, vnv_allocate_text_);
}
#endif

#ifdef VNV_WANTS___asprintf_chk_
int vnv_far___asprintf_chk_(char **to, int level, const char *format, ...)
{
    VNV_WITH_VALUES_(((void)level, vnv_library_vasprintf_(to, format, values, vnv_print_to_text_,
                                                          vnv_allocate_text_)));
}
#endif

/* ---- Scanning -------------------------------------------------------------------------------- */

#if defined(VNV_WANTS_scanf_) || defined(VNV_WANTS_vscanf_)
int vscanf(const char *, __builtin_va_list);

VNV_HELPER_ int vnv_scan_in_(const void *from, const char *format, __builtin_va_list values)
{
    (void)from;
    return vscanf(format, values);
}
#endif

#ifdef VNV_WANTS_scanf_
int vnv_far_scanf_(const char *format, ...)
{
    VNV_WITH_VALUES_(vnv_library_vfscanf_(0, format, values, vnv_scan_in_));
}
#endif

#ifdef VNV_WANTS_vscanf_
int vnv_far_vscanf_(const char *format, __builtin_va_list values)
{
    return vnv_library_vfscanf_(0, format, values, vnv_scan_in_);
}
#endif

#if defined(VNV_WANTS_fscanf_) || defined(VNV_WANTS_vfscanf_)
int vfscanf(FILE *, const char *, __builtin_va_list);

VNV_HELPER_ int vnv_scan_file_(const void *from, const char *format, __builtin_va_list values)
{
    return vfscanf((FILE *)(vnv_address_)from, format, values);
}
#endif

#ifdef VNV_WANTS_fscanf_
int vnv_far_fscanf_(FILE *file, const char *format, ...)
{
    VNV_WITH_VALUES_(vnv_library_vfscanf_(file, format, values, vnv_scan_file_));
}
#endif

#ifdef VNV_WANTS_vfscanf_
int vnv_far_vfscanf_(FILE *file, const char *format, __builtin_va_list values)
{
    return vnv_library_vfscanf_(file, format, values, vnv_scan_file_);
}
#endif

#if defined(VNV_WANTS_sscanf_) || defined(VNV_WANTS_vsscanf_)
int vsscanf(const char *, const char *, __builtin_va_list);

VNV_HELPER_ int vnv_scan_text_(const void *from, const char *format, __builtin_va_list values)
{
    return vsscanf((const char *)from, format, values);
}
#endif

#ifdef VNV_WANTS_sscanf_
int vnv_far_sscanf_(const char *text, const char *format, ...)
{
    VNV_WITH_VALUES_(vnv_library_vsscanf_(text, format, values, vnv_scan_text_));
}
#endif

#ifdef VNV_WANTS_vsscanf_
int vnv_far_vsscanf_(const char *text, const char *format, __builtin_va_list values)
{
    return vnv_library_vsscanf_(text, format, values, vnv_scan_text_);
}
#endif

/* ---- Times ----------------------------------------------------------------------------------- */

#ifdef VNV_WANTS_strftime_
VNV_HELPER_ vnv_size_ vnv_print_time_(char *to, vnv_size_ size, const char *format,
                                      const void *when)
{
    return strftime(to, size, format, (const struct tm *)when);
}

vnv_size_ vnv_far_strftime_(char *to, vnv_size_ size, const char *format, const struct tm *when)
{
    struct tm copy;
    if (!VNV_EITHER_FAR_(to, format) && !VNV_FAR_(when))
        return strftime(to, size, format, when);
    vnv_far_copy_(&copy, when, sizeof copy);
    return vnv_library_strftime_(to, size, format, &copy, vnv_print_time_);
}
#endif

#endif
