/* The functions that look for characters or parts of a string, and split it there. */
#include "reader.h"

#if VNV_HAS_FAR_POINTERS_

char *vnv_library_tokens_;

/* ---- One character ------------------------------------------------------------------------- */

static char *find_character(const char *text, int value, bool or_end)
{
    uint8_t found = 0;
    const size_t count = vnv_find_either(text, VNV_NO_BOUND_, (uint8_t)value, 0, &found);
    return or_end || found == (uint8_t)value ? (char *)text + count : NULL;
}

char *vnv_library_strchr_(const char *text, int value)
{
    return find_character(text, value, false);
}

char *vnv_library_strchrnul_(const char *text, int value)
{
    return find_character(text, value, true);
}

char *vnv_library_strrchr_(const char *text, int value)
{
    return vnv_library_memrchr_(text, value, vnv_library_strnlen_(text, VNV_NO_BOUND_) + 1);
}

/* ---- Sets of characters -------------------------------------------------------------------- */

/* Where the run of characters that are in the set, or are not, ends. *last is the one there. */
static char *end_of_run(const char *text, const char *set, bool is_in, uint8_t *last)
{
    uint32_t members[256 / 32] = {!is_in}; /* the zero ends either kind of run */
    vnv_reader reader;
    uint8_t byte;
    for (vnv_read_from(&reader, set); (byte = vnv_take(&reader)) != 0;)
        members[byte / 32] |= UINT32_C(1) << (byte % 32);
    for (vnv_read_from(&reader, text);; reader.at++) {
        byte = vnv_look(&reader);
        if ((members[byte / 32] >> (byte % 32) & 1) != is_in)
            break;
    }
    *last = byte;
    return vnv_reader_place(&reader);
}

size_t vnv_library_strspn_(const char *text, const char *set)
{
    uint8_t last;
    return (size_t)(end_of_run(text, set, true, &last) - text);
}

size_t vnv_library_strcspn_(const char *text, const char *set)
{
    uint8_t last;
    return (size_t)(end_of_run(text, set, false, &last) - text);
}

char *vnv_library_strpbrk_(const char *text, const char *set)
{
    uint8_t last;
    char *end = end_of_run(text, set, false, &last);
    return last ? end : NULL;
}

static char *load_rest(char *const *rest)
{
    char *text;
    vnv_far_move((void *)&text, (const void *)rest, sizeof text);
    return text;
}

char *vnv_library_strtok_r_(char *text, const char *set, char **rest)
{
    uint8_t last;
    text = text ? text : load_rest(rest);
    if (!text) /* as some libraries leave it after the last token */
        return NULL;
    char *end = end_of_run(text, set, true, &last);
    char *token = last ? end : NULL;
    if (token)
        end = end_of_run(token, set, false, &last);
    if (last)
        vnv_far_fill(end++, 0, 1);
    vnv_far_move((void *)rest, (const void *)&end, sizeof end);
    return token;
}

char *vnv_library_strsep_(char **rest, const char *set)
{
    char *token = load_rest(rest);
    char *end = token ? vnv_library_strpbrk_(token, set) : NULL;
    if (end)
        vnv_far_fill(end++, 0, 1);
    vnv_far_move((void *)rest, (const void *)&end, sizeof end);
    return token;
}

/* ---- Parts --------------------------------------------------------------------------------- */

#define HASH_FACTOR UINT32_C(0x01000193)

typedef enum search_kind { IN_BYTES, IN_STRING, IN_ANY_CASE } search_kind;

static uint32_t hashed(uint8_t byte, search_kind kind)
{
    return (uint32_t)(kind == IN_ANY_CASE ? vnv_lower(byte) : byte);
}

/* A hash of the last `part_size` bytes rolls along, so that the text is read in order, twice, and
 * compared only where it is likely to match. */
VNV_OWN_FRAME static char *find_by_hash(const char *text, size_t size, const char *part,
                                        size_t part_size, search_kind kind)
{
    vnv_reader front;
    vnv_reader back;
    uint32_t wanted = 0;
    uint32_t weight = 1; /* of the byte that leaves the hash */
    vnv_read_from(&front, part);
    for (size_t i = 0; i < part_size; i++) {
        wanted = (wanted * HASH_FACTOR) + hashed(vnv_take(&front), kind);
        weight *= HASH_FACTOR;
    }
    vnv_read_from(&front, text);
    vnv_read_from(&back, text);
    uint32_t hash = 0;
    for (size_t seen = 0;; seen++) {
        if (hash == wanted && seen >= part_size) {
            char *start = vnv_reader_place(&back);
            if (!(kind == IN_ANY_CASE ? vnv_library_strncasecmp_(start, part, part_size)
                                      : vnv_library_memcmp_(start, part, part_size)))
                return start;
        }
        if (seen == size || (!vnv_look(&front) && kind != IN_BYTES))
            return NULL;
        hash = (hash * HASH_FACTOR) + hashed(*front.at++, kind);
        if (seen >= part_size)
            hash -= weight * hashed(vnv_take(&back), kind);
    }
}

/* Going from one occurrence of the first byte to the next is faster, unless there are many. */
static char *find_part(const char *text, size_t size, const char *part, size_t part_size,
                       search_kind kind)
{
    uint8_t first = 0;
    uint8_t found = 0;
    size_t at = 0;
    vnv_far_move(&first, part, part_size != 0);
    for (size_t tries = 0; part_size && tries <= 4 + (at / (8 + part_size)); tries++, at++) {
        const size_t starts = size - part_size + 1;
        at += vnv_find_either(text + at, starts - at, first, kind == IN_BYTES ? first : 0, &found);
        if (at == starts || found != first)
            return NULL;
        if (!(kind == IN_BYTES ? vnv_library_memcmp_(text + at, part, part_size)
                               : vnv_library_strncmp_(text + at, part, part_size)))
            return (char *)text + at;
    }
    return find_by_hash(text + at, size - at, part, part_size, kind);
}

void *vnv_library_memmem_(const void *bytes, size_t size, const void *part, size_t part_size)
{
    return part_size > size ? NULL : find_part(bytes, size, part, part_size, IN_BYTES);
}

char *vnv_library_strstr_(const char *text, const char *part)
{
    const size_t length = vnv_library_strnlen_(part, VNV_NO_BOUND_);
    return find_part(text, VNV_NO_BOUND_, part, length, IN_STRING);
}

char *vnv_library_strcasestr_(const char *text, const char *part)
{
    const size_t length = vnv_library_strnlen_(part, VNV_NO_BOUND_);
    return find_by_hash(text, VNV_NO_BOUND_, part, length, IN_ANY_CASE);
}

#endif
