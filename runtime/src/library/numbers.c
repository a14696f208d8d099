/* The strto*() functions. The real one always does the arithmetic, and sets errno. It gets a copy
 * of the number, or if that would be long, a short text with the same value. */
#include "numbers.h"

#if VNV_HAS_FAR_POINTERS_

/* An integer with more digits than this overflows in any base. */
#define MOST_DIGITS 65U

/* Beyond this, every exponent gives zero or infinity. */
#define LARGEST_EXPONENT 99999

/* What has been read of a number, and a copy of as much as fits. */
typedef struct numeral {
    vnv_reader reader;
    const char *start; /* after the blanks */
    size_t bound;
    size_t taken;
    size_t kept;
    char copy[sizeof "-0x" + MOST_DIGITS + sizeof "9p-99999"];
} numeral;

static void begin_numeral(numeral *it, const char *text, size_t bound)
{
    vnv_read_from(&it->reader, text);
    vnv_skip_blanks(&it->reader);
    it->start = vnv_reader_place(&it->reader);
    it->bound = bound;
    it->taken = it->kept = 0;
}

/* In lower case; 0 at the bound. */
static int upcoming(numeral *it)
{
    return it->taken < it->bound ? vnv_lower(vnv_look(&it->reader)) : 0;
}

static void pass(numeral *it, bool keeps)
{
    if (keeps && it->kept < sizeof it->copy - 1)
        it->copy[it->kept++] = (char)*it->reader.at;
    it->reader.at++;
    it->taken++;
}

static bool keep_one_of(numeral *it, const char *set)
{
    const bool is_next = vnv_is_one_of(upcoming(it), set);
    if (is_next)
        pass(it, true);
    return is_next;
}

static bool is_digit_next(numeral *it, int base)
{
    const int byte = upcoming(it);
    return vnv_is_digit(byte) ? byte - '0' < base : byte >= 'a' && byte - 'a' + 10 < base;
}

/* Returns how many characters the real function took. */
static size_t convert_text(struct vnv_parser_ *parser, const char *text)
{
    char *end = (char *)text;
    memset(&parser->value, 0, sizeof parser->value);
    parser->convert(parser, text, &end);
    return (size_t)(end - text);
}

static size_t convert_copy(struct vnv_parser_ *parser, numeral *it)
{
    it->copy[it->kept] = 0;
    return convert_text(parser, it->copy);
}

/* ---- Integers ------------------------------------------------------------------------------ */

const char *vnv_parse_integer(struct vnv_parser_ *parser, const char *text, size_t bound)
{
    numeral it;
    int base = parser->base;
    begin_numeral(&it, text, bound);
    keep_one_of(&it, "+-");
    if (keep_one_of(&it, "0")) {
        if ((!base || base == 16) && keep_one_of(&it, "x"))
            base = 16;
        else if ((!base || base == 2) && keep_one_of(&it, "b"))
            base = 2;
        else if (!base)
            base = 8;
    }
    keep_one_of(&it, "0");
    while (upcoming(&it) == '0')
        pass(&it, false);
    for (size_t digits = 0; is_digit_next(&it, base ? base : 10); digits++)
        pass(&it, digits < MOST_DIGITS);
    const size_t length = convert_copy(parser, &it);
    if (!length)
        return text;
    return it.start + (length == it.kept ? it.taken : length);
}

/* ---- Floating point ------------------------------------------------------------------------ */

/* The value of the digits is 0.DIGITS times the base to the power of `scale`. */
typedef struct float_parts {
    int64_t scale;
    int64_t exponent;
    size_t first_digit; /* the offset of the first that is not 0 */
    size_t digits;      /* from there to the last that is not 0 */
    size_t length;      /* of the number, without an exponent that has no digits */
    size_t prefix;      /* of the sign and the "0x" */
    int base;
    bool has_digits;
} float_parts;

static bool is_same_value(const union vnv_number_ *one, const union vnv_number_ *other)
{
    const size_t size = __LDBL_MANT_DIG__ == 64 ? 10 : sizeof one->bytes; /* x87 pads it */
    return memcmp(one->bytes, other->bytes, size) == 0;
}

/* Only the real function knows the locale's decimal point. */
static bool is_point_next(struct vnv_parser_ *parser, numeral *it)
{
    const char half[] = {'0', (char)upcoming(it), '5', 0};
    const union vnv_number_ zero = {.bytes = {0}};
    if (half[1] != '.' && half[1] != ',')
        return false;
    convert_text(parser, half);
    return !is_same_value(&parser->value, &zero);
}

static void read_digits(struct vnv_parser_ *parser, numeral *it, float_parts *parts)
{
    size_t count = 0; /* from the first that is not 0 */
    for (bool has_point = false;; pass(it, true)) {
        if (!is_digit_next(it, parts->base)) {
            if (has_point || !is_point_next(parser, it))
                return;
            has_point = true;
            continue;
        }
        parts->has_digits = true;
        if (count || upcoming(it) != '0') {
            if (!count++)
                parts->first_digit = it->taken;
            if (upcoming(it) != '0')
                parts->digits = count;
            parts->scale += !has_point;
        } else {
            parts->scale -= has_point;
        }
    }
}

static void read_exponent(numeral *it, float_parts *parts)
{
    parts->length = it->taken;
    if (!keep_one_of(it, parts->base == 16 ? "p" : "e"))
        return;
    const int sign = upcoming(it) == '-' ? -1 : 1;
    keep_one_of(it, "+-");
    while (is_digit_next(it, 10)) {
        if (parts->exponent * sign < INT64_C(1) << 40)
            parts->exponent = (parts->exponent * 10) + (sign * (upcoming(it) - '0'));
        pass(it, true);
        parts->length = it->taken;
    }
}

/* Infinity, or a NaN with its payload. */
static void read_name(numeral *it)
{
    const char *name = upcoming(it) == 'i' ? "infinity" : "nan(";
    for (; *name && upcoming(it) == *name; name++)
        pass(it, true);
    if (*name || name[-1] != '(')
        return;
    while (is_digit_next(it, 36) || upcoming(it) == '_')
        pass(it, true);
    keep_one_of(it, ")");
}

/* Converts the first digits, with `last` in place of the others, and with no point. */
static void convert_shortened(struct vnv_parser_ *parser, numeral *it, const float_parts *parts,
                              char last)
{
    const size_t count = vnv_fewer(parts->digits, MOST_DIGITS - 1);
    char *end = it->copy + parts->prefix;
    vnv_read_from(&it->reader, it->start + parts->first_digit);
    for (const char *stop = end + count; end < stop; end += !vnv_is_one_of(*end, ".,"))
        *end = (char)vnv_take(&it->reader);
    *end++ = last;
    int64_t exponent =
        parts->exponent + ((parts->scale - (int64_t)count - 1) * (parts->base == 16 ? 4 : 1));
    *end++ = parts->base == 16 ? 'p' : 'e';
    *end++ = exponent < 0 ? '-' : '+';
    exponent = exponent < 0 ? -exponent : exponent;
    *vnv_put_decimal(end, exponent < LARGEST_EXPONENT ? (uint32_t)exponent : LARGEST_EXPONENT) = 0;
    convert_text(parser, it->copy);
}

/* Adds one to the last place of the shortened digits, and converts that. */
static void convert_next_higher(struct vnv_parser_ *parser, numeral *it, const float_parts *parts)
{
    char *first = it->copy + parts->prefix;
    char *digit = first + MOST_DIGITS - 1;
    const char highest = parts->base == 16 ? 'f' : '9';
    for (*digit = highest; digit >= first && vnv_lower(*digit) == highest; digit--)
        *digit = '0';
    if (digit >= first) {
        *digit = (char)(*digit == '9' ? 'a' : *digit + 1);
    } else {
        memmove(first + 1, first, sizeof it->copy - parts->prefix - 1);
        *first = '1';
    }
    convert_text(parser, it->copy);
}

/* False if the digits that are left out decide how the value is rounded. */
static bool convert_long(struct vnv_parser_ *parser, numeral *it, const float_parts *parts)
{
    convert_shortened(parser, it, parts, '0');
    if (parts->digits < MOST_DIGITS)
        return true;
    const union vnv_number_ lower = parser->value;
    convert_next_higher(parser, it, parts);
    return is_same_value(&lower, &parser->value);
}

/* The last resort: the number, and the character that ends it, side by side in the cache. */
VNV_OWN_FRAME static size_t convert_in_cache(struct vnv_parser_ *parser, const numeral *it)
{
    struct vnv_loan_ loan;
    const size_t length =
        convert_text(parser, vnv_lend_bytes_(&loan, it->start, it->taken + 1, false));
    vnv_far_end_loan_(&loan);
    return length;
}

const char *vnv_parse_float(struct vnv_parser_ *parser, const char *text, size_t bound,
                            bool is_for_scanf)
{
    numeral it;
    float_parts parts = {.base = 10};
    begin_numeral(&it, text, bound);
    parts.prefix = keep_one_of(&it, "+-");
    const bool is_name = vnv_is_one_of(upcoming(&it), "in");
    if (is_name) {
        read_name(&it);
    } else {
        parts.has_digits = keep_one_of(&it, "0");
        if (parts.has_digits && keep_one_of(&it, "x"))
            parts = (float_parts){.base = 16, .prefix = parts.prefix + 2};
        read_digits(parser, &it, &parts);
        if (parts.has_digits)
            read_exponent(&it, &parts);
    }
    if (it.taken == it.kept) {
        const size_t length = convert_copy(parser, &it);
        return length ? it.start + length : text;
    }
    /* Some scanf() take the start of an exponent that has no digits. */
    if (is_for_scanf && convert_text(parser, "1e+") == 3)
        parts.length = it.taken;
    if (!is_name && convert_long(parser, &it, &parts))
        return it.start + parts.length;
    if (is_for_scanf) /* it would look for the text's zero beyond what is lent */
        vnv_need_ram_(text, "scanf's long number");
    return it.start + convert_in_cache(parser, &it);
}

/* ---- What the wrappers call ---------------------------------------------------------------- */

static void store_end(char **end, const char *place)
{
    if (end)
        vnv_far_move((void *)end, (const void *)&place, sizeof place);
}

void vnv_library_strtol_(struct vnv_parser_ *parser, const char *text, char **end)
{
    store_end(end, VNV_IS_IN_WINDOW_(text) ? vnv_parse_integer(parser, text, VNV_NO_BOUND_)
                                           : text + convert_text(parser, text));
}

void vnv_library_strtod_(struct vnv_parser_ *parser, const char *text, char **end)
{
    store_end(end, VNV_IS_IN_WINDOW_(text) ? vnv_parse_float(parser, text, VNV_NO_BOUND_, false)
                                           : text + convert_text(parser, text));
}

#endif
