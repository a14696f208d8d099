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
    fill_cells(cells, COUNT(cells));
    fill_cells(book.cells, COUNT(book.cells));
    fill_cells(&lone, 1);
    fill_cells(pool_cells, 3);
    fill_cells(ram_cells, COUNT(ram_cells));
    fill(words, sizeof words);
    fill(grid, sizeof grid);
    fill(bytes, sizeof bytes);
    fill(packets, sizeof packets);
    fill(totals, sizeof totals);
    fill(book.bytes, sizeof book.bytes);
    fill(book.words, sizeof book.words);
    fill(pool_words, 50 * sizeof(int32_t));
    fill(pool_bytes, 200);
    fill(ram_words, sizeof ram_words);
    fill(ram_bytes, sizeof ram_bytes);
    book.cursor = &book.words[30];
    counter = roll();
    level = 0.25;
    current = head;
    favourite = &cells[2];
    maybe = NULL;
}

static void see_cells(const cell *first, size_t count)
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
    see_cells(cells, COUNT(cells));
    see_cells(book.cells, COUNT(book.cells));
    see_cells(&lone, 1);
    see_cells(pool_cells, 3);
    see_cells(ram_cells, COUNT(ram_cells));
    see_bytes(words, sizeof words);
    see_bytes(grid, sizeof grid);
    see_bytes(bytes, sizeof bytes);
    see_bytes(packets, sizeof packets);
    see_bytes(totals, sizeof totals);
    see_bytes(book.bytes, sizeof book.bytes);
    see_bytes(book.words, sizeof book.words);
    see_bytes(pool_words, 50 * sizeof(int32_t));
    see_bytes(pool_bytes, 200);
    see_bytes(ram_words, sizeof ram_words);
    see_bytes(ram_bytes, sizeof ram_bytes);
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
