/* The edit distances of six pairs of strings of 150 letters, each with a whole table. */
#include "programs.h"

#define LENGTH 150

typedef uint16_t row[LENGTH + 1];

static unsigned least(unsigned left, unsigned right)
{
    return left < right ? left : right;
}

static unsigned distance(row *table, const char *one, const char *other)
{
    for (unsigned i = 0; i <= LENGTH; i++)
        table[0][i] = (uint16_t)i;
    for (unsigned i = 1; i <= LENGTH; i++) {
        table[i][0] = (uint16_t)i;
        for (unsigned j = 1; j <= LENGTH; j++) {
            const unsigned replaced = table[i - 1][j - 1] + (one[i - 1] != other[j - 1] ? 1U : 0U);
            table[i][j] = (uint16_t)least(replaced, least(table[i - 1][j], table[i][j - 1]) + 1);
        }
    }
    return table[LENGTH][LENGTH];
}

uint32_t run_edit_distance(void)
{
    row *table = allocate((LENGTH + 1) * sizeof(row));
    char *letters = allocate((size_t)2 * LENGTH);
    uint32_t state = 11;
    uint32_t sum = 0;
    for (int pair = 0; pair < 6; pair++) {
        for (int i = 0; i < 2 * LENGTH; i++)
            letters[i] = "ACGT"[next_random(&state) % 4];
        sum = (sum * 31) + distance(table, letters, letters + LENGTH);
    }
    return sum;
}
