/* What libraries are in the habit of doing. It prints the same on the heap as in RAM. */
#define STACK_IMPLEMENTATION
#include "stack.h"
#include <locale.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <time.h>

static void header_library(void)
{
    struct stack *top = NULL;
    for (int i = 0; i < 200; i++)
        top = stack_push(top, i % 2 ? "odd" : "even");
    printf("%zu %s %c %d\n", stack_depth(top), top->name, stack_newest->name[0], stack_twice(4));
    while (top)
        top = stack_pop(top);
}

static void copied_strings(void)
{
    char *(*const copy)(const char *) = strdup;
    char *first = strdup("from RAM"), *second = strndup(first, 4), *third = copy(second);
    first[0] = 'F';
    first = realloc(first, 300);
    printf("%s, %s, %s\n", strcat(first, " to the heap"), second, third);
    free(first);
    free(second);
    free(third);
}

struct event {
    time_t before;
    struct tm date;
    time_t after;
    int exponent;
    double whole;
    char locale[2];
};

/* The arguments of one call are neighbours, in both orders, and some lie across two lines. */
static void members_for_the_c_library(void)
{
    struct event *events = calloc(16, sizeof *events);
    for (struct event *event = events; event < events + 16; event++) {
        event->before = (event - events) * 400 * 24 * 60 * 60;
        event->after = 2 * event->before;
        printf("%d ", gmtime_r(&event->before, &event->date)->tm_year);
        printf("%d ", gmtime_r(&event->after, &event->date) == &event->date);
        const double rest = modf(2 + frexp(48, &event->exponent), &event->whole);
        printf("%d %d %g %g ", event->date.tm_yday, event->exponent, event->whole, rest);
        puts(setlocale(LC_ALL, strcpy(event->locale, "C")));
    }
    free(events);
}

struct counted {
    atomic_int users;
    _Bool is_leaf;
    unsigned length : 12;
    signed tilt : 5;
    struct counted *children[];
};

static void atomics_beside_bit_fields(void)
{
    struct counted *node = calloc(1, sizeof *node + (2 * sizeof(struct counted *)));
    node->users = 2;
    node->users += 3;
    atomic_fetch_sub(&node->users, 1);
    node->is_leaf = 1;
    node->length = 4000;
    node->tilt = -7;
    node->length++;
    node->children[1] = node;
    const struct counted *same = node->children[1];
    printf("%d %d %d %d\n", same->users, same->is_leaf, same->length, same->tilt);
    free(node);
}

struct __attribute__((packed)) reading {
    uint8_t sensor;
    uint32_t value;
    uint64_t time;
};

/* Their size is odd, so that a member lies across the end of a line in every possible way. */
static void packed_records(void)
{
    struct reading *readings = malloc(200 * sizeof *readings);
    uint64_t sum = 0;
    for (uint8_t i = 0; i < 200; i++)
        readings[i] = (struct reading){i, 0x01020304U * i, 0x0102030405060708U * i};
    for (int i = 0; i < 200; i++)
        sum = (sum * 31) + readings[i].sensor + readings[i].value + readings[i].time;
    printf("%llx\n", (unsigned long long)sum);
    free(readings);
}

struct machine {
    jmp_buf *escape;
    void (*report)(struct machine *, const char *, ...);
    uintptr_t tagged;
    void *program[4];
    char message[40];
};

__attribute__((format(printf, 2, 3))) static void give_up(struct machine *machine,
                                                          const char *format, ...)
{
    va_list values;
    va_start(values, format);
    vsnprintf(machine->message, sizeof machine->message, format, values);
    va_end(values);
    longjmp(*machine->escape, 1);
}

static void interpret(struct machine *machine)
{
    void **next = machine->program;
    next[0] = next[1] = next[2] = &&count;
    next[3] = &&stop;
    goto **next++;
count:
    ++*(char *)(machine->tagged & ~(uintptr_t)3);
    goto **next++;
stop:
    machine->report(machine, "stopped at %s", (char *)(machine->tagged - 1));
}

static void interpreter(void)
{
    jmp_buf escape;
    struct machine *volatile machine = malloc(sizeof *machine);
    *machine = (struct machine){&escape, give_up, (uintptr_t)strdup("a") | 1, {0}, ""};
    if (!setjmp(escape))
        interpret(machine);
    puts(machine->message);
    free((void *)(machine->tagged - 1));
    free(machine);
}

int main(void)
{
    header_library();
    copied_strings();
    members_for_the_c_library();
    atomics_beside_bit_fields();
    packed_records();
    interpreter();
    return 0;
}
