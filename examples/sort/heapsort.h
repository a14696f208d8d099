/* The algorithm that both programs share. */
#ifndef HEAPSORT_H
#define HEAPSORT_H

/* Fills the table with random numbers, sorts it, and prints every 1024th. */
void fill_sort_and_print(void);

#endif
