/* A fixed-point FFT of 4,096 points, twice. */
#include "programs.h"

#define POINTS 4096

typedef struct point {
    int32_t real, imaginary;
} point;

static void reorder(point *points)
{
    for (int i = 1, j = 0; i < POINTS; i++) {
        int bit = POINTS / 2;
        for (; j & bit; bit /= 2)
            j ^= bit;
        j ^= bit;
        if (i < j) {
            const point kept = points[i];
            points[i] = points[j];
            points[j] = kept;
        }
    }
}

static void transform(point *points, const int16_t *sines)
{
    reorder(points);
    for (int half = 1; half < POINTS; half *= 2) {
        for (point *low = points; low < points + POINTS; low += half) {
            for (int k = 0; k < half; k++, low++) {
                point *high = low + half;
                const int angle = k * (POINTS / 2 / half);
                const int32_t cosine = sines[angle + (POINTS / 4)];
                const int32_t sine = sines[angle];
                const int32_t real = ((high->real * cosine) + (high->imaginary * sine)) / 16384;
                const int32_t imaginary =
                    ((high->imaginary * cosine) - (high->real * sine)) / 16384;
                high->real = (low->real - real) / 2;
                high->imaginary = (low->imaginary - imaginary) / 2;
                low->real = (low->real + real) / 2;
                low->imaginary = (low->imaginary + imaginary) / 2;
            }
        }
    }
}

uint32_t run_fft(void)
{
    point *points = allocate(POINTS * sizeof *points);
    int16_t *sines = allocate(POINTS * sizeof *sines);
    uint32_t state = 4;
    uint32_t sum = 0;
    for (int32_t i = 0; i < POINTS / 2; i++) { /* a parabola is near enough to a sine */
        sines[i] = (int16_t)(i * ((POINTS / 2) - i) / 64);
        sines[i + (POINTS / 2)] = (int16_t)-sines[i];
    }
    for (int round = 0; round < 2; round++) {
        for (int i = 0; i < POINTS; i++)
            points[i] = (point){(int32_t)(next_random(&state) % 8192), 0};
        transform(points, sines);
        for (int i = 0; i < POINTS; i++)
            sum = (sum * 31) + (uint32_t)(points[i].real + points[i].imaginary);
    }
    return sum;
}
