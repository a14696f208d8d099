/* C as it was written before prototypes. It prints the same on the heap as in RAM. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct word {
    struct word *next;
    short count;
    char text[1]; /* and as many more as were allocated */
};

static struct word *find();
static int shorter();

static struct word *add(list, text)
register struct word *list;
char *text;
{
    register struct word *word = find(list, text);
    if (word) {
        word->count++;
        return list;
    }
    word = (struct word *)malloc(sizeof *word + strlen(text));
    word->next = list;
    word->count = 1;
    strcpy(word->text, text);
    return word;
}

static struct word *find(list, text)
struct word *list;
char text[];
{
    while (list && strcmp(list->text, text))
        list = list->next;
    return list;
}

static weigh(word, factor) struct word *word;
float factor;
{
    return (int)(word->count * factor);
}

static void send(to, from, count) register short *to, *from;
register count;
{
    register n = (count + 3) / 4;
    switch (count % 4) {
    case 0:
        do {
            *to++ = *from++;
        case 3:
            *to++ = *from++;
        case 2:
            *to++ = *from++;
        case 1:
            *to++ = *from++;
        } while (--n > 0);
    }
}

static int shorter(one, other)
char **one, **other;
{
    return strcmp(*one, *other);
}

main()
{
    struct word *list = 0, *word;
    char text[8], **sorted = (char **)calloc(50, sizeof(char *));
    short *counts = (short *)calloc(100, sizeof(short));
    int i, (*compare)() = shorter;
    for (i = 0; i < 300; i++) {
        sprintf(text, "w%d", i * i % 47);
        list = add(list, text);
    }
    for (i = 0, word = list; word; word = word->next, i++) {
        sorted[i] = word->text;
        counts[i] = weigh(word, 1.5);
    }
    send(counts + 50, counts, i);
    qsort(sorted, i, sizeof *sorted, compare);
    printf("%d %s %d %d\n", i, sorted[3], counts[52], (*compare)(sorted, sorted + 1) < 0);
    return 0;
}
