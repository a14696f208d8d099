/* Runs the same heapsort as plain C, for comparison. */
#include "heapsort.h"

int main(void)
{
    fill_sort_and_print();
    return 0;
}
