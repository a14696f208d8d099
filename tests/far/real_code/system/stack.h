/* A library that is all header, and comes through -isystem. */
#include <stdlib.h>
#include <string.h>

struct stack {
    struct stack *below;
    char name[12];
};

static inline size_t stack_depth(const struct stack *top);

static inline void _stack_link(struct stack *top, struct stack *below)
{
    top->below = below;
}

static void stack_name(struct stack *top, const char *name)
{
    strcpy(top->name, name);
}

static const struct {
    void (*name)(struct stack *, const char *);
} stack_operations = {stack_name};

static struct stack *stack_newest;

static inline struct stack *stack_push(struct stack *below, const char *name)
{
    stack_newest = malloc(sizeof *stack_newest);
    _stack_link(stack_newest, below);
    stack_operations.name(stack_newest, name);
    return stack_newest;
}

static inline size_t stack_depth(const struct stack *top)
{
    return top ? 1 + stack_depth(top->below) : 0;
}

/* libclang cannot read the nested function, so this stays as it is. */
static inline int stack_twice(int value)
{
#ifdef __clang__
    return 2 * value;
#else
    int doubled(void)
    {
        return 2 * value;
    }
    return doubled();
#endif
}

struct stack *stack_pop(struct stack *top);

#ifdef STACK_IMPLEMENTATION
struct stack *stack_pop(struct stack *top)
{
    struct stack *below = top->below;
    free(top);
    return below;
}
#endif
