/* Sorts 12,000 numbers. */
#include "programs.h"

#define COUNT 12000

/* NOLINTNEXTLINE(misc-no-recursion) */
static void sort(int32_t *low, int32_t *high)
{
    while (low < high) {
        const int32_t pivot = low[(high - low) / 2];
        int32_t *left = low;
        int32_t *right = high;
        while (left <= right) {
            while (*left < pivot)
                left++;
            while (*right > pivot)
                right--;
            if (left <= right) {
                const int32_t kept = *left;
                *left++ = *right;
                *right-- = kept;
            }
        }
        sort(low, right);
        low = left;
    }
}

uint32_t run_quicksort(void)
{
    int32_t *numbers = allocate(COUNT * sizeof *numbers);
    uint32_t state = 1;
    uint32_t sum = 0;
    for (int i = 0; i < COUNT; i++)
        numbers[i] = (int32_t)next_random(&state);
    sort(numbers, numbers + COUNT - 1);
    for (int i = 0; i < COUNT; i++)
        sum = (sum * 31) + (uint32_t)numbers[i];
    return sum;
}
