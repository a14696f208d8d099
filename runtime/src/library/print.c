/* The printf() family.
 *
 * If neither the format nor a value is far, the real function gets the whole call. Otherwise it
 * gets one conversion at a time. Strings, %n and the padding of far text are done here. */
#include "formats.h"

#if VNV_HAS_FAR_POINTERS_

/* ---- Reading a format ---------------------------------------------------------------------- */

/* A flag's bit is its place in this list. */
static const char print_flags[] = "-0+ #'I";
enum { TO_THE_LEFT = 1, WITH_ZEROS = 2 };

/* Values are numbered from 1. A format that does not number them takes them in order. */
enum { NO_VALUE = 0, NEXT_VALUE = UINT16_MAX };

typedef enum value_type { NONE, INT, LONG_LONG, DOUBLE, LONG_DOUBLE, POINTER } value_type;

typedef struct field {
    uint32_t width;
    int32_t precision; /* negative if there is none */
    uint16_t width_from, precision_from, value_from;
    uint8_t flags;
    uint8_t type;
    vnv_conversion conversion;
} field;

typedef union any_value {
    int small;
    long long large;
    double real;
    long double long_real;
    void *pointer;
} any_value;

static value_type type_of(vnv_conversion conversion)
{
    if (vnv_is_one_of(conversion.letter, "spnS"))
        return POINTER;
    if (vnv_is_of_integer(conversion))
        return vnv_integer_size(conversion) > sizeof(int) ? LONG_LONG : INT;
    if (vnv_is_of_float(conversion))
        return conversion.length[1] || vnv_is_one_of(conversion.length[0], "Lq") ? LONG_DOUBLE
                                                                                 : DOUBLE;
    return vnv_lower(conversion.letter) == 'c' ? INT : NONE;
}

/* What follows a '*'. */
static uint16_t read_source(vnv_reader *format)
{
    const uint32_t number = vnv_read_count(format);
    return number && vnv_accept(format, '$') ? (uint16_t)number : NEXT_VALUE;
}

static uint8_t read_flags(vnv_reader *format)
{
    unsigned flags = 0;
    for (unsigned i = 0; print_flags[i]; i++)
        if (vnv_look(format) == (uint8_t)print_flags[i]) {
            format->at++;
            flags |= 1U << i;
            i = (unsigned)-1;
        }
    return (uint8_t)flags;
}

/* What follows a '%'. */
static void read_field(vnv_reader *format, field *it)
{
    *it = (field){.precision = -1, .value_from = NEXT_VALUE};
    if (vnv_look(format) < 'J') { /* no flag, digit or point comes later in ASCII */
        it->flags = read_flags(format);
        it->width = vnv_read_count(format);
        if (it->width && vnv_accept(format, '$')) {
            it->value_from = (uint16_t)it->width;
            it->flags = read_flags(format);
            it->width = vnv_read_count(format);
        }
        if (vnv_accept(format, '*'))
            it->width_from = read_source(format);
        if (vnv_accept(format, '.')) {
            if (vnv_accept(format, '*'))
                it->precision_from = read_source(format);
            else
                it->precision = (int32_t)vnv_read_count(format);
        }
    }
    it->conversion = vnv_read_conversion(format);
    it->type = (uint8_t)type_of(it->conversion);
}

/* Takes the text before the next field, and the '%'. False at the format's end. */
static bool find_field(vnv_reader *format)
{
    uint8_t byte;
    while ((byte = vnv_look(format)) != '%' && byte)
        format->at++;
    format->at += byte != 0;
    return byte != 0;
}

/* ---- Fetching values ----------------------------------------------------------------------- */

typedef struct value_list {
    const char *format;
    va_list rest; /* numbered values leave it at the first */
} value_list;

static void take_value(va_list *rest, value_type type, any_value *taken)
{
    if (type == POINTER)
        taken->pointer = va_arg(*rest, void *);
    else if (type == INT)
        taken->small = va_arg(*rest, int);
    else if (type == LONG_LONG)
        taken->large = va_arg(*rest, long long);
    else if (type == DOUBLE)
        taken->real = va_arg(*rest, double);
    else if (type == LONG_DOUBLE)
        taken->long_real = va_arg(*rest, long double);
}

/* The format is read again for each value before this one, which saves a table of their types. */
VNV_OWN_FRAME static void take_numbered(value_list *values, unsigned number, any_value *taken)
{
    va_list rest;
    va_copy(rest, values->rest);
    for (unsigned next = 1; next <= number; next++) {
        vnv_reader format;
        field it;
        value_type type = INT;
        for (vnv_read_from(&format, values->format); find_field(&format);) {
            read_field(&format, &it);
            if (it.value_from == next && it.type != NONE)
                type = (value_type)it.type;
        }
        take_value(&rest, type, taken);
    }
    va_end(rest);
}

static void fetch(value_list *values, unsigned source, value_type type, any_value *taken)
{
    if (source == NEXT_VALUE)
        take_value(&values->rest, type, taken);
    else
        take_numbered(values, source, taken);
}

/* Reads a field, and fetches its width, its precision and its value. */
static void take_field(vnv_reader *format, value_list *values, field *it, any_value *taken)
{
    read_field(format, it);
    if (it->width_from != NO_VALUE) {
        fetch(values, it->width_from, INT, taken);
        it->width = taken->small < 0 ? 0 - (uint32_t)taken->small : (uint32_t)taken->small;
        if (taken->small < 0)
            it->flags |= TO_THE_LEFT;
    }
    if (it->precision_from != NO_VALUE) {
        fetch(values, it->precision_from, INT, taken);
        it->precision = taken->small;
    }
    fetch(values, it->value_from, (value_type)it->type, taken);
}

VNV_OWN_FRAME static bool prints_far(const char *text, va_list all)
{
    value_list values = {.format = text};
    vnv_reader format;
    field it;
    any_value taken = {0};
    bool is_far = VNV_IS_IN_WINDOW_(text);
    va_copy(values.rest, all);
    for (vnv_read_from(&format, text); !is_far && find_field(&format);) {
        take_field(&format, &values, &it, &taken);
        is_far =
            it.type == POINTER && it.conversion.letter != 'p' && VNV_IS_IN_WINDOW_(taken.pointer);
    }
    va_end(values.rest);
    return is_far;
}

/* ---- Output -------------------------------------------------------------------------------- */

typedef struct output {
    vnv_printer_ real;
    void *to;
    size_t size;  /* of a text, with its zero */
    size_t count; /* of the bytes so far, also those that did not fit */
    bool is_stream;
    bool has_failed;
} output;

/* Returns the length that the real function reports. */
static size_t print_really(output *out, void *to, size_t size, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    const int length = out->has_failed ? -1 : out->real(to, size, format, values);
    va_end(values);
    out->has_failed = length < 0;
    return length < 0 ? 0 : (size_t)length;
}

/* How many of the next bytes a text has room for. */
static size_t fitting(const output *out, size_t size)
{
    return out->size > out->count ? vnv_fewer(size, out->size - out->count - 1) : 0;
}

static char *next_place(const output *out)
{
    return (char *)((uintptr_t)out->to + out->count);
}

/* The bytes of a string; or with no string, `size` times the filler. */
VNV_OWN_FRAME static void put_to_stream(output *out, const char *from, char filler, size_t size)
{
    char piece[VNV_PIECE + 1];
    for (size_t done = 0, some; done < size && !out->has_failed; done += some) {
        some = vnv_fewer(size - done, VNV_PIECE);
        if (from)
            vnv_far_move(piece, from + done, some);
        else
            memset(piece, filler, some);
        piece[some] = 0;
        print_really(out, out->to, 0, "%s", piece);
    }
}

static void put_bytes(output *out, const char *from, size_t size)
{
    if (out->is_stream)
        put_to_stream(out, from, 0, size);
    else
        vnv_far_move(next_place(out), from, fitting(out, size));
    out->count += size;
}

/* Fills up from `length` to `width`. */
static void pad(output *out, char filler, size_t length, size_t width)
{
    const size_t size = width > length ? width - length : 0;
    if (out->is_stream)
        put_to_stream(out, NULL, filler, size);
    else
        vnv_far_fill(next_place(out), filler, fitting(out, size));
    out->count += size;
}

/* ---- Printing one field -------------------------------------------------------------------- */

/* Has the real function print the field, and returns its length. */
VNV_OWN_FRAME static size_t convert(output *out, void *to, size_t size, const field *it,
                                    const any_value *taken)
{
    char format[sizeof "%-0+ #'I2147483648.2147483647lld"];
    char *end = format;
    *end++ = '%';
    for (unsigned i = 0; it->flags >> i; i++)
        if (it->flags >> i & 1)
            *end++ = print_flags[i];
    if (it->width)
        end = vnv_put_decimal(end, it->width);
    if (it->precision >= 0) {
        *end++ = '.';
        end = vnv_put_decimal(end, (uint32_t)it->precision);
    }
    *vnv_put_conversion(end, it->conversion) = 0;
    if (it->type == POINTER)
        return print_really(out, to, size, format, taken->pointer);
    if (it->type == LONG_LONG)
        return print_really(out, to, size, format, taken->large);
    if (it->type == DOUBLE)
        return print_really(out, to, size, format, taken->real);
    if (it->type == LONG_DOUBLE)
        return print_really(out, to, size, format, taken->long_real);
    return print_really(out, to, size, format, taken->small);
}

/* The real function prints straight into the text, or into the cache if the text is far. */
VNV_OWN_FRAME static void convert_in_place(output *out, const field *it, const any_value *taken,
                                           size_t length)
{
    struct vnv_loan_ loan;
    const size_t size = fitting(out, length) + 1;
    if (size > 1) {
        convert(out, vnv_lend_bytes_(&loan, next_place(out), size, true), size, it, taken);
        vnv_far_end_loan_(&loan);
    }
    out->count += length;
}

/* Zeros go after a sign and a "0x". */
static size_t prefix_length(const char *number)
{
    const size_t sign = vnv_is_one_of(number[0], "+- ");
    return number[sign] == '0' && vnv_is_one_of(number[sign + 1], "xXbB") ? sign + 2 : sign;
}

/* A field that is too long for a piece is printed again without its padding. */
static void convert_and_pad(output *out, field *it, const any_value *taken, char piece[VNV_PIECE])
{
    const uint32_t width = it->width;
    const bool is_integer = vnv_is_of_integer(it->conversion) || it->conversion.letter == 'p';
    const bool pads_with_zeros = (it->flags & (WITH_ZEROS | TO_THE_LEFT)) == WITH_ZEROS &&
                                 (is_integer ? it->precision < 0 : vnv_is_of_float(it->conversion));
    it->width = 0;
    size_t length = convert(out, piece, VNV_PIECE, it, taken);
    const size_t full_length = length;
    if (length >= VNV_PIECE && is_integer && it->precision > 32 &&
        vnv_lower(it->conversion.letter) != 'b') {
        it->precision = 32; /* more than any has digits, so the rest are zeros */
        length = convert(out, piece, VNV_PIECE, it, taken);
    }
    if (length >= VNV_PIECE && pads_with_zeros) {
        it->width = width;
        convert_in_place(out, it, taken, length > width ? length : width);
        return;
    }
    const size_t prefix = length && length < VNV_PIECE ? prefix_length(piece) : 0;
    const bool is_filled =
        pads_with_zeros && !vnv_is_one_of(piece[prefix], "(iInN"); /* (nil), inf, nan */
    if (!is_filled && !(it->flags & TO_THE_LEFT))
        pad(out, ' ', full_length, width);
    if (length < VNV_PIECE) {
        put_bytes(out, piece, prefix);
        pad(out, '0', length, is_filled ? width : full_length);
        put_bytes(out, piece + prefix, length - prefix);
    } else {
        convert_in_place(out, it, taken, length);
    }
    if (it->flags & TO_THE_LEFT)
        pad(out, ' ', full_length, width);
}

VNV_OWN_FRAME static void print_to_text(output *out, field *it, const any_value *taken)
{
    char piece[VNV_PIECE];
    const size_t length = convert(out, piece, sizeof piece, it, taken);
    if (length < sizeof piece || fitting(out, length) < sizeof piece)
        put_bytes(out, piece, length);
    else if (VNV_IS_IN_WINDOW_(out->to))
        convert_and_pad(out, it, taken, piece);
    else
        convert_in_place(out, it, taken, length);
}

static void print_string(output *out, const field *it, const char *text)
{
    const size_t length =
        vnv_library_strnlen_(text, it->precision < 0 ? VNV_NO_BOUND_ : (size_t)it->precision);
    if (!(it->flags & TO_THE_LEFT))
        pad(out, ' ', length, it->width);
    put_bytes(out, text, length);
    if (it->flags & TO_THE_LEFT)
        pad(out, ' ', length, it->width);
}

static void print_field(output *out, field *it, const any_value *taken)
{
    const uint8_t letter = it->conversion.letter;
    if (letter == 'S' || (letter == 's' && it->conversion.length[0] == 'l'))
        vnv_need_ram_(taken->pointer, "printf's %ls");
    if (letter == 'n')
        vnv_store_count(taken->pointer, it->conversion, out->count);
    else if (letter == 's' && it->conversion.length[0] != 'l' && taken->pointer)
        print_string(out, it, taken->pointer);
    else if (out->is_stream)
        out->count += convert(out, out->to, 0, it, taken);
    else
        print_to_text(out, it, taken);
}

/* ---- Whole calls --------------------------------------------------------------------------- */

VNV_OWN_FRAME static int print_by_fields(output *out, const char *text, va_list all)
{
    value_list values = {.format = text};
    vnv_reader format;
    field it;
    any_value taken = {0};
    va_copy(values.rest, all);
    for (vnv_read_from(&format, text); !out->has_failed;) {
        const char *start = vnv_reader_place(&format);
        const bool has_field = find_field(&format);
        put_bytes(out, start, (size_t)(vnv_reader_place(&format) - start) - has_field);
        if (!has_field)
            break;
        take_field(&format, &values, &it, &taken);
        print_field(out, &it, &taken);
        out->has_failed |= out->count > VNV_LARGEST_INT;
    }
    va_end(values.rest);
    if (out->size)
        vnv_far_fill((char *)out->to + vnv_fewer(out->count, out->size - 1), 0, 1);
    return out->has_failed || out->count > VNV_LARGEST_INT ? -1 : (int)out->count;
}

int vnv_library_vfprintf_(void *stream, const char *format, va_list values, vnv_printer_ real)
{
    output out = {.real = real, .to = stream, .is_stream = true};
    return prints_far(format, values) ? print_by_fields(&out, format, values)
                                      : real(stream, 0, format, values);
}

/* If only the text is far and the result is short, it takes one call and one write. Else -1. */
VNV_OWN_FRAME static int print_at_once(const output *out, const char *format, va_list all)
{
    char text[VNV_FAR_WHOLE];
    va_list values;
    va_copy(values, all);
    const int length = out->real(text, vnv_fewer(out->size, sizeof text), format, values);
    va_end(values);
    if (length < 0 || fitting(out, (size_t)length) >= sizeof text)
        return -1;
    vnv_far_move(out->to, text, vnv_fewer((size_t)length + 1, out->size));
    return length;
}

int vnv_library_vsnprintf_(char *to, size_t size, const char *format, va_list values,
                           vnv_printer_ real)
{
    output out = {.real = real, .to = to, .size = size};
    if (!prints_far(format, values)) {
        if (!VNV_IS_IN_WINDOW_(to))
            return real(to, size, format, values);
        const int length = print_at_once(&out, format, values);
        if (length >= 0)
            return length;
    }
    return print_by_fields(&out, format, values);
}

int vnv_library_vasprintf_(char **to, const char *format, va_list values, vnv_printer_ real,
                           void *(*allocate)(size_t))
{
    va_list again;
    va_copy(again, values);
    const int length = vnv_library_vsnprintf_(NULL, 0, format, again, real);
    va_end(again);
    char *text = length < 0 ? NULL : allocate((size_t)length + 1);
    if (!text)
        return -1;
    vnv_library_vsnprintf_(text, (size_t)length + 1, format, values, real);
    vnv_far_move((void *)to, (const void *)&text, sizeof text);
    return length;
}

#endif
