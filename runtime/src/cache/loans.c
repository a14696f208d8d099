/* Keeping the list of loans, and putting up and taking down the fence around them.
 *
 * Poison alone misses three kinds of stray write: one just in front of a loan, since memory is
 * poisoned in steps of 8 bytes; one to a loan that is only for reading; and one by a library that
 * was built without the sanitizer. So the fence also keeps a checksum of what must not change. */
#include "loans.h"

#if VNV_POISONS

/* A line with a pin that is not listed is left open as a whole. */
#define MAX_LOANS 64U

#define SEES_POISON __attribute__((no_sanitize_address))

/* Offsets count from the start of the cache. The owner is the start of the object or element. */
typedef struct loan {
    uint32_t line, owner, from, to;
    bool writes;
} loan;

/* A copy is kept here, and no pointer to the guards, because a longjmp may skip their ends. */
typedef struct loan_list {
    loan loans[MAX_LOANS];
    unsigned count;
    uint32_t sums[MAX_LOANS];
    bool is_fenced;
} loan_list;

static loan_list loan_lists[VNV_MAX_HEAPS];

static uint8_t *byte_at(const vnv_heap *heap, uint32_t offset)
{
    return (uint8_t *)heap->cache.base + offset;
}

static uint32_t offset_of(const vnv_heap *heap, const vnv_line_ *line)
{
    return UINT32_C(8) * vnv_line_position(heap, line);
}

void vnv_loan_begin(const vnv_heap *heap, const vnv_line_ *line, size_t owner, size_t offset,
                    size_t size, unsigned mode)
{
    loan_list *list = &loan_lists[heap->number];
    const uint32_t start = offset_of(heap, line);
    const uint32_t data = start + (uint32_t)sizeof *line;
    const size_t from = size ? offset : 0;
    const size_t to = size && size != VNV_REST_ ? offset + size : line->size;
    if (list->count < MAX_LOANS)
        list->loans[list->count++] = (loan){start, data + (uint32_t)owner, data + (uint32_t)from,
                                            data + (uint32_t)to, (mode & VNV_WRITES_) != 0};
}

static loan *find(loan_list *list, uint32_t owner, bool writes)
{
    for (unsigned i = 0; i < list->count; i++)
        if (list->loans[i].owner == owner && list->loans[i].writes == writes)
            return &list->loans[i];
    return NULL;
}

/* The end of a pin does not say which range it had. If two loans have the same owner and mode,
 * either may be the one that ended, so the one that remains is widened to cover both. */
void vnv_loan_end(const vnv_heap *heap, const vnv_line_ *line, size_t owner, unsigned mode)
{
    loan_list *list = &loan_lists[heap->number];
    loan *found = find(list, offset_of(heap, line) + (uint32_t)(sizeof *line + owner),
                       (mode & VNV_WRITES_) != 0);
    if (!found)
        return;
    const loan ended = *found;
    *found = list->loans[--list->count];
    for (loan *other = list->loans; other < list->loans + list->count; other++) {
        if (other->owner == ended.owner && other->writes == ended.writes) {
            other->from = other->from < ended.from ? other->from : ended.from;
            other->to = other->to > ended.to ? other->to : ended.to;
        }
    }
}

/* Moves `*from` to the next byte that is not lent, and returns where that gap ends. */
static uint32_t next_gap(const loan_list *list, bool only_for_writing, uint32_t *from, uint32_t end)
{
    uint32_t to = end;
    for (unsigned i = 0; i < list->count;) {
        const loan *lent = &list->loans[i++];
        if (lent->to <= *from || (only_for_writing && !lent->writes))
            continue;
        if (lent->from <= *from) {
            *from = lent->to;
            to = end;
            i = 0;
        } else if (lent->from < to) {
            to = lent->from;
        }
    }
    return to;
}

/* Of the loan's line and the header after it, without what is lent for writing. */
SEES_POISON static uint32_t checksum(const vnv_heap *heap, const loan_list *list, const loan *lent)
{
    const vnv_line_ *line = vnv_line_at(heap, lent->line / 8);
    const size_t after = (lent->line / 8) + vnv_extent_of_size(line->size) + (sizeof *line / 8);
    const uint32_t end = 8 * (uint32_t)(after < heap->cache.end ? after : heap->cache.end);
    const uint8_t *cache = byte_at(heap, 0);
    uint32_t sum = 0;
    for (uint32_t at = lent->line; at < end;)
        for (const uint32_t to = next_gap(list, true, &at, end); at < to; at++)
            sum = (sum ^ cache[at]) * UINT32_C(0x01000193);
    return sum;
}

static bool has_unlisted_pin(const loan_list *list, const vnv_line_ *line, uint32_t start)
{
    uint32_t pins = ((line->state & VNV_LINE_PINS_) / VNV_LINE_PIN_) +
                    (line->state / VNV_LINE_READER_) + ((line->state & VNV_LINE_WRITER_) != 0);
    for (unsigned i = 0; pins && i < list->count; i++)
        pins -= list->loans[i].line == start;
    return pins != 0;
}

/* Holes and unpinned lines are poisoned already, but for their headers. */
static size_t header_size(const vnv_line_ *line)
{
    return vnv_line_type(line) == VNV_HOLE_TYPE ? 8 : sizeof *line;
}

/* A loan's bytes are never poisoned, not even for a moment: another thread may be using them. */
void vnv_loans_fence(const vnv_heap *heap)
{
    loan_list *list = &loan_lists[heap->number];
    list->is_fenced = list->count != 0;
    memset(list->sums, 0, list->count * sizeof *list->sums);
    for (uint32_t start = 0; list->is_fenced && start < UINT32_C(8) * heap->cache.end;) {
        const vnv_line_ *line = vnv_line_at(heap, start / 8);
        const uint32_t end = start + (8 * (uint32_t)vnv_line_extent(line));
        const bool is_pinned = (line->state & VNV_LINE_PINNED) != 0;
        if (is_pinned && (!start || !has_unlisted_pin(list, line, start))) {
            for (unsigned i = 0; i < list->count; i++)
                if (list->loans[i].line == start)
                    list->sums[i] = checksum(heap, list, &list->loans[i]);
            for (uint32_t at = start, to; (to = next_gap(list, false, &at, end)) > at; at = to)
                VNV_POISON(byte_at(heap, at), to - at);
        } else {
            VNV_POISON(line, header_size(line));
        }
        start = end;
    }
}

/* The sanitizer's report names this function, which is all that can be told of the cause. */
__attribute__((noinline)) static void vnv_write_outside_what_was_lent(uint8_t *lent)
{
    VNV_POISON(lent - ((uintptr_t)lent % 8), 8);
    *(volatile uint8_t *)lent = *lent;
}

bool vnv_loans_unfence(const vnv_heap *heap)
{
    loan_list *list = &loan_lists[heap->number];
    if (!list->is_fenced)
        return false;
    list->is_fenced = false;
    for (unsigned i = 0; i < list->count; i++)
        if (list->sums[i] && list->sums[i] != checksum(heap, list, &list->loans[i]))
            vnv_write_outside_what_was_lent(byte_at(heap, list->loans[i].from));
    for (size_t position = 0; position < heap->cache.end;) {
        vnv_line_ *line = vnv_line_at(heap, position);
        VNV_UNPOISON(line, 8);
        VNV_UNPOISON(line, header_size(line));
        if (line->state & VNV_LINE_PINNED)
            VNV_UNPOISON(line + 1, line->size);
        position += vnv_line_extent(line);
    }
    return true;
}

void vnv_loans_forget(const vnv_heap *heap)
{
    loan_lists[heap->number].count = 0;
    loan_lists[heap->number].is_fenced = false;
    VNV_UNPOISON(heap->cache.base, (size_t)heap->cache.end * 8);
}

#endif
