/* Makes up a text, feeds it to the index, and sums up what the index then holds. */
#include "census.h"

#include <stdint.h>
#include <string.h>

enum { CHAPTERS = 2, WORDS_IN_CHAPTER = 700, WORD_SIZE = 10 };

/* A word has three syllables, of which the first few are the most common. */
static void make_up_word(uint32_t *random, char word[WORD_SIZE])
{
    static const char syllables[][4] = {"mo", "ka", "ri", "tan", "be", "lu", "shi", "do"};
    for (unsigned i = 0; i < 3; i++) {
        *random = (*random * 1664525) + 1013904223;
        const unsigned first = *random >> 29;
        const unsigned second = *random >> 26 & 7;
        const char *syllable = syllables[first < second ? first : second];
        memcpy(word, syllable, strlen(syllable) + 1);
        word += strlen(syllable);
    }
}

typedef struct summary {
    unsigned words;
    const char *commonest;
    unsigned highest_count;
    uint32_t checksum; /* of every word and count, in order */
} summary;

static void add_to_summary(const char *word, unsigned count, void *context)
{
    summary *sum = context;
    sum->words++;
    if (count > sum->highest_count) {
        sum->commonest = word;
        sum->highest_count = count;
    }
    for (const char *letter = word; *letter; letter++)
        sum->checksum = (sum->checksum * 31) + (unsigned char)*letter + count;
}

static char *put_text(char *end, const char *text)
{
    memcpy(end, text, strlen(text) + 1);
    return end + strlen(text);
}

static char *put_number(char *end, uint32_t number)
{
    char digits[11] = "";
    char *first = &digits[10];
    do
        *--first = (char)('0' + (number % 10));
    while (number /= 10);
    return put_text(end, first);
}

bool take_census(word_index *index, char report[REPORT_SIZE])
{
    uint32_t random = 1;
    for (unsigned chapter = 0; chapter < CHAPTERS; chapter++) {
        word_index_prune(index, 2);
        for (unsigned i = 0; i < WORDS_IN_CHAPTER; i++) {
            char word[WORD_SIZE];
            make_up_word(&random, word);
            if (!word_index_add(index, word))
                return false;
        }
    }

    summary sum = {.commonest = ""};
    word_index_visit(index, add_to_summary, &sum);
    char *end = put_number(report, sum.words);
    end = put_text(put_text(end, " different words; the commonest is "), sum.commonest);
    end = put_number(put_text(end, ", counted "), sum.highest_count);
    put_number(put_text(end, " times; checksum "), sum.checksum);
    return true;
}
