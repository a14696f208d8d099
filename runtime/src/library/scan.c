/* The scanf() family.
 *
 * If nothing is far, the real function gets the whole call. Otherwise it gets one directive at a
 * time, with a %n after it, and scans into RAM. Strings are scanned in pieces. */
#include "formats.h"
#include "numbers.h"

#if VNV_HAS_FAR_POINTERS_

/* The most characters between the brackets of a %[...]. */
#define LONGEST_SET 80U

typedef struct directive {
    uint32_t number; /* of its place, if the format numbers them; else 0 */
    uint32_t width;
    bool assigns;
    bool allocates;
    vnv_conversion conversion;
    const char *set; /* what follows the '[', with the ']' */
    size_t set_length;
} directive;

typedef enum outcome { INPUT_ENDED = -1, MISMATCH, MATCH } outcome;

typedef struct input {
    struct vnv_parser_ parser; /* first, so that its function finds the rest */
    vnv_scanner_ real;
    const char *from; /* a stream, or the start of a text */
    const void *far;  /* any of the call's far pointers */
    size_t count;     /* of the characters so far */
    bool is_text;
    char format[sizeof "%2147483647ll[%n" + LONGEST_SET + 1];
} input;

/* ---- Reading a format ---------------------------------------------------------------------- */

/* What follows a '%'. */
static void read_directive(vnv_reader *format, directive *it)
{
    *it = (directive){.assigns = true, .width = vnv_read_count(format)};
    if (vnv_accept(format, '$')) {
        it->number = it->width;
        it->width = 0;
    }
    if (!it->width) {
        while (vnv_is_one_of(vnv_look(format), "*'I"))
            it->assigns &= *format->at++ != '*';
        it->width = vnv_read_count(format);
    }
    it->allocates = vnv_accept(format, 'm');
    it->conversion = vnv_read_conversion(format);
    it->assigns &= it->conversion.letter != '%' && it->conversion.letter;
    if (it->conversion.letter != '[')
        return;
    it->set = vnv_reader_place(format);
    vnv_accept(format, '^');
    vnv_accept(format, ']');
    while (vnv_look(format) && *format->at++ != ']')
        continue;
    it->set_length = (size_t)(vnv_reader_place(format) - it->set);
}

static void *take_place(va_list *places, const directive *it)
{
    if (!it->assigns)
        return NULL;
    if (!it->number)
        return va_arg(*places, void *);
    va_list rest;
    void *place = NULL;
    va_copy(rest, *places);
    for (uint32_t i = 0; i < it->number; i++)
        place = va_arg(rest, void *);
    va_end(rest);
    return place;
}

/* The format if it is far, or else the first far place; or NULL. */
VNV_OWN_FRAME static const void *far_argument(const char *text, va_list all)
{
    vnv_reader format;
    directive it;
    va_list places;
    const void *pointer = text;
    va_copy(places, all);
    for (vnv_read_from(&format, text); !VNV_IS_IN_WINDOW_(pointer) && vnv_look(&format);)
        if (*format.at++ == '%') {
            read_directive(&format, &it);
            pointer = take_place(&places, &it);
        }
    va_end(places);
    return VNV_IS_IN_WINDOW_(pointer) ? pointer : NULL;
}

/* ---- Calling the real function ------------------------------------------------------------- */

static int scan_really(const input *in, const void *from, ...)
{
    va_list places;
    va_start(places, from);
    const int result = in->real(from, in->format, places);
    va_end(places);
    return result;
}

static void end_format(char *end)
{
    memcpy(end, "%n", sizeof "%n");
}

static void set_format(input *in, const directive *it, uint32_t width)
{
    char *end = in->format;
    *end++ = '%';
    if (width)
        end = vnv_put_decimal(end, width);
    if (it->allocates)
        *end++ = 'm';
    end = vnv_put_conversion(end, it->conversion);
    vnv_far_move(end, it->set, it->set_length);
    end_format(end + it->set_length);
}

static bool is_far_text(const input *in)
{
    return in->is_text && VNV_IS_IN_WINDOW_(in->from);
}

/* Scans by in->format, which assigns to `place` unless that is NULL. Of a far text, the real
 * function sees one piece. */
VNV_OWN_FRAME static outcome scan_once(input *in, void *place)
{
    char piece[VNV_PIECE + 1];
    const char *from = in->is_text ? in->from + in->count : in->from;
    int taken = -1;
    if (is_far_text(in)) {
        const size_t length = vnv_library_strnlen_(from, VNV_PIECE);
        from = vnv_library_memmove_(piece, from, length);
        piece[length] = 0;
    }
    const int result = place ? scan_really(in, from, place, &taken) : scan_really(in, from, &taken);
    if (taken < 0)
        return result < 0 ? INPUT_ENDED : MISMATCH;
    in->count += (size_t)taken;
    return MATCH;
}

/* ---- Directives ---------------------------------------------------------------------------- */

static void scan_blanks(input *in)
{
    size_t before;
    memcpy(in->format, " %n", sizeof " %n");
    do {
        before = in->count;
        scan_once(in, NULL);
    } while (is_far_text(in) && in->count - before == VNV_PIECE);
}

static outcome scan_literal(input *in, uint8_t byte)
{
    char *end = in->format;
    if (byte == '%') {
        scan_blanks(in);
        *end++ = '%';
    }
    *end++ = (char)byte;
    end_format(end);
    return scan_once(in, NULL);
}

static void convert_by_scanning(struct vnv_parser_ *parser, const char *text, char **end)
{
    input *in = (input *)(void *)parser;
    int taken = 0;
    scan_really(in, text, &parser->value, &taken);
    *end = (char *)text + taken;
}

static int base_of(uint8_t letter)
{
    if (vnv_is_one_of(letter, "du"))
        return 10;
    if (vnv_is_one_of(letter, "xXp"))
        return 16;
    if (letter == 'b')
        return 2;
    return letter == 'o' ? 8 : 0;
}

/* For a number in far text that may go on beyond its piece. */
static void scan_long_number(input *in, const directive *it, const char *start)
{
    const size_t bound = it->width ? it->width : VNV_NO_BOUND_;
    set_format(in, it, 0);
    in->parser.convert = convert_by_scanning;
    in->parser.base = base_of(it->conversion.letter);
    const char *end = vnv_is_of_float(it->conversion)
                          ? vnv_parse_float(&in->parser, start, bound, true)
                          : vnv_parse_integer(&in->parser, start, bound);
    in->count = (size_t)(end - in->from);
}

static size_t number_size(vnv_conversion conversion)
{
    if (conversion.letter == 'p')
        return sizeof(void *);
    if (!vnv_is_of_float(conversion))
        return vnv_integer_size(conversion);
    if (!conversion.length[0])
        return sizeof(float);
    return conversion.length[0] == 'l' && !conversion.length[1] ? sizeof(double)
                                                                : sizeof(long double);
}

static outcome scan_number(input *in, const directive *it, void *place)
{
    const size_t before = in->count;
    memset(&in->parser.value, 0, sizeof in->parser.value);
    set_format(in, it, it->width);
    const outcome result = scan_once(in, &in->parser.value);
    if (result != MATCH)
        return result;
    if (is_far_text(in) && in->count - before > VNV_PIECE - sizeof "e+")
        scan_long_number(in, it, in->from + before);
    if (place)
        vnv_far_move(place, &in->parser.value, number_size(it->conversion));
    return MATCH;
}

/* For %s, %c and %[. */
VNV_OWN_FRAME static outcome scan_string(input *in, directive *it, char *place)
{
    static const char not_blank[] = "^ \t\n\v\f\r]";
    char piece[VNV_PIECE + 1];
    const bool has_zero = it->conversion.letter != 'c';
    const size_t start = in->count;
    size_t left = it->width;
    if (!left)
        left = has_zero ? VNV_NO_BOUND_ : 1;
    for (size_t got = VNV_PIECE; left && got == VNV_PIECE; left -= got) {
        const size_t before = in->count;
        set_format(in, it, (uint32_t)vnv_fewer(left, VNV_PIECE));
        const outcome result = scan_once(in, piece);
        if (result != MATCH)
            return before == start ? result : MATCH;
        got = in->count - before;
        if (place)
            vnv_far_move(place + (before - start), piece, got + has_zero);
        if (it->conversion.letter == 's') { /* which would skip blanks before the next piece */
            it->conversion.letter = '[';
            it->set = not_blank;
            it->set_length = sizeof not_blank - 1;
        }
    }
    return MATCH;
}

/* Wide and allocated strings cannot be put together from pieces. */
static outcome scan_whole_string(input *in, const directive *it, void *place)
{
    const char *const name = "scanf's %ls or %ms";
    vnv_need_ram_(in->is_text ? in->from : NULL, name);
    vnv_need_ram_(place ? place : in->far, name);
    set_format(in, it, it->width);
    return scan_once(in, place);
}

static outcome scan_directive(input *in, directive *it, void *place)
{
    const uint8_t letter = it->conversion.letter;
    if (it->set_length > LONGEST_SET + 1)
        vnv_need_ram_(in->far, "scanf's long %[");
    if (letter == '%')
        return scan_literal(in, letter);
    if (letter == 'n') {
        if (place)
            vnv_store_count(place, it->conversion, in->count);
        return MATCH;
    }
    if (!vnv_is_one_of(letter, "cC["))
        scan_blanks(in);
    if (!vnv_is_one_of(letter, "scSC["))
        return letter ? scan_number(in, it, place) : MISMATCH;
    if (it->allocates || it->conversion.length[0] == 'l' || vnv_is_one_of(letter, "SC"))
        return scan_whole_string(in, it, place);
    return scan_string(in, it, place);
}

/* ---- Whole calls --------------------------------------------------------------------------- */

VNV_OWN_FRAME static int scan_by_directives(const void *from, bool is_text, const char *text,
                                            va_list all, vnv_scanner_ real, const void *far)
{
    input in = {.real = real, .from = from, .far = far, .is_text = is_text};
    vnv_reader format;
    directive it;
    va_list places;
    int assigned = 0;
    outcome result = MATCH;
    va_copy(places, all);
    for (vnv_read_from(&format, text); result == MATCH && vnv_look(&format);) {
        const uint8_t byte = *format.at++;
        if (vnv_is_blank(byte)) {
            scan_blanks(&in);
        } else if (byte != '%') {
            result = scan_literal(&in, byte);
        } else {
            read_directive(&format, &it);
            result = scan_directive(&in, &it, take_place(&places, &it));
            assigned += result == MATCH && it.assigns && it.conversion.letter != 'n';
        }
    }
    va_end(places);
    return result == INPUT_ENDED && !assigned ? -1 : assigned;
}

int vnv_library_vfscanf_(void *stream, const char *format, va_list places, vnv_scanner_ real)
{
    const void *far = far_argument(format, places);
    return far ? scan_by_directives(stream, false, format, places, real, far)
               : real(stream, format, places);
}

int vnv_library_vsscanf_(const char *text, const char *format, va_list places, vnv_scanner_ real)
{
    const void *far = VNV_IS_IN_WINDOW_(text) ? text : far_argument(format, places);
    return far ? scan_by_directives(text, true, format, places, real, far)
               : real(text, format, places);
}

#endif
