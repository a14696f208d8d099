/* A far file with the constructs that random programs lack. It must print what plain C prints. */
#include "things_vnv.h"
#include "vendor.h"

#include <complex.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

#define SHOW(value) printf("%d: %lld\n", __LINE__, (long long)(value))
#define OWNER(member) ((task_handle)(void *)((char *)(member) - offsetof(task, queue)))

void program(void);

/* Swaps out whatever was resident, unless the cache is large. */
static int32_t churn(void)
{
    int32_t sum = 0;
    for (int i = 0; i < 1500; i += 32)
        sum += ++numbers[i];
    return sum;
}

__attribute__((pure, noinline)) static int32_t peek_everywhere(const int32_t *from)
{
    int32_t sum = 0;
    for (int i = 0; i < 1500; i += 32)
        sum += from[i];
    return sum;
}

static void order_of_evaluation(void)
{
    int32_t *p = &numbers[1];
    *p++ = churn();
    *p += churn();
    p[1] = p[2] = p[-1] + churn();
    SHOW(numbers[1] + numbers[2] + numbers[3] + 4 [numbers]);
    const int32_t before = *p;
    const int32_t elsewhere = peek_everywhere(numbers);
    SHOW(before + elsewhere + *p);
    SHOW((*p)++);
    SHOW(--*p);
    SHOW(sizeof numbers + sizeof *p + sizeof grid[1] + sizeof book.text);
}

static void loops_that_swap(void)
{
    int32_t *low = numbers;
    int32_t sum = 0;
    for (int i = 0; i < 1400; i++) { /* each access evicts what another has remembered */
        low[i] += numbers[(i * 97) % 1500] % 7;
        letters[(i * 131) % 2000] = (char)i;
        sum += low[i] + low[0];
    }
    int i = 0;
    if (sum)
        goto inside;
    while (i < 100) {
        sum += low[i] + low[i];
        if (i == 50)
            churn();
    inside:
        low[i++] += 2;
    }
    switch (sum % 3) {
        do {
        default:
            low[i] += low[i];
            __attribute__((fallthrough));
        case 1:
            sum += low[i];
        } while (--i > 90);
    }
#pragma GCC unroll 2
    for (i = 0; i < 8; i++)
        sum += low[i];
    SHOW(sum);
}

static void odd_layouts(void)
{
    for (frame *f = frames; f < frames + 40; f++) {
        f->body.words[1] = (uint32_t)(f - frames) * 0x01010101U;
        f->body.words[1] >>= 3;
        f->body.weight += 0.5;
        f->flags = 2047;
        f->flags++;
    }
    SHOW(frames[39].body.words[1] + frames[17].flags + (uint32_t)(frames[6].body.weight * 4));
    cell *c = &cells[7];
    SHOW(c->low = 6);
    SHOW(c->low += 3);
    SHOW(c->high-- - 1);
    SHOW(c->low - 5 < 0);
    SHOW(c->is_set = c != NULL);
    c->either.real = 1.0F;
    SHOW(c->either.raw[3] + c->high);
    uint64_t *straddling = (uint64_t *)(void *)&numbers[30];
    memcpy(&letters[125], straddling, sizeof *straddling);
    SHOW(memcmp(&letters[125], &numbers[30], 8));
    double complex *z = pool_calloc(1, sizeof *z);
    *z += 2 + (3 * I);
    __real__ *z *= 4;
    SHOW(creal(*z) + cimag(*z));
    pool_free(z);
}

static cell changed(cell copy)
{
    copy.value++;
    return copy;
}

static void whole_structs(void)
{
    typedef struct fixed {
        const int32_t left, right;
    } fixed;
    const fixed *pair = (const fixed *)(void *)&numbers[31];
    const fixed copy = *pair;
    SHOW(copy.left - copy.right);
    cells[8] = cells[9] = changed(cells[7]);
    SHOW((boots ? cells[0] : cells[8]).value);
    const cell listed[] = {cells[8], [2] = *(cells + 9)};
    SHOW(listed[0].value + listed[2].value);
    book.entries[599] = 5;
    ledgers[1] = book; /* each is larger than a small cache */
    ledgers[0] = ledgers[1];
    SHOW(ledgers[0].entries[599]);
    int32_t **kept = pool_calloc(1, sizeof *kept);
    *kept = (int32_t[]){4, 5, 6}; /* an arena may hold anything, and the literal lives on */
    churn();
    SHOW((*kept)[2]);
    pool_free((void *)kept);
}

static int trace(int size, int16_t (*rows)[size])
{
    int sum = 0;
    for (int i = 0; i < 20; i++)
        sum += rows[i][i] += (int16_t)i;
    return sum;
}

static int32_t total(int count, ...)
{
    va_list pointers;
    int32_t sum = 0;
    va_start(pointers, count);
    while (count--)
        sum += *va_arg(pointers, int32_t *);
    va_end(pointers);
    return sum;
}

static void lengths_of_arrays(const cell *c)
{
    boots = 3;
    cells[0].value = 2;
    char named[boots][cells[0].value];
    typedef char pointed_to[c->value];
    const char *next = (const char *)((char (*)[c->value])named + 1);
    SHOW(sizeof named + sizeof(pointed_to) + sizeof(char[boots]) + sizeof(char[c->value]));
    SHOW(next - (const char *)named);
}

static int32_t total_of_ids(int count, ...)
{
    va_list handles;
    int32_t sum = 0;
    va_start(handles, count);
    while (count--)
        sum += va_arg(handles, task_handle)->id;
    va_end(handles);
    return sum;
}

static void other_syntax(void)
{
    static jmp_buf back;
    int32_t local = 3;
    volatile int32_t *watched = &numbers[9];
    _Atomic int32_t *counter = (_Atomic int32_t *)(void *)&numbers[64];
    SHOW(trace(30, grid));
    lengths_of_arrays(cells);
    SHOW(total(3, &local, &numbers[5], &boss->id));
    SHOW(_Generic(*numbers, int32_t: numbers[5], default: 0));
    *watched |= 8;
    SHOW(*watched);
    *counter += 5;
    SHOW(atomic_fetch_add(counter, 2));
    SHOW(__atomic_exchange_n(&numbers[65], 7, __ATOMIC_RELAXED));
    SHOW(__builtin_add_overflow(local, 4, &numbers[66]));
    churn();
    SHOW(*counter + numbers[65] + numbers[66]);
    if (!setjmp(back)) {
        numbers[67] = 1;
        longjmp(back, 1);
    }
    SHOW(numbers[67]);
}

static void note_id(void *context)
{
    const task_handle t = context;
    SHOW(t->id);
}

static void handles_as_pointers(void)
{
    waiting.next = waiting.previous = &waiting;
    for (int i = 0; i < 40; i++) {
        task *t = task_new();
        *t = (task){.id = i, .queue = {&waiting, waiting.previous}, .parent = boss};
        waiting.previous->next = &t->queue;
        waiting.previous = &t->queue;
    }
    int32_t sum = 0;
    /* The last step makes a "task" of the head, which is none. */
    for (task_handle t = OWNER(waiting.next); &t->queue != &waiting; t = OWNER(t->queue.next))
        sum += t->id + (t->parent == boss);
    SHOW(sum);
    const task_handle first = OWNER(waiting.next);
    void *const both[] = {first, boss};
    const task *chosen = sum ? first : (task *)both[1];
    SHOW((both[0] == first) + (chosen == first) + first[0].id + (&*first)->id);
    SHOW((uintptr_t)&first->name[2] - (uintptr_t)first);
    SHOW((char *)(first + 1) - (char *)first == sizeof(task));
    static const task *const none = (task_handle)NULL;
    task in_ram = {.id = 77};
    SHOW((none ? first : &in_ram)->id + (sum ? first : &in_ram)->id);
    SHOW(total_of_ids(2, first, OWNER(waiting.previous)));
    vendor_call(note_id, OWNER(waiting.previous));
    task_delete(both[0]);
}

static void calls_of_near_code(void)
{
    char *name = boss->name;
    the_driver.fill(name, 5, 'a');
    name[2] = 'b';
    char *found = vendor_find(name, 'b');
    churn();
    *found = 'c';
    puts(boss->name);
    vendor_fill(&page->bytes[100], 800, 7); /* more than the dirty limit */
    churn();
    SHOW(page->bytes[99] + page->bytes[100] + page->bytes[899]);
    {
        VNV_SPAN_READ(from, &numbers[20], 16);
        VNV_SPAN_WRITE(to, &numbers[36], 70);
        vendor_fill(to, 70 * sizeof *to, 1);
        to[0] = vendor_sum(from, 16);
        numbers[19]++; /* these share chunks with the spans */
        numbers[106]++;
    }
    SHOW(numbers[19] + numbers[36] + numbers[105] + numbers[106]);
}

void program(void)
{
    order_of_evaluation();
    loops_that_swap();
    odd_layouts();
    whole_structs();
    other_syntax();
    handles_as_pointers();
    calls_of_near_code();
}
