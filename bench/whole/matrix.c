/* Multiplies two matrices of 60 by 60 numbers. */
#include "programs.h"

#define SIZE 60

typedef int32_t row[SIZE];

static void multiply(row *product, row *left, row *right)
{
    for (int i = 0; i < SIZE; i++) {
        for (int j = 0; j < SIZE; j++) {
            int32_t sum = 0;
            for (int k = 0; k < SIZE; k++)
                sum += left[i][k] * right[k][j];
            product[i][j] = sum;
        }
    }
}

uint32_t run_matrix(void)
{
    row *left = allocate(SIZE * sizeof(row));
    row *right = allocate(SIZE * sizeof(row));
    row *product = allocate(SIZE * sizeof(row));
    uint32_t state = 2;
    uint32_t sum = 0;
    for (int i = 0; i < SIZE; i++) {
        for (int j = 0; j < SIZE; j++) {
            left[i][j] = (int32_t)(next_random(&state) % 100);
            right[i][j] = (int32_t)(next_random(&state) % 100);
        }
    }
    multiply(product, left, right);
    for (int i = 0; i < SIZE; i++)
        sum = (sum * 31) + (uint32_t)product[i][SIZE - 1 - i];
    return sum;
}
