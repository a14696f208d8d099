/* Compresses 20,000 bytes of text with a window of 64 bytes. */
#include "programs.h"

#define SIZE 20000
#define WINDOW 64
#define LONGEST 17

static size_t longest_match(const uint8_t *text, size_t at, size_t *distance)
{
    size_t best = 0;
    for (size_t back = 1; back <= WINDOW && back <= at; back++) {
        size_t length = 0;
        while (length < LONGEST && at + length < SIZE &&
               text[at + length] == text[at + length - back])
            length++;
        if (length > best) {
            best = length;
            *distance = back;
        }
    }
    return best;
}

static size_t compress(uint8_t *out, const uint8_t *text)
{
    const uint8_t *start = out;
    for (size_t at = 0; at < SIZE;) {
        size_t distance = 0;
        const size_t length = longest_match(text, at, &distance);
        if (length < 3) {
            *out++ = text[at++];
        } else {
            *out++ = (uint8_t)(0x80 | length);
            *out++ = (uint8_t)distance;
            at += length;
        }
    }
    return (size_t)(out - start);
}

uint32_t run_lzss(void)
{
    static const char *const words[] = {"power ", "loss ", "cache ", "heap ", "the ", "a ", "of "};
    uint8_t *text = allocate(SIZE);
    uint8_t *packed = allocate(SIZE);
    uint32_t state = 8;
    uint32_t sum = 0;
    for (size_t at = 0; at < SIZE;)
        for (const char *word = words[next_random(&state) % 7]; *word && at < SIZE; word++)
            text[at++] = (uint8_t)*word;
    const size_t size = compress(packed, text);
    for (size_t i = 0; i < size; i++)
        sum = (sum * 31) + packed[i];
    return sum;
}
