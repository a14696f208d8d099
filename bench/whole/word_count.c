/* Counts the words of a text of 36,000 bytes in a hash table, with the C library's strings. */
#include "programs.h"

#include <string.h>

#define SIZE 36000
#define SLOTS 256

typedef struct slot {
    char word[12];
    uint32_t count;
} slot;

static void count(slot *table, const char *word)
{
    uint32_t hash = 2166136261U;
    for (const char *letter = word; *letter; letter++)
        hash = (hash ^ (uint8_t)*letter) * 16777619U;
    slot *found = &table[hash % SLOTS];
    while (found->count && strcmp(found->word, word) != 0)
        found = &table[++hash % SLOTS];
    if (!found->count++)
        memcpy(found->word, word, strlen(word) + 1);
}

uint32_t run_word_count(void)
{
    char *text = allocate(SIZE + 16);
    slot *table = allocate(SLOTS * sizeof *table);
    uint32_t state = 10;
    uint32_t sum = 0;
    for (char *end = text; end < text + SIZE; *end++ = ' ') {
        uint32_t spelling = next_random(&state) % (1 + (next_random(&state) % 150));
        for (uint32_t letters = 2 + (spelling % 7); letters; letters--)
            *end++ = (char)('a' + (next_random(&spelling) % 26));
    }
    for (int round = 0; round < 2; round++) {
        char word[12];
        size_t length = 0;
        for (const char *letter = text; *letter; letter++) {
            word[length++] = *letter;
            if (*letter == ' ') {
                word[length - 1] = '\0';
                count(table, word);
                length = 0;
            }
        }
    }
    for (int i = 0; i < SLOTS; i++)
        sum = (sum * 31) + table[i].count;
    return sum;
}
