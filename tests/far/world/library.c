/* Far, with no header of vnv's: functions that take pointers and structs. */
#include "shapes.h"

#include <stdarg.h>
#include <string.h>

void see_bytes(const void *bytes, size_t size)
{
    uint8_t copy[400];
    memcpy(copy, bytes, size);
    see(checksum(copy, size));
}

/* Member by member, since padding may hold anything. */
void see_cell(cell value)
{
    const int64_t members[] = {
        value.key,   value.ttl,           value.seen, value.tiny,       value.flags,
        value.drift, (int64_t)value.wide, value.at.x, value.blend.word, value.at.y,
    };
    for (size_t i = 0; i < sizeof members / sizeof *members; i++)
        see((uint64_t)members[i]);
    see((uint64_t)value.total);
    see((uint64_t)(int64_t)(value.weight * 16));
    see((uint64_t)(int64_t)(value.ratio * 16));
    see_bytes(&value.packet, sizeof value.packet);
    see_bytes(value.text, sizeof value.text);
    see_bytes(value.words, sizeof value.words);
    see_bytes(value.bytes, sizeof value.bytes);
}

void *same(void *pointer)
{
    churn();
    return pointer;
}

cell turned(cell value)
{
    value.key = ~value.key;
    value.words[1] ^= (int32_t)churn();
    return value;
}

point flipped(point value)
{
    return (point){value.y, value.x};
}

uint32_t sum_of(const int32_t *words, size_t count)
{
    uint32_t sum = churn();
    while (count--)
        sum = sum * 3 + (uint32_t)*words++;
    return sum;
}

uint32_t sum_of_firsts(int count, ...)
{
    va_list pointers;
    va_start(pointers, count);
    uint32_t sum = 0;
    while (count--)
        sum = sum * 5 + (uint32_t)*va_arg(pointers, int32_t *);
    va_end(pointers);
    return sum;
}

int32_t exchange(int32_t *word, uint32_t value)
{
    const int32_t old = *word;
    churn();
    *word = (int32_t)value;
    return old;
}

int order(const void *one, const void *other)
{
    const int32_t a = *(const int32_t *)one, b = *(const int32_t *)other;
    return (a > b) - (a < b);
}

int sign(int number)
{
    return (number > 0) - (number < 0);
}
