/* Internal: the wrappers of str*(), but for those that read numbers. See far_library.h. */
#ifndef VNV_INTERNAL_FAR_LIBRARY_STRINGS_H
#define VNV_INTERNAL_FAR_LIBRARY_STRINGS_H

/* ---- Measuring and copying ------------------------------------------------------------------- */

#ifdef VNV_WANTS_strlen_
vnv_size_ vnv_far_strlen_(const char *text)
{
    if (VNV_FAR_(text))
        return vnv_library_strnlen_(text, VNV_NO_BOUND_);
    return strlen(text);
}
#endif

#ifdef VNV_WANTS_strnlen_
vnv_size_ vnv_far_strnlen_(const char *text, vnv_size_ bound)
{
    if (VNV_FAR_(text))
        return vnv_library_strnlen_(text, bound);
    return strnlen(text, bound);
}
#endif

#ifdef VNV_WANTS_strcpy_
char *vnv_far_strcpy_(char *to, const char *from)
{
    if (!VNV_EITHER_FAR_(to, from))
        return strcpy(to, from);
    vnv_library_stpcpy_(to, from);
    return to;
}
#endif

#ifdef VNV_WANTS_stpcpy_
char *vnv_far_stpcpy_(char *to, const char *from)
{
    if (VNV_EITHER_FAR_(to, from))
        return vnv_library_stpcpy_(to, from);
    return stpcpy(to, from);
}
#endif

#ifdef VNV_WANTS_strncpy_
char *vnv_far_strncpy_(char *to, const char *from, vnv_size_ size)
{
    if (!VNV_EITHER_FAR_(to, from))
        return strncpy(to, from, size);
    vnv_library_stpncpy_(to, from, size);
    return to;
}
#endif

#ifdef VNV_WANTS_stpncpy_
char *vnv_far_stpncpy_(char *to, const char *from, vnv_size_ size)
{
    if (VNV_EITHER_FAR_(to, from))
        return vnv_library_stpncpy_(to, from, size);
    return stpncpy(to, from, size);
}
#endif

#ifdef VNV_WANTS_strcat_
char *vnv_far_strcat_(char *to, const char *from)
{
    if (VNV_EITHER_FAR_(to, from))
        return vnv_library_strncat_(to, from, VNV_NO_BOUND_);
    return strcat(to, from);
}
#endif

#ifdef VNV_WANTS_strncat_
char *vnv_far_strncat_(char *to, const char *from, vnv_size_ bound)
{
    if (VNV_EITHER_FAR_(to, from))
        return vnv_library_strncat_(to, from, bound);
    return strncat(to, from, bound);
}
#endif

#ifdef VNV_WANTS_strlcpy_
vnv_size_ vnv_far_strlcpy_(char *to, const char *from, vnv_size_ size)
{
    if (VNV_EITHER_FAR_(to, from))
        return vnv_library_strlcpy_(to, from, size);
    return strlcpy(to, from, size);
}
#endif

#ifdef VNV_WANTS_strlcat_
vnv_size_ vnv_far_strlcat_(char *to, const char *from, vnv_size_ size)
{
    if (VNV_EITHER_FAR_(to, from))
        return vnv_library_strlcat_(to, from, size);
    return strlcat(to, from, size);
}
#endif

#if defined(VNV_WANTS_strdup_) || defined(VNV_WANTS_strndup_)
/* Where the flags rename the allocator, as -Dmalloc=pool_malloc -Dfree=pool_free does, the copy
 * must come from there too. Otherwise the program could not free it. */
#if defined(malloc) && defined(free)
#define VNV_RENAMES_ALLOCATOR_ 1
extern void *(malloc)(vnv_size_);
#define VNV_MALLOC_ malloc
#else
#define VNV_RENAMES_ALLOCATOR_ 0
#define VNV_MALLOC_ __builtin_malloc
#endif

VNV_HELPER_ void *vnv_allocate_copy_(vnv_size_ size)
{
    return VNV_MALLOC_(size);
}
#endif

#ifdef VNV_WANTS_strdup_
char *vnv_far_strdup_(const char *text)
{
    if (VNV_RENAMES_ALLOCATOR_ || VNV_FAR_(text))
        return vnv_library_strndup_(text, VNV_NO_BOUND_, vnv_allocate_copy_);
    return strdup(text);
}
#endif

#ifdef VNV_WANTS_strndup_
char *vnv_far_strndup_(const char *text, vnv_size_ bound)
{
    if (VNV_RENAMES_ALLOCATOR_ || VNV_FAR_(text))
        return vnv_library_strndup_(text, bound, vnv_allocate_copy_);
    return strndup(text, bound);
}
#endif

/* ---- What _FORTIFY_SOURCE makes of them ------------------------------------------------------ */

#ifdef VNV_WANTS___strcpy_chk_
char *vnv_far___strcpy_chk_(char *to, const char *from, vnv_size_ room)
{
    if (!VNV_EITHER_FAR_(to, from))
        return __builtin___strcpy_chk(to, from, room);
    vnv_library_stpcpy_(to, from);
    return to;
}
#endif

#ifdef VNV_WANTS___stpcpy_chk_
char *vnv_far___stpcpy_chk_(char *to, const char *from, vnv_size_ room)
{
    if (VNV_EITHER_FAR_(to, from))
        return vnv_library_stpcpy_(to, from);
    return __builtin___stpcpy_chk(to, from, room);
}
#endif

#ifdef VNV_WANTS___strncpy_chk_
char *vnv_far___strncpy_chk_(char *to, const char *from, vnv_size_ size, vnv_size_ room)
{
    if (!VNV_EITHER_FAR_(to, from))
        return __builtin___strncpy_chk(to, from, size, room);
    vnv_library_stpncpy_(to, from, size);
    return to;
}
#endif

#ifdef VNV_WANTS___stpncpy_chk_
char *vnv_far___stpncpy_chk_(char *to, const char *from, vnv_size_ size, vnv_size_ room)
{
    if (VNV_EITHER_FAR_(to, from))
        return vnv_library_stpncpy_(to, from, size);
    return __builtin___stpncpy_chk(to, from, size, room);
}
#endif

#ifdef VNV_WANTS___strcat_chk_
char *vnv_far___strcat_chk_(char *to, const char *from, vnv_size_ room)
{
    if (VNV_EITHER_FAR_(to, from))
        return vnv_library_strncat_(to, from, VNV_NO_BOUND_);
    return __builtin___strcat_chk(to, from, room);
}
#endif

#ifdef VNV_WANTS___strncat_chk_
char *vnv_far___strncat_chk_(char *to, const char *from, vnv_size_ bound, vnv_size_ room)
{
    if (VNV_EITHER_FAR_(to, from))
        return vnv_library_strncat_(to, from, bound);
    return __builtin___strncat_chk(to, from, bound, room);
}
#endif

/* ---- Comparing ------------------------------------------------------------------------------- */

#ifdef VNV_WANTS_strcmp_
int vnv_far_strcmp_(const char *left, const char *right)
{
    if (VNV_EITHER_FAR_(left, right))
        return vnv_library_strncmp_(left, right, VNV_NO_BOUND_);
    return strcmp(left, right);
}
#endif

#ifdef VNV_WANTS_strncmp_
int vnv_far_strncmp_(const char *left, const char *right, vnv_size_ bound)
{
    if (VNV_EITHER_FAR_(left, right))
        return vnv_library_strncmp_(left, right, bound);
    return strncmp(left, right, bound);
}
#endif

#ifdef VNV_WANTS_strcasecmp_
int vnv_far_strcasecmp_(const char *left, const char *right)
{
    if (VNV_EITHER_FAR_(left, right))
        return vnv_library_strncasecmp_(left, right, VNV_NO_BOUND_);
    return strcasecmp(left, right);
}
#endif

#ifdef VNV_WANTS_strncasecmp_
int vnv_far_strncasecmp_(const char *left, const char *right, vnv_size_ bound)
{
    if (VNV_EITHER_FAR_(left, right))
        return vnv_library_strncasecmp_(left, right, bound);
    return strncasecmp(left, right, bound);
}
#endif

/* Far strings are ordered as in the "C" locale, so any other is refused. */
#ifdef VNV_WANTS_strcoll_
int vnv_far_strcoll_(const char *left, const char *right)
{
    if (!VNV_EITHER_FAR_(left, right))
        return strcoll(left, right);
    if (strcoll("a", "B") < 0)
        vnv_need_ram_(VNV_FAR_(left) ? left : right, "strcoll");
    return vnv_library_strncmp_(left, right, VNV_NO_BOUND_);
}
#endif

#ifdef VNV_WANTS_strxfrm_
vnv_size_ vnv_far_strxfrm_(char *to, const char *from, vnv_size_ size)
{
    if (!VNV_EITHER_FAR_(to, from))
        return strxfrm(to, from, size);
    if (strxfrm(0, "aB", 0) != 2)
        vnv_need_ram_(VNV_FAR_(to) ? to : from, "strxfrm");
    return vnv_library_strlcpy_(to, from, size);
}
#endif

/* ---- Searching ------------------------------------------------------------------------------- */

#ifdef VNV_WANTS_strchr_
char *vnv_far_strchr_(const char *text, int value)
{
    if (VNV_FAR_(text))
        return vnv_library_strchr_(text, value);
    return strchr(text, value);
}
#endif

#ifdef VNV_WANTS_strrchr_
char *vnv_far_strrchr_(const char *text, int value)
{
    if (VNV_FAR_(text))
        return vnv_library_strrchr_(text, value);
    return strrchr(text, value);
}
#endif

#ifdef VNV_WANTS_strchrnul_
char *vnv_far_strchrnul_(const char *text, int value)
{
    if (VNV_FAR_(text))
        return vnv_library_strchrnul_(text, value);
    return strchrnul(text, value);
}
#endif

#ifdef VNV_WANTS_index_
char *vnv_far_index_(const char *text, int value)
{
    if (VNV_FAR_(text))
        return vnv_library_strchr_(text, value);
    return index(text, value);
}
#endif

#ifdef VNV_WANTS_rindex_
char *vnv_far_rindex_(const char *text, int value)
{
    if (VNV_FAR_(text))
        return vnv_library_strrchr_(text, value);
    return rindex(text, value);
}
#endif

#ifdef VNV_WANTS_strstr_
char *vnv_far_strstr_(const char *text, const char *part)
{
    if (VNV_EITHER_FAR_(text, part))
        return vnv_library_strstr_(text, part);
    return strstr(text, part);
}
#endif

#ifdef VNV_WANTS_strcasestr_
char *vnv_far_strcasestr_(const char *text, const char *part)
{
    if (VNV_EITHER_FAR_(text, part))
        return vnv_library_strcasestr_(text, part);
    return strcasestr(text, part);
}
#endif

#ifdef VNV_WANTS_strspn_
vnv_size_ vnv_far_strspn_(const char *text, const char *set)
{
    if (VNV_EITHER_FAR_(text, set))
        return vnv_library_strspn_(text, set);
    return strspn(text, set);
}
#endif

#ifdef VNV_WANTS_strcspn_
vnv_size_ vnv_far_strcspn_(const char *text, const char *set)
{
    if (VNV_EITHER_FAR_(text, set))
        return vnv_library_strcspn_(text, set);
    return strcspn(text, set);
}
#endif

#ifdef VNV_WANTS_strpbrk_
char *vnv_far_strpbrk_(const char *text, const char *set)
{
    if (VNV_EITHER_FAR_(text, set))
        return vnv_library_strpbrk_(text, set);
    return strpbrk(text, set);
}
#endif

/* ---- Splitting ------------------------------------------------------------------------------- */

/* A text in RAM stays with the real function, since code that is not far may go on with it. */
#ifdef VNV_WANTS_strtok_
char *vnv_far_strtok_(char *text, const char *set)
{
    struct vnv_loan_ loan;
    char *token;
    if (text ? VNV_FAR_(text) : vnv_library_tokens_ != 0)
        return vnv_library_strtok_r_(text, set, &vnv_library_tokens_);
    vnv_library_tokens_ = 0;
    if (!VNV_FAR_(set))
        return strtok(text, set);
    token = strtok(text, vnv_library_lend_text_(&loan, set));
    vnv_far_end_loan_(&loan);
    return token;
}
#endif

#ifdef VNV_WANTS_strtok_r_
char *vnv_far_strtok_r_(char *text, const char *set, char **rest)
{
    if (VNV_EITHER_FAR_(set, rest) || VNV_FAR_(text ? text : *rest))
        return vnv_library_strtok_r_(text, set, rest);
    return strtok_r(text, set, rest);
}
#endif

#ifdef VNV_WANTS_strsep_
char *vnv_far_strsep_(char **rest, const char *set)
{
    if (VNV_EITHER_FAR_(set, rest) || VNV_FAR_(*rest))
        return vnv_library_strsep_(rest, set);
    return strsep(rest, set);
}
#endif

#endif
