/* An ordinary program in C89, which calls the C library by name and through pointers. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void run(char *text, void *numbers);

static size_t (*const measure)(const char *) = strlen;

static int by_value(const void *left, const void *right)
{
    return *(const int *)left - *(const int *)right;
}

static int report(char *to, const char *format, ...)
{
    va_list values;
    int length;
    va_start(values, format);
    length = vsprintf(to, format, values);
    va_end(values);
    va_start(values, format);
    vprintf(format, values);
    va_end(values);
    return length;
}

/* At every alignment, and across the end of a chunk. */
static void move_words(char *text)
{
    unsigned long sum = 0;
    int i;
    for (i = 110; i < 140; i++) {
        unsigned word;
        unsigned short half = (unsigned short)(i * 321);
        memcpy(text + i, &half, sizeof half);
        memcpy(&word, text + i - 2, sizeof word);
        memmove(text + i + 300, text + i - 6, 8);
        memset(text + i + 600, i, 4);
        memcpy(text + i + 900, text + i + 590, 16);
        sum = (sum * 31 + word + (memcmp(text + i + 290, text + i - 16, 8) > 0)) % 1000003;
    }
    for (i = 0; i < 1100; i++)
        sum = (sum * 31 + (unsigned char)text[i]) % 1000003;
    printf("%lu\n", sum);
}

void run(char *text, void *numbers)
{
    int *values = (int *)numbers;
    char near[40];
    char *end = text;
    char *word;
    int i;
    move_words(text);
    for (i = 0; i < 300; i++)
        end += sprintf(end, "%d ", i * 37 % 301);
    for (i = 0, end = text; i < 300; i++)
        values[i] = (int)strtol(end, &end, 10);
    qsort(values, 300, sizeof *values, by_value);
    i = 74;
    printf("%d %d\n", (int)measure(text),
           (int)((int *)bsearch(&i, values, 300, sizeof i, by_value) - values));
    puts(text);
    fputs(strstr(text, " 261 "), stdout);
    fwrite(text, 10, 20, stdout);
    fprintf(stdout, "|%-150.140s|%08d|%c\n", text + 100, atoi(text + 2), *strrchr(text, '3'));
    strcat(strcpy(text + 2000, "alpha,beta"), ",gamma");
    strncat(strncpy(near, text + 2000, sizeof near - 10), text, 4);
    report(text + 3000, "%s %s %200d\n", near, text + 2006, -5);
    printf("%d", sscanf(text + 3000, "%[a-z],%s %d", text + 4000, near, values));
    printf(" %s %s %d %d\n", text + 4000, near, values[0], (int)strlen(text + 3000));
    for (word = strtok(text + 2000, ","); word; word = strtok(NULL, ","))
        printf("%s %d\n", word, strcmp(word, "beta") > 0);
    strcpy(text + 5000, "pear");
    strcpy(text + 5008, "fig");
    qsort(text + 5000, 2, 8, (int (*)(const void *, const void *))strcmp);
    printf("%s %d\n", text + 5000, (int)(4 * strtod(strcpy(text, " 2.25x"), NULL)));
}
