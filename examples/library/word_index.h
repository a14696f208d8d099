/* Counts how often each word occurs, and lists the words in alphabetical order. */
#ifndef WORD_INDEX_H
#define WORD_INDEX_H

#include <stdbool.h>
#include <stddef.h>

/* To make an empty index, fill in the two functions and leave the rest zero. */
typedef struct word_index {
    void *(*allocate)(size_t size);
    void (*release)(void *block);
    struct word_node *root;
} word_index;

typedef void word_visitor(const char *word, unsigned count, void *context);

/* False if there is no memory for a new word. */
bool word_index_add(word_index *index, const char *word);

/* Forgets the words that have occurred fewer times than this. */
void word_index_prune(word_index *index, unsigned least);

void word_index_visit(const word_index *index, word_visitor *visit, void *context);

#endif
