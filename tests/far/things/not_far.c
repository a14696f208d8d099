/* A file that is not far, with variables, spans, and addresses that go straight to the C library.
 * It must print what plain C prints. */
#include "things_vnv.h"
#include "vendor.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SHOW(value) printf("%d: %lld\n", __LINE__, (long long)(value))

void program(void);

static int order(const void *left, const void *right)
{
    return *(const int32_t *)left - *(const int32_t *)right;
}

/* It gets an element, so it has checks. They must let a variable and a span pass. */
static void clear(void *bytes, size_t size)
{
    memset(bytes, 0, size);
}

static void callee_with_checks(void)
{
    clear(&numbers[3], sizeof numbers[3]);
    clear(&book.total, sizeof book.total);
    {
        VNV_SPAN_WRITE(to, &numbers[4], 8);
        clear(to, 8 * sizeof *to);
    }
    SHOW(numbers[3] + numbers[11] + numbers[12] + book.total);
}

static int sum_between(const char *from, const char *to)
{
    int sum = 0;
    while (from < to)
        sum += *from++;
    return sum;
}

static void exchange(char *one, char *other, int size)
{
    for (char kept; size > 0; size /= 2) {
        kept = one[size];
        one[size] = other[size];
        other[size] = kept;
    }
}

/* The text lies in several chunks. */
static void two_addresses_in_a_variable(void)
{
    SHOW(sum_between(book.text, book.text + 290));
    SHOW(&book.text[280] - &book.text[3]);
    book.text[201] = 'y';
    exchange(&book.text[1], &book.text[200], 1);
    SHOW(book.text[2] - book.text[201]);
}

static void variables(void)
{
    boots = 5;
    SHOW(boots++ + 1);
    boots *= 3;
    for (int i = 0; i < 600; i++)
        book.entries[i] += i + (int32_t)boots;
    book.state = 7;
    SHOW(book.state-- + 1);
    book.total -= book.entries[599];
    SHOW(book.total + (int64_t)sizeof book);
    vendor_fill(book.text, 299, 'x');
    vendor_fill(&boots, sizeof boots, 1);
    SHOW(strlen(book.text) + boots + ((uint8_t *)&book.total)[1]);
}

static void library_calls(void)
{
    size_t size = 400;
    for (int i = 0, at = 0; i < 200; i++)
        at += sprintf(&letters[at], "%07d,", i * 7);
    SHOW(strlen(letters));
    SHOW(strstr(letters + 5, "0000693") - &letters[0]);
    SHOW(strchr(letters, 'z') == NULL);
    SHOW(atoi(strchr(&letters[300], ',') + 1));
    memset(&numbers[3], 1, size);
    for (int i = 200; i < 1500; i++)
        numbers[i] = i * 31 % 1009;
    qsort(&numbers[200], 1300, sizeof numbers[0], order);
    memcpy(boss->name, &letters[120], 16);
    printf("%s %.16s %d %d\n", boss->name, &letters[250], (int)numbers[102], (int)numbers[900]);
}

static void spans(void)
{
    int32_t in_ram[3] = {1, 2, 3};
    {
        VNV_SPAN_READ(from, numbers + 210, 50);
        VNV_SPAN_WRITE(to, &grid[3][20], 100);
        VNV_SPAN_WRITE(name, boss->name, 4);
        VNV_SPAN_READ(plain, in_ram, 3);
        vendor_fill(to, 100 * sizeof *to, 2);
        name[0] = 'n';
        SHOW(vendor_sum(from, 50) + vendor_sum(plain, 3));
    }
    SHOW(grid[3][19] + grid[6][29] + boss->name[0]);
}

void program(void)
{
    variables();
    two_addresses_in_a_variable();
    library_calls();
    spans();
    callee_with_checks();
}
