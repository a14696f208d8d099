/* Far: gives all data its first values, runs each program, and prints a digest of what it saw. */
#include "program.h"

#include <stdio.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define RUNS 4

uint32_t dice[8];
bool is_roomy;
cell ram_cells[3];
int32_t ram_words[44];
uint8_t ram_bytes[40];

const cell example_cell = {.key = -7, .flags = 5, .drift = -3, .weight = 1.5, .text = "41 apples"};

static uint32_t digest, state;

void see(uint64_t value)
{
    digest = (digest ^ (uint32_t)value) * 16777619U + (uint32_t)(value >> 32);
    digest ^= digest >> 15;
}

uint32_t churn(void)
{
    return (uint32_t)words[99] + bytes[0] + head->mark + book.cells[1].ttl;
}

static uint32_t roll(void)
{
    state = state * 1664525U + 1013904223U;
    return state ^ (state >> 16);
}

static void fill(void *to, size_t size)
{
    uint8_t made[400];
    for (size_t i = 0; i < size; i++)
        made[i] = (uint8_t)roll();
    memcpy(to, made, size);
}

static void fill_cells(cell *to, size_t count)
{
    for (; count; count--) {
        cell made = example_cell;
        made.key = (int32_t)roll();
        made.total = (int64_t)roll() * -77777;
        made.blend.word = roll();
        made.text[0] = (char)('0' + roll() % 10);
        fill(&made.packet, sizeof made.packet);
        fill(made.words, sizeof made.words);
        fill(made.bytes, sizeof made.bytes);
        *to++ = made;
    }
}

static void fill_node(node_handle h, size_t number)
{
    *h = (node){.next = book.nodes[roll() % 6], .cursor = &words[number * 19], .peer = &lone};
    fill_cells(&h->cell, 1);
}

static void for_all_arrays(void (*on_cells)(cell *, size_t), void (*on_numbers)(void *, size_t))
{
    on_cells(cells, COUNT(cells));
    on_cells(book.cells, COUNT(book.cells));
    on_cells(&lone, 1);
    on_cells(pool_cells, 3);
    on_cells(ram_cells, COUNT(ram_cells));
    on_numbers(words, sizeof words);
    on_numbers(grid, sizeof grid);
    on_numbers(bytes, sizeof bytes);
    on_numbers(packets, sizeof packets);
    on_numbers(totals, sizeof totals);
    on_numbers(book.bytes, sizeof book.bytes);
    on_numbers(book.words, sizeof book.words);
    on_numbers(pool_words, 50 * sizeof(int32_t));
    on_numbers(pool_bytes, 200);
    on_numbers(ram_words, sizeof ram_words);
    on_numbers(ram_bytes, sizeof ram_bytes);
}

static void start(unsigned seed)
{
    state = seed;
    digest = 0;
    pool_cells = pool_malloc(3 * sizeof(cell));
    pool_words = pool_malloc(50 * sizeof(int32_t));
    pool_bytes = pool_malloc(200);
    for (size_t i = 0; i < 6; i++)
        book.nodes[i] = node_new();
    for (size_t i = 0; i < 6; i++)
        fill_node(book.nodes[i], i);
    fill_node(head, 0);
    for (size_t i = 0; i < COUNT(cursors); i++)
        cursors[i] = i % 2 ? &pool_words[i] : &book.nodes[i % 6]->cell.words[0];
    for_all_arrays(fill_cells, fill);
    book.cursor = &book.words[30];
    counter = roll();
    level = 0.25;
    current = head;
    favourite = &cells[2];
    maybe = NULL;
}

static void see_numbers(void *first, size_t size)
{
    see_bytes(first, size);
}

static void see_cells(cell *first, size_t count)
{
    for (size_t i = 0; i < count; i++)
        see_cell(first[i]);
}

/* A pointer counts by what it leads to, since its bits differ between builds. */
static void see_node(node_handle h)
{
    const node copy = *h;
    see_cell(copy.cell);
    see(copy.mark * 4U + copy.colour);
    see((uint32_t)copy.next->cell.key);
    see((uint32_t)copy.cursor[3] ^ (uint32_t)copy.peer->key);
}

static void finish(void)
{
    see_node(head);
    see_node(current);
    for (size_t i = 0; i < 6; i++)
        see_node(book.nodes[i]);
    for (size_t i = 0; i < COUNT(cursors); i++)
        see((uint32_t)*cursors[i]);
    for_all_arrays(see_cells, see_numbers);
    see((uint32_t)*book.cursor ^ (uint32_t)favourite->key ^ (maybe ? (uint32_t)*maybe : 0));
    see(counter + (uint64_t)(int64_t)(level * 16));
    for (size_t i = 0; i < 6; i++)
        node_delete(book.nodes[i]);
    pool_free(pool_words);
    pool_free(pool_cells);
    pool_free(pool_bytes);
}

void run_programs(void)
{
    for (const program *each = programs; each->body; each++) {
        printf("%u ", each->seed);
        fflush(stdout); /* so that a crash names its program */
        start(each->seed);
        for (int run = 0; run < RUNS; run++) {
            for (size_t i = 0; i < COUNT(dice); i++)
                dice[i] = roll();
            each->body();
        }
        restart(roll()); /* a write that never made its bytes dirty is lost here */
        finish();
        printf("%lx\n", (unsigned long)digest);
    }
}
