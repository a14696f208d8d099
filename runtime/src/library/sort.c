/* qsort() and bsearch().
 *
 * The sort is a merge sort in place, so equal elements keep their order, as they do with glibc.
 * Elements move only by exchanges, each of them whole, so every checkpoint holds each element once.
 *
 * A *group* of elements is ordered by a list of their numbers, and then put in place. To merge
 * more than a group, a rotation brings the lower half of the elements to the front, which leaves
 * two merges of half the width:
 *
 *     | a low | a high | b low | b high |   ->   | a low | b low || a high | b high |
 *
 * That takes n log n comparisons. The rotations move n log^2 n elements, but in long runs. */
#include "reader.h"

#if VNV_HAS_FAR_POINTERS_

#define FEWEST_GROUP_BITS 3U
#define MOST_GROUP_BITS 7U

typedef struct sorting {
    char *base;
    size_t size;
    vnv_order_ order;
    bool needs_ram; /* `order` is not far */
    uint8_t group_bits;
    vnv_heap *heap;
} sorting;

/* ---- Comparing ----------------------------------------------------------------------------- */

static bool needs_ram(vnv_order_ order)
{
    return !vnv_is_far_function_((void (*)(void))order);
}

typedef union element_in_ram {
    struct vnv_loan_ loan;
    max_align_t aligned;
    uint8_t copy[VNV_PIECE];
} element_in_ram;

/* An element whose size is a multiple of this may need more alignment than a copy has. */
static bool is_copied(size_t size)
{
    return size <= VNV_PIECE && (size % 32 != 0 || _Alignof(max_align_t) >= 32);
}

/* With `is_key`, the left one is in RAM already. */
VNV_OWN_FRAME static int compare_in_ram(const sorting *sort, const void *left, const void *right,
                                        bool is_key)
{
    element_in_ram room[2];
    const void *sides[2] = {left, right};
    const bool copies = is_copied(sort->size);
    for (unsigned i = is_key; i < 2; i++)
        sides[i] = copies ? vnv_library_memmove_(room[i].copy, sides[i], sort->size)
                          : vnv_lend_bytes_(&room[i].loan, sides[i], sort->size, false);
    const int result = sort->order(sides[0], sides[1]);
    for (unsigned i = 2; !copies && i-- > is_key;)
        vnv_far_end_loan_(&room[i].loan);
    return result;
}

static char *element(const sorting *sort, uint32_t index)
{
    return sort->base + (index * sort->size);
}

VNV_INLINE_ bool in_order(const sorting *sort, uint32_t first, uint32_t second)
{
    const char *left = element(sort, first);
    const char *right = element(sort, second);
    return (sort->needs_ram ? compare_in_ram(sort, left, right, false)
                            : sort->order(left, right)) <= 0;
}

/* ---- Exchanging ---------------------------------------------------------------------------- */

VNV_INLINE_ void exchange_words(uint8_t *one, uint8_t *other, size_t size)
{
    const uintptr_t word = vnv_word_at_(one, size);
    vnv_put_word_(one, vnv_word_at_(other, size), size);
    vnv_put_word_(other, word, size);
}

static void exchange_in_cache(uint8_t *one, uint8_t *other, size_t size)
{
    const uintptr_t both = (uintptr_t)one | (uintptr_t)other;
    size_t i = 0;
    for (; both % sizeof both == 0 && size - i >= sizeof both; i += sizeof both)
        exchange_words(one + i, other + i, sizeof both);
    for (; both % 4 == 0 && size - i >= 4; i += 4)
        exchange_words(one + i, other + i, 4);
    for (; i < size; i++)
        exchange_words(one + i, other + i, 1);
}

/* Exchanges at most one piece, and returns how much that was. */
VNV_OWN_FRAME static size_t exchange_piece(uintptr_t one, uintptr_t other, size_t size)
{
    uint8_t pieces[2][VNV_PIECE];
    size = vnv_far_peek(pieces[0], one, vnv_fewer(size, VNV_PIECE));
    size = vnv_far_peek(pieces[1], other, size);
    vnv_far_write(other, pieces[0], size, false);
    vnv_far_write(one, pieces[1], size, false);
    return size;
}

/* As a whole. */
VNV_OWN_FRAME static void exchange_bytes(vnv_heap *heap, uintptr_t one, uintptr_t other,
                                         size_t size)
{
    const bool is_direct = heap->cache.inlines_hits;
    if (is_direct)
        vnv_hold_(heap);
    else
        vnv_atomic_begin(heap);
    for (size_t some; size; one += some, other += some, size -= some) {
        some = size;
        uint8_t *here = vnv_far_in_place(one, &some, VNV_WRITES_);
        uint8_t *there = vnv_far_in_place(other, &some, VNV_WRITES_);
        if (here && there)
            exchange_in_cache(here, there, some);
        else
            some = exchange_piece(one, other, size);
    }
    if (is_direct)
        vnv_unhold_(heap);
    else
        vnv_atomic_end(heap);
}

/* False unless both words are aligned, and can be written in place. */
VNV_INLINE_ bool exchange_as_words(vnv_heap *heap, uintptr_t one, uintptr_t other, size_t size)
{
    size_t some = size;
    uint8_t *here = vnv_far_in_place(one, &some, VNV_WRITES_);
    uint8_t *there = vnv_far_in_place(other, &some, VNV_WRITES_);
    if (!here || !there || some < size || ((uintptr_t)here | (uintptr_t)there) % size)
        return false;
    vnv_hold_(heap);
    exchange_words(here, there, size);
    vnv_unhold_(heap);
    return true;
}

VNV_INLINE_ void exchange(const sorting *sort, uint32_t first, uint32_t second, uint32_t count)
{
    const uintptr_t one = (uintptr_t)element(sort, first);
    const uintptr_t other = (uintptr_t)element(sort, second);
    const size_t size = count * sort->size;
    if (!VNV_INLINES_FAR_ ||
        !(size == 4 ? exchange_as_words(sort->heap, one, other, 4)
                    : size == sizeof one && exchange_as_words(sort->heap, one, other, sizeof one)))
        exchange_bytes(sort->heap, one, other, size);
}

/* Puts the elements from `middle` to `end` before those from `start` to `middle`. */
static void rotate(const sorting *sort, uint32_t start, uint32_t middle, uint32_t end)
{
    /* A checkpoint waits for each exchange, so they are short. */
    const uint32_t most = sort->size < VNV_FAR_WHOLE ? VNV_FAR_WHOLE / (uint32_t)sort->size : 1;
    for (uint32_t next = middle; start < middle && middle < end;) {
        const uint32_t count = vnv_min(most, vnv_min(middle - start, end - next));
        exchange(sort, start, next, count);
        start += count;
        next += count;
        if (next == end)
            next = middle;
        else if (start == middle)
            middle = next;
    }
}

/* ---- One group ----------------------------------------------------------------------------- */

/* Merges from[start .. middle) and from[middle .. end) into the same places of `to`. */
static void merge_numbers(const sorting *group, uint8_t *to, const uint8_t *from, uint32_t start,
                          uint32_t middle, uint32_t end)
{
    const uint8_t *left = from + start;
    const uint8_t *right = from + middle;
    for (to += start; left < from + middle && right < from + end;)
        *to++ = in_order(group, *left, *right) ? *left++ : *right++;
    while (left < from + middle)
        *to++ = *left++;
    while (right < from + end)
        *to++ = *right++;
}

/* Brings the element numbers[i] to the place i, for each i. */
static void arrange(const sorting *group, uint8_t *numbers, uint32_t count)
{
    for (uint32_t first = 0; first < count; first++)
        for (uint32_t place = first;;) {
            const uint32_t source = numbers[place];
            numbers[place] = (uint8_t)place;
            if (source == first || source == place)
                break;
            exchange(group, place, source, 1);
            place = source;
        }
}

/* Sorts a group. If `middle` is not 0, the elements before it are in order, and so are the rest. */
VNV_OWN_FRAME static void sort_group(const sorting *sort, uint32_t start, uint32_t middle,
                                     uint32_t count)
{
    uint8_t lists[2][1U << MOST_GROUP_BITS];
    sorting group = *sort;
    unsigned newest = 0;
    group.base = element(sort, start);
    for (uint32_t i = 0; i < count; i++)
        lists[0][i] = (uint8_t)i;
    if (middle)
        merge_numbers(&group, lists[++newest], lists[0], 0, middle, count);
    for (uint32_t run = 1; !middle && run < count; run *= 2, newest ^= 1)
        for (uint32_t at = 0; at < count; at += 2 * run)
            merge_numbers(&group, lists[newest ^ 1], lists[newest], at, vnv_min(at + run, count),
                          vnv_min(at + (2 * run), count));
    arrange(&group, lists[newest], count);
}

/* A group is used in no order, so it should fit in a part of the cache. */
static uint8_t group_bits_for(const vnv_heap *heap, size_t size)
{
    const size_t room = (size_t)heap->cache.end * 8 / 2;
    uint8_t bits = MOST_GROUP_BITS;
    while (bits > FEWEST_GROUP_BITS && size > room >> bits)
        bits--;
    return bits;
}

/* ---- Merging ------------------------------------------------------------------------------- */

/* Where the first run's elements end that will lie before `half` when the runs are merged. */
static uint32_t end_of_low_part(const sorting *sort, uint32_t start, uint32_t middle, uint32_t half,
                                uint32_t end)
{
    uint32_t low = half - start > end - middle ? half - (end - middle) : start;
    uint32_t high = vnv_min(middle, half);
    while (low < high) {
        const uint32_t probe = low + ((high - low) / 2);
        if (in_order(sort, probe, middle + (half - probe) - 1))
            low = probe + 1;
        else
            high = probe;
    }
    return low;
}

/* Merges the two halves of 1 << bits elements, of which those from `end` on do not exist. `start`
 * is a multiple of that width, and so is each narrower merge's start a multiple of its own. */
static void merge(const sorting *sort, uint32_t start, unsigned bits, uint32_t end)
{
    uint32_t middles[32 - FEWEST_GROUP_BITS]; /* of the second half that waits, for each width */
    uint32_t middle = start + (UINT32_C(1) << (bits - 1));
    for (;;) {
        const uint32_t stop = start + vnv_min(UINT32_C(1) << bits, end - start);
        const bool is_merged =
            middle <= start || middle >= stop || in_order(sort, middle - 1, middle);
        if (!is_merged && bits > sort->group_bits) {
            const uint32_t half = vnv_min(start + (UINT32_C(1) << --bits), stop);
            const uint32_t low_end = end_of_low_part(sort, start, middle, half, stop);
            rotate(sort, low_end, middle, middle + (half - low_end));
            middles[bits - FEWEST_GROUP_BITS] = half + (middle - low_end);
            middle = low_end;
            continue;
        }
        if (!is_merged)
            sort_group(sort, start, middle - start, stop - start);
        if (stop == end)
            return;
        for (start = stop; !(start >> bits & 1);)
            bits++;
        middle = middles[bits - FEWEST_GROUP_BITS];
    }
}

void vnv_library_qsort_(void *base, size_t count, size_t size, vnv_order_ order)
{
    size_t bytes;
    if (count < 2 || !size)
        return;
    vnv_heap *heap = vnv_heap_of_far((uintptr_t)base);
    const sorting sort = {base, size, order, needs_ram(order), group_bits_for(heap, size), heap};
    vnv_far_require(base, __builtin_mul_overflow(count, size, &bytes) ? SIZE_MAX : bytes);
    /* Runs are merged as soon as they can be, while they may still be resident. */
    for (uint32_t end = 0; end < count;) {
        const uint32_t last = end;
        end += vnv_min(UINT32_C(1) << sort.group_bits, (uint32_t)count - last);
        sort_group(&sort, last, 0, end - last);
        for (unsigned bits = sort.group_bits; last >> bits; bits++)
            if (last >> bits & 1)
                merge(&sort, last >> (bits + 1) << (bits + 1), bits + 1, end);
            else if (end < count)
                break;
    }
}

void *vnv_library_bsearch_(const void *key, const void *base, size_t count, size_t size,
                           vnv_order_ order)
{
    const sorting sort = {(char *)base, size, order, needs_ram(order), 0, NULL};
    struct vnv_loan_ loan __attribute__((cleanup(vnv_end_loan_)));
    loan.far = 0;
    /* Only a key that is one of the elements has a known size. */
    const bool is_element = (uintptr_t)key - (uintptr_t)base < count * size &&
                            ((uintptr_t)key - (uintptr_t)base) % size == 0;
    static const struct vnv_callee_ comparison = {"bsearch's comparison", NULL, NULL};
    if (sort.needs_ram && !is_element)
        key = vnv_lend_read_(&loan, key, &comparison);
    for (size_t low = 0, high = count; low < high;) {
        const size_t middle = low + ((high - low) / 2);
        char *found = sort.base + (middle * size);
        const int result =
            sort.needs_ram ? compare_in_ram(&sort, key, found, !is_element) : order(key, found);
        if (!result)
            return found;
        if (result < 0)
            high = middle;
        else
            low = middle + 1;
    }
    return NULL;
}

#endif
