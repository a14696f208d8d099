/* A FIR filter of 24 taps over 10,000 samples. */
#include "programs.h"

#define SAMPLES 10000
#define TAPS 24

static const int16_t taps[TAPS] = {-12,  -30,  -41,  -20, 55,  190, 380, 600, 820, 1000, 1120, 1180,
                                   1180, 1120, 1000, 820, 600, 380, 190, 55,  -20, -41,  -30,  -12};

static void filter(int16_t *out, const int16_t *in, size_t count)
{
    for (size_t i = 0; i + TAPS <= count; i++) {
        int32_t sum = 0;
        for (size_t k = 0; k < TAPS; k++)
            sum += in[i + k] * taps[k];
        out[i] = (int16_t)(sum / 16384);
    }
}

uint32_t run_filter(void)
{
    int16_t *samples = allocate(SAMPLES * sizeof *samples);
    int16_t *filtered = allocate(SAMPLES * sizeof *filtered);
    uint32_t state = 5;
    uint32_t sum = 0;
    for (int i = 0; i < SAMPLES; i++)
        samples[i] = (int16_t)(next_random(&state) % 4096);
    filter(filtered, samples, SAMPLES);
    for (int i = 0; i < SAMPLES; i++)
        sum = (sum * 31) + (uint32_t)filtered[i];
    return sum;
}
