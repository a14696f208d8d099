/* The index is a binary search tree, with one block of memory for each word. */
#include "word_index.h"

#include <string.h>

typedef struct word_node {
    struct word_node *before, *after;
    unsigned count;
    char word[];
} word_node;

/* The link that leads to this word, or that would if it were there. */
static word_node **find(word_node **link, const char *word)
{
    while (*link) {
        const int order = strcmp(word, (*link)->word);
        if (order == 0)
            break;
        link = order < 0 ? &(*link)->before : &(*link)->after;
    }
    return link;
}

bool word_index_add(word_index *index, const char *word)
{
    word_node **link = find(&index->root, word);
    if (!*link) {
        const size_t size = strlen(word) + 1;
        word_node *node = index->allocate(sizeof *node + size);
        if (!node)
            return false;
        node->before = node->after = NULL;
        node->count = 0;
        memcpy(node->word, word, size);
        *link = node;
    }
    (*link)->count++;
    return true;
}

/* Makes one tree of two. Each word of the first comes before each word of the second. */
static word_node *join(word_node *first, word_node *second)
{
    word_node **last = &first;
    while (*last)
        last = &(*last)->after;
    *last = second;
    return first;
}

/* NOLINTBEGIN(misc-no-recursion) */

static word_node *prune(word_index *index, word_node *node, unsigned least)
{
    if (!node)
        return NULL;
    node->before = prune(index, node->before, least);
    node->after = prune(index, node->after, least);
    if (node->count >= least)
        return node;
    word_node *rest = join(node->before, node->after);
    index->release(node);
    return rest;
}

static void visit_in_order(const word_node *node, word_visitor *visit, void *context)
{
    for (; node; node = node->after) {
        visit_in_order(node->before, visit, context);
        visit(node->word, node->count, context);
    }
}

/* NOLINTEND(misc-no-recursion) */

void word_index_prune(word_index *index, unsigned least)
{
    index->root = prune(index, index->root, least);
}

void word_index_visit(const word_index *index, word_visitor *visit, void *context)
{
    visit_in_order(index->root, visit, context);
}
