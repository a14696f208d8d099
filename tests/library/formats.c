/* strto*(), printf(), scanf() and strftime() against the real ones. */
#include "rig.h"
#include <math.h>

#define ONE_OF(...)                                                                                \
    ((const char *const[]){                                                                        \
        __VA_ARGS__}[below(sizeof((const char *const[]){__VA_ARGS__}) / sizeof(char *))])

static char made[2800];

static void add(const char *text)
{
    strncat(made, text, sizeof made - strlen(made) - 1);
}

static void add_some(const char *letters, size_t most)
{
    char *end = made + strlen(made);
    for (size_t count = some_size(most); count-- && end < made + sizeof made - 1;)
        *end++ = letters[below((uint32_t)strlen(letters))];
    *end = 0;
}

static void explain(bool is_same, const char *format)
{
    if (!is_same)
        printf("with '%s' and '%s'\n", format, made);
    EXPECT(is_same);
}

/* ---- Numbers ------------------------------------------------------------------------------- */

/* Halfway between 1 and the next double. */
#define HALFWAY "1.00000000000000011102230246251565404236316680908203125"

static void add_number(size_t most)
{
    const char *digits =
        ONE_OF("0123456789", "0123456789", "01", "9", "f", "0123456789abcdefABCDEF");
    add_some(" \t\n", below(2) ? 0 : most);
    add(ONE_OF("", "", "-", "+"));
    if (!below(8)) {
        add(ONE_OF("inf", "INFINITY", "infin", "nan", "nan(1_a)", "nan(", ".", "e5", "0x",
                   "0x.p1"));
    } else if (most > 80 && !below(12)) {
        add(HALFWAY);
        add_some("0", 150);
        add(ONE_OF("", "1"));
    } else {
        add(ONE_OF("", "", "0x", "0X"));
        add_some("0", below(2) ? 0 : most);
        add_some(digits, most);
        add(ONE_OF("", "."));
        add_some("0", below(2) ? 0 : most);
        add_some(digits, below(2) ? 0 : most);
        add(ONE_OF("", "e", "e-", "E+", "p", "p-"));
        add_some("0", below(4) ? 0 : most);
        add_some("0123456789", below(8) ? 3 : 30);
    }
    add(ONE_OF("", "", " ", ",5", "x", "."));
}

#define SAME_NUMBER(name, far, real)                                                               \
    do {                                                                                           \
        errno = 0;                                                                                 \
        const long double wanted = (long double)name real;                                         \
        const int error = errno;                                                                   \
        errno = 0;                                                                                 \
        const long double found = (long double)FAR(name) far;                                      \
        explain(errno == error && !signbit(found) == !signbit(wanted) &&                           \
                    (found == wanted || (isnan(found) && isnan(wanted))),                          \
                #name);                                                                            \
    } while (0)

#define SAME_END(name, ...)                                                                        \
    do {                                                                                           \
        const place end = pointer_to(text);                                                        \
        SAME_NUMBER(name, (text.it, (char **)(void *)end.it __VA_ARGS__),                          \
                    (text.model, (char **)(void *)end.model __VA_ARGS__));                         \
        expect_like_pointers(end);                                                                 \
    } while (0)

void sweep_numbers(uint32_t seed)
{
    static const int bases[] = {0, 0, 10, 10, 16, 8, 2, 36};
    begin(seed, 1280);
    for (int i = 0; i < 60; i++, settle()) {
        made[0] = 0;
        add_number(i % 4 ? 100 : 1000);
        const place text = text_of(made);
        const int base = bases[below(8)];
        SAME_END(strtol, , base);
        SAME_END(strtoul, , base);
        SAME_END(strtoll, , base);
        SAME_END(strtoull, , base);
        SAME_END(strtoimax, , base);
        SAME_END(strtoumax, , base);
        SAME_END(strtof, );
        SAME_END(strtod, );
        SAME_END(strtold, );
        SAME_NUMBER(atof, (text.it), (text.model));
        if (labs(strtol(made, NULL, 10) / 2) < 1000000000) {
            SAME_NUMBER(atoi, (text.it), (text.model));
            SAME_NUMBER(atol, (text.it), (text.model));
            SAME_NUMBER(atoll, (text.it), (text.model));
        }
    }
}

/* ---- Printing ------------------------------------------------------------------------------ */

static void add_field(const char *flags, bool has_precision, const char *conversion)
{
    char number[16];
    add_some("text ", below(4) ? 3 : 150);
    add(ONE_OF("%", "%", "%%%"));
    add_some(flags, 2);
    snprintf(number, sizeof number, "%u", 1 + (unsigned)some_size(300));
    add(below(2) ? number : "");
    snprintf(number, sizeof number, ".%u", (unsigned)some_size(90));
    add(has_precision && below(2) ? number : "");
    add(conversion);
}

/* The format takes an int, a string, a double, a long long, a string, a count and so on. */
static void make_print_format(void)
{
    made[0] = 0;
    if (!below(6)) {
        add(ONE_OF("%5$s|%1$d|%3$.2f|%4$lld|%2$9.4s%6$n%1$x", "%2$s%1$c%2$s",
                   "%2$*1$s|%3$-*1$.*1$f"));
        return;
    }
    const unsigned count = below(10);
    if (count > 0)
        add_field("-0+ #", true, ONE_OF("d", "x", "o", "hhu", "hd", "X", "i"));
    if (count > 1)
        add_field("-", true, "s");
    if (count > 2)
        add_field("-0+ #", true, ONE_OF("f", "e", "g", "a", "G", "lf"));
    if (count > 3)
        add_field("-0+ #", true, ONE_OF("lld", "llx", "jd"));
    if (count > 4)
        add_field("-", true, "s");
    if (count > 5)
        add(ONE_OF("%n", "%hhn", "%lln"));
    if (count > 6)
        add("%*.*s");
    if (count > 7)
        add_field("-", false, "c");
    add_some("end", 3);
}

#define VALUES(side)                                                                               \
    format.side, small, one.side, real, large, other.side, count.side, width, precision, one.side, \
        'c'

static void print_once(void)
{
    static const double reals[] = {0, -1.5, 3.14159, 1e-7, -1e80, INFINITY, NAN};
    make_print_format();
    const place format = text_of(made);
    const place one = random_text(some_size(500), "abc%");
    const place other = random_text(some_size(20), "xyz");
    const place count = room_in(REGIONS, 8, 8);
    const int small = strchr(made, '$') ? (int)below(40) : (int)below(2000) - 1000;
    const int width = (int)below(200) - 100;
    const int precision = (int)below(100) - 10;
    const double real = reals[below(7)];
    const long long large = -0x123456789ALL * below(3);
    char *wanted;
    char *found;
    const int length = asprintf(&wanted, VALUES(model));
    explain(FAR(asprintf)(&found, VALUES(it)) == length, "asprintf");
    explain(memcmp(found, wanted, (size_t)length + 1) == 0, "asprintf");
    free(found);
    const size_t size = below(2) ? (size_t)length + 1 : below((uint32_t)length + 10);
    const place to = room(size);
    if (size > (size_t)length && below(2))
        explain(FAR(sprintf)(to.it, VALUES(it)) == sprintf(to.model, VALUES(model)), "sprintf");
    else
        explain(FAR(snprintf)(to.it, size, VALUES(it)) == snprintf(to.model, size, VALUES(model)),
                "snprintf");
    explain(FAR(memcmp)(to.it, to.model, size) == 0, wanted);
    size_t written;
    FILE *file = open_memstream(&found, &written);
    EXPECT(FAR(fprintf)(file, VALUES(it)) == length && fclose(file) == 0);
    explain(written == (size_t)length && memcmp(found, wanted, written) == 0, "fprintf");
    free(found);
    free(wanted);
}

static void print_time(void)
{
    const time_t seconds = below(2000000000);
    const place when = room_in(REGIONS, sizeof(struct tm), 8);
    set_bytes(when, gmtime(&seconds), sizeof(struct tm));
    made[0] = 0;
    for (size_t i = some_size(40); i--;)
        add(ONE_OF("%Y", "%c", "%%", "%-d", "%10B", "%Ey", " at ", "%H:%M", "%n"));
    const place format = text_of(made);
    char wanted[1200];
    const size_t length = strftime(wanted, sizeof wanted, made, (struct tm *)(void *)when.model);
    const place to = room(length + 1);
    EXPECT(FAR(strftime)(to.it, length, format.it, (struct tm *)(void *)when.it) == 0);
    EXPECT(FAR(strftime)(to.it, length + 1, format.it, (struct tm *)(void *)when.it) == length);
    memcpy(to.model, wanted, length + 1);
}

void sweep_printing(uint32_t seed)
{
    begin(seed, 1280);
    for (int i = 0; i < 60; i++, settle())
        (i % 10 ? print_once : print_time)();
}

/* ---- Scanning ------------------------------------------------------------------------------ */

#define PLACES(side) to[0].side, to[1].side, to[2].side, to[3].side

static void add_directive(char *format)
{
    const unsigned kind = below(6);
    if (kind < 2) {
        strcat(format, ONE_OF("%d", "%hhi", "%lx", "%3d", "%llu", "%ho", "%*d", "%zu", "%90d"));
        add_some(" \n", below(2) ? 1 : 100);
        add(ONE_OF("", "-"));
        add_some("0", below(4) ? 0 : 100);
        add_some("01234567", 6);
    } else if (kind == 2) {
        strcat(format, ONE_OF("%f", "%lf", "%lg", "%4f", "%*f"));
        add_number(below(4) ? 4 : 80);
    } else if (kind < 5) {
        strcat(format,
               ONE_OF("%s", "%70s", "%64s", "%[a-c]", "%[^,]", "%[]ab]", "%c", "%130c", "%*s"));
        add_some("abc", 200);
    } else {
        strcat(format, ONE_OF("%n", "%hn", "%%", "key"));
        add(ONE_OF("", " %", "key"));
    }
    const char *between = ONE_OF(" ", " ", ",", " , ");
    strcat(format, between);
    add(below(10) ? between : "");
}

static void scan_once(void)
{
    char directives[100] = "";
    place to[4];
    made[0] = 0;
    for (unsigned i = 1 + below(4); i--;)
        add_directive(directives);
    if (!below(20))
        strcpy(directives, "%2$d %1$s");
    made[below(5) ? 600 : below(100)] = 0;
    const place format = text_of(directives);
    const place text = text_of(made);
    for (int i = 0; i < 4; i++)
        to[i] = room_in(REGIONS, 608, 16);
    if (below(2) || !made[0]) {
        const int wanted = sscanf(text.model, format.model, PLACES(model));
        explain(FAR(sscanf)(text.it, format.it, PLACES(it)) == wanted, directives);
    } else {
        FILE *files[] = {fmemopen(made, strlen(made), "r"), fmemopen(made, strlen(made), "r")};
        const int wanted = fscanf(files[0], format.model, PLACES(model));
        explain(FAR(fscanf)(files[1], format.it, PLACES(it)) == wanted, directives);
        explain(ftell(files[0]) == ftell(files[1]), directives);
        fclose(files[0]);
        fclose(files[1]);
    }
    for (int i = 0; i < 4; i++)
        explain(FAR(memcmp)(to[i].it, to[i].model, 608) == 0, directives);
}

void sweep_scanning(uint32_t seed)
{
    begin(seed, 1280);
    for (int i = 0; i < 60; i++, settle())
        scan_once();
}
