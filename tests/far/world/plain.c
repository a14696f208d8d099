/* Runs a batch as plain C: as for a cache of one line, and as for any other. */
#define STORAGE
#include "plain.h"

#include <stdio.h>

void checkpoint(void)
{
}

void restart(uint32_t manner)
{
    (void)manner;
}

int main(void)
{
    static node root;
    head = &root;
    for (int i = 0; i < 2; i++) {
        is_roomy = i > 0;
        puts("cache");
        run_programs();
    }
    return 0;
}
