/* The census as an ordinary program, with the C library's malloc(). */
#include "census.h"

#include <stdio.h>
#include <stdlib.h>

int main(void)
{
    word_index index = {.allocate = malloc, .release = free};
    char report[REPORT_SIZE];
    if (!take_census(&index, report))
        return EXIT_FAILURE;
    puts(report);
    return EXIT_SUCCESS;
}
