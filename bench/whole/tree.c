/* Counts 16,000 random keys in a binary search tree of 2,000 nodes, each allocated by itself. */
#include "programs.h"

typedef struct node {
    struct node *left, *right;
    uint32_t key, count;
} node;

static void count(node **link, uint32_t key)
{
    while (*link && (*link)->key != key)
        link = key < (*link)->key ? &(*link)->left : &(*link)->right;
    if (!*link) {
        *link = allocate(sizeof **link);
        (*link)->key = key;
    }
    (*link)->count++;
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static uint32_t summed(const node *tree, uint32_t sum)
{
    for (; tree; tree = tree->right)
        sum = (summed(tree->left, sum) * 31) + (tree->key * tree->count);
    return sum;
}

uint32_t run_tree(void)
{
    node *root = NULL;
    uint32_t state = 9;
    for (int i = 0; i < 16000; i++)
        count(&root, next_random(&state) % 2000);
    return summed(root, 0);
}
