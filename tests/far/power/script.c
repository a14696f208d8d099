/* lint flags: -DPLAIN */
#include "script.h"
#include "expect.h"

#ifdef PLAIN
#undef VNV_SPAN_READ
#undef VNV_SPAN_WRITE
#define VNV_SPAN_READ(pointer, start, count) const uint8_t *pointer = (start)
#define VNV_SPAN_WRITE(pointer, start, count) uint8_t *pointer = (start)
#define STORED(allowed) note_state(allowed)
#define STEP plain_step
#define pool_malloc malloc
#define pool_calloc calloc
#define pool_realloc realloc
#define pool_free free
#else
#include "app_vnv.h"
#define STORED(allowed)
#define STEP far_step
#endif

/* copy.h promises that the C library writes this many bytes as a whole. */
#define WHOLE 128

typedef struct __attribute__((packed)) misaligned {
    uint16_t half;
    uint32_t word;
    uint64_t wide;
} misaligned;

typedef struct triple {
    uint64_t a, b, c;
} triple;

typedef struct bulky {
    uint8_t bytes[150];
} bulky;

typedef struct __attribute__((packed)) fields {
    unsigned low : 5;
    unsigned middle : 22;
    unsigned high : 29;
} fields;

typedef struct step {
    script *run;
    uint32_t random;
    unsigned area; /* the one that was picked last */
} step;

static uint32_t below(step *s, uint32_t limit)
{
    return random_below(&s->random, limit);
}

/* Half of the places lie near a few others, so that lines are often resident and dirty. */
static void *pick_in(step *s, unsigned area, uint32_t size, uint32_t align)
{
    const uint32_t places = ((area_size(area) - size) / align) + 1;
    const uint32_t place = below(s, 2) ? below(s, places) : (100 + below(s, 32)) / align % places;
    s->area = area;
    return s->run->areas[area] + (size_t)(place * align);
}

static void *pick(step *s, uint32_t size, uint32_t align)
{
    const unsigned area = below(s, s->run->area_count);
    return pick_in(s, size <= area_size(area) ? area : IN_ARRAY, size, align);
}

static void *pick_elsewhere(step *s, uint32_t size)
{
    return pick_in(s, (s->area + 1) % IN_SMALL_OBJECT, size, size);
}

static void store_words(step *s, uint64_t value)
{
    uint64_t *wide = pick(s, sizeof(triple), 8);
    uint8_t *bytes = (uint8_t *)wide;
    /* The compiler would like to merge these, or to make them in the order of their addresses. */
    wide[2] = value;
    STORED(NO_PART);
    *(uint32_t *)(void *)(bytes + 8) = (uint32_t)value;
    STORED(NO_PART);
    *(uint16_t *)(void *)(bytes + 12) += (uint16_t)value;
    STORED(NO_PART);
    bytes[1] ^= (uint8_t)(value | 1);
    STORED(NO_PART);
    bytes[0]++;
    STORED(NO_PART);
    wide[2] = ~value;
    STORED(NO_PART);
}

/* A loop remembers where in the cache its bytes are. */
static void store_in_a_loop(step *s, uint64_t value)
{
    const uint32_t count = 4 + below(s, 12);
    uint32_t *words = pick(s, 4 * count, 4);
    const uint32_t *others = pick_in(s, IN_VARIABLE, 4 * count, 4);
    for (uint32_t i = count; i-- > 0;) {
        words[i] += others[i] + (uint32_t)value;
        STORED(NO_PART);
    }
}

static void store_other_scalars(step *s, uint64_t value)
{
    *(double *)pick(s, 8, 8) = (double)value / 3;
    STORED(NO_PART);
    *(void **)pick(s, 8, 8) = (void *)(uintptr_t)(value >> 8);
    STORED(NO_PART);
}

static void store_misaligned(step *s, uint64_t value)
{
    misaligned *values = pick(s, sizeof *values, 1);
    values->wide = value;
    STORED(NO_PART);
    values->half = (uint16_t)value;
    STORED(NO_PART);
    values->word += (uint32_t)value;
    STORED(NO_PART);
}

static void store_bit_fields(step *s, uint64_t value)
{
    fields *bits = pick(s, sizeof *bits, 1);
    bits->high = value & 0x1FFFFFFF;
    STORED(NO_PART);
    bits->middle--;
    STORED(NO_PART);
    s->run->sum += bits->low;
}

static void store_structs(step *s, uint64_t value)
{
    triple *to = pick(s, sizeof *to, 8);
    *to = (triple){value, ~value, value * 3};
    STORED(NO_PART);
    *(triple *)pick_elsewhere(s, sizeof *to) = *to;
    STORED(NO_PART);
}

/* The second store finds its bytes dirty, and is too wide for one instruction. */
static void store_twice(step *s, uint64_t value)
{
    typedef struct wide {
        uint64_t words[12];
    } wide;
    wide *to = (wide *)(void *)s->run->areas[IN_VARIABLE];
    for (unsigned i = 0; i < 2; i++) {
        *to = (wide){{[0] = value + i, [11] = value + i}};
        STORED(NO_PART);
    }
}

static void store_large_structs(step *s, uint64_t value)
{
    bulky *to = pick(s, sizeof *to, 1);
    bulky from;
    random_fill(&s->random, &from, sizeof from);
    *to = value % 2 ? from : *(bulky *)pick_elsewhere(s, sizeof *to);
    STORED(NO_PART);
    *(bulky *)pick_elsewhere(s, sizeof *to) = *to;
    STORED(NO_PART);
}

/* An access in the midst of a span makes the cache swap and clean around it. In the smallest cache,
 * the span may lie so that no chunk fits on either side. */
static uint32_t *pick_beside_span(step *s)
{
    return s->run->longest_span < 32 ? &s->random : pick_elsewhere(s, 4);
}

static void write_by_span(step *s, uint64_t value)
{
    const uint32_t size = 2 + below(s, s->run->longest_span - 1);
    uint8_t *start = pick(s, size, 1);
    uint32_t *other = pick_beside_span(s);
    VNV_SPAN_WRITE(bytes, start, size);
    near_scramble(bytes, size / 2, (uint32_t)value);
    *other += (uint32_t)value;
    near_scramble(bytes + (size / 2), size - (size / 2), *other);
    STORED(NO_PART);
}

static void read_by_span(step *s, uint64_t value)
{
    const uint32_t size = 1 + below(s, s->run->longest_span);
    const uint8_t *start = pick(s, size, 1);
    uint32_t *other = pick_beside_span(s);
    VNV_SPAN_READ(bytes, start, size);
    *other = (uint32_t)value;
    STORED(NO_PART);
    s->run->sum += near_sum(bytes, size);
}

static void lend(step *s, uint64_t value)
{
    const unsigned area = IN_SMALL_OBJECT + below(s, s->run->area_count - IN_SMALL_OBJECT);
    uint8_t *bytes = pick_in(s, area, 24, 1);
    near_scramble(bytes, 24, (uint32_t)value);
    STORED(NO_PART);
    s->run->sum += near_sum(bytes, 24);
}

static uint32_t pick_size(step *s)
{
    return 1 + below(s, below(s, 2) ? 40 : 250);
}

static void call_memcpy(step *s, uint64_t value)
{
    uint8_t ram[AREA_SIZE];
    const uint32_t size = pick_size(s);
    uint8_t *to = pick(s, size, 1);
    random_fill(&s->random, ram, size);
    memcpy(to, value % 2 ? ram : pick_elsewhere(s, size), size);
    STORED(size <= WHOLE ? NO_PART : SOME_WORDS);
}

static void call_memmove(step *s, uint64_t value)
{
    const uint32_t size = pick_size(s);
    const uint32_t distance = 1 + below(s, 20);
    uint8_t *low = pick(s, size + distance, 1);
    memmove(value % 2 ? low : low + distance, value % 2 ? low + distance : low, size);
    STORED(size <= WHOLE ? NO_PART : SOME_WORDS);
}

static void call_memset(step *s, uint64_t value)
{
    const uint32_t size = pick_size(s);
    memset(pick(s, size, 1), (int)(value % 256), size);
    STORED(size <= WHOLE ? NO_PART : SOME_WORDS);
}

static void call_string_functions(step *s, uint64_t value)
{
    char *text = pick(s, 40, 1);
    s->run->sum += (uint32_t)sprintf(text, "%s: %llu", "a value", (unsigned long long)value);
    STORED(SOME_BYTES);
    strcpy(pick_elsewhere(s, 40), text); /* NOLINT(clang-analyzer-security.insecureAPI.strcpy) */
    STORED(SOME_BYTES);
}

static int compare_triples(const void *left, const void *right)
{
    return memcmp(left, right, sizeof(triple));
}

static void call_qsort(step *s, uint64_t value)
{
    const uint32_t count = 2 + (uint32_t)(value % 5);
    qsort(pick(s, count * (uint32_t)sizeof(triple), 8), count, sizeof(triple), compare_triples);
    STORED(SOME_SWAPS);
}

/* The arena is large enough for all blocks, wherever they lie. */
static void call_arena(step *s, uint64_t value)
{
    struct block *block = &s->run->blocks[below(s, BLOCKS)];
    const uint32_t size = 1 + below(s, below(s, 2) ? 24 : 120);
    if (block->bytes && block->known < block->size) {
        memset(block->bytes + block->known, (int)(value % 256), block->size - block->known);
        block->known = block->size;
        return;
    }
    for (uint32_t i = 0; block->bytes && i < block->known; i += 3)
        s->run->sum += block->bytes[i] * i;
    if (block->bytes && value % 3 == 0) {
        pool_free(block->bytes);
        *block = (struct block){0};
        return;
    }
    if (block->bytes) {
        uint8_t *old = block->bytes;
        block->bytes = pool_realloc(old, size);
        block->known = size < block->known ? size : block->known;
    } else {
        block->bytes = value % 2 ? pool_malloc(size) : pool_calloc(size, 1);
        block->known = value % 2 ? 0 : size;
    }
    EXPECT(block->bytes);
    block->size = size;
}

void STEP(script *run, unsigned number)
{
    static void (*const kinds[])(step *s, uint64_t value) = {
        store_words,
        store_in_a_loop,
        store_other_scalars,
        store_misaligned,
        store_bit_fields,
        store_structs,
        store_large_structs,
        write_by_span,
        write_by_span,
        read_by_span,
        lend,
        call_memcpy,
        call_memmove,
        call_memset,
        call_string_functions,
        call_qsort,
        store_twice,
    };
    step s = {run, (run->seed * 7919) + (number * 104729), 0};
    uint64_t value;
    random_fill(&s.random, &value, sizeof value);
    if (number % 2)
        call_arena(&s, value);
    else
        kinds[((number / 2) + (5 * run->seed)) % (sizeof kinds / sizeof *kinds)](&s, value);
}
