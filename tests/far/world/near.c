/* Rewritten, but not far: it has handles and spans, and any other pointer must lead to RAM. */
#include "program.h"

void scramble(uint8_t *block, size_t count, uint32_t key)
{
    for (size_t i = 0; i < count; i++)
        block[i] = (uint8_t)(block[i] * 5U + key + i);
}

uint32_t checksum(const uint8_t *block, size_t count)
{
    uint32_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum = sum * 31 + block[i];
    return sum;
}

uint8_t *largest(uint8_t *block, size_t count)
{
    uint8_t *found = block;
    for (size_t i = 1; i < count; i++)
        found = block[i] > *found ? &block[i] : found;
    return found;
}

uint32_t visit(node_handle h, uint32_t value)
{
    h->cell.key ^= (int32_t)value;
    h->cell.drift++;
    cells[value % 6].total -= h->cell.ttl;
    book.words[value % 40] ^= words[value % 100];
    h->cursor = h->next->cursor;
    return counter += lone.blend.word;
}

uint32_t fill_by_span(const int32_t *first, uint32_t value)
{
    const size_t at = value % 90;
    const int32_t given = first[3];
    VNV_SPAN_WRITE(span, &words[at], 10);
    for (size_t i = 0; i < 10; i++)
        span[i] ^= given + (int32_t)i;
    return (uint32_t)span[9];
}

node_handle successor(node_handle h)
{
    return h->next;
}
