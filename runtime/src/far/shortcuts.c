/* Making, filling and emptying the table of shortcuts. */
#include "shortcuts.h"
#include "../persist/gate.h"
#include "ranges.h"

#if VNV_HAS_FAR_POINTERS_

#define GRANULE ((uintptr_t)1 << VNV_GRANULE_SHIFT_)
#define FEWEST_ENTRIES 4U
#define LARGEST_TABLE 32768U

_Static_assert(sizeof(struct vnv_shortcut_) == 4 * sizeof(uintptr_t), "for vnv_shortcut_for_()");

static struct vnv_shortcut_ leads_nowhere;

struct vnv_shortcuts_ vnv_shortcuts_ = {&leads_nowhere, 0};

/* An interrupt that reaches a device above the window looks into the table. Under a mask of 0,
 * either table is safe for it. */
static void show(struct vnv_shortcut_ *table, uintptr_t mask)
{
    vnv_shortcuts_.mask = 0;
    VNV_BARRIER_();
    vnv_shortcuts_.table = table;
    VNV_BARRIER_();
    vnv_shortcuts_.mask = mask;
}

/* Another thread would read the table while this one changes it. */
static bool has_threads(void)
{
    for (unsigned number = 0; number < VNV_MAX_HEAPS; number++)
        if (vnv_heaps[number] && vnv_heaps[number]->lock)
            return true;
    return false;
}

static vnv_line_ *line_of_table(const vnv_part *part)
{
    return (vnv_line_ *)(void *)part->shortcuts.table - 1;
}

void vnv_shortcuts_use(vnv_part *part)
{
    if (!part->shortcuts.table)
        return;
    line_of_table(part)->state |= VNV_LINE_USED_;
    if (part->heap->cache.inlines_hits && vnv_shortcuts_.table != part->shortcuts.table &&
        !has_threads())
        show(part->shortcuts.table, part->shortcuts.mask);
}

void vnv_shortcuts_prepare(vnv_part *part)
{
    vnv_heap *heap = part->heap;
    const size_t most = (size_t)heap->cache.end * 8 / 6;
    size_t size = FEWEST_ENTRIES * sizeof(struct vnv_shortcut_);
    if (VNV_POISONS || part->shortcuts.table || heap->failure || size > most)
        return;
    while (2 * size <= most && size < LARGEST_TABLE)
        size *= 2;
    const vnv_line_spec wanted = {0, VNV_SHORTCUTS_TYPE, (uint16_t)size, 0, VNV_EVICT_ANY};
    vnv_line_ *line = vnv_swap_in(heap, &wanted, 0, 0);
    vnv_catch(heap, VNV_ERR_CACHE_FULL);
    if (!line)
        return;
    vnv_shortcuts_watch();
    part->shortcuts.table = memset(vnv_line_data_(line), 0, size);
    part->shortcuts.mask = size - sizeof(struct vnv_shortcut_);
    vnv_line_unpin(line, VNV_READS_);
}

/* How many offsets in so many bytes a word of each size can start at. A word that the
 * shift would misalign gets none. */
static inline void count_starts(uint8_t starts[VNV_WORD_SIZES_], size_t size, uintptr_t shift)
{
    if (size >= sizeof(uintptr_t) && shift % sizeof(uintptr_t) == 0) { /* as nearly always */
        starts[0] = (uint8_t)size;
        starts[1] = (uint8_t)(size - 1);
        starts[2] = (uint8_t)(size - 3);
        starts[VNV_WORD_SIZES_ - 1] = (uint8_t)(size - (sizeof(uintptr_t) - 1));
        return;
    }
    memset(starts, 0, VNV_WORD_SIZES_);
    for (size_t n = 0, more = 0; n < VNV_WORD_SIZES_ && more < size && !(shift & more); n++) {
        starts[n] = (uint8_t)(size - more);
        more = (2 * more) + 1;
    }
}

/* The dirty range that holds this offset, or else the first. */
static vnv_range dirty_range_near(const vnv_line_ *line, size_t offset)
{
    if (line->size > UINT8_MAX) {
        const vnv_range second = vnv_range_get(line, 1);
        return second.size && offset >= second.offset ? second : vnv_range_get(line, 0);
    }
    const uint8_t *ends =
        line->dirty[3] && offset >= line->dirty[2] ? line->dirty + 2 : line->dirty;
    return (vnv_range){ends[0], (uint16_t)(ends[1] - ends[0])};
}

void vnv_shortcuts_add(vnv_part *part, uintptr_t address, vnv_line_ *line, size_t offset)
{
    if (!part->shortcuts.table || vnv_is_beside_span(part->heap, line))
        return;
    size_t from = 0;
    size_t to = line->size;
    if (to > UINT8_MAX) { /* only the granule, and the words that start in it */
        from = offset > address % GRANULE ? offset - (address % GRANULE) : 0;
        to = vnv_min((uint32_t)to, (uint32_t)(from + GRANULE + sizeof(uintptr_t)));
    }
    const vnv_range dirty = dirty_range_near(line, offset);
    const size_t dirty_from = dirty.offset > from ? dirty.offset : from;
    const size_t dirty_to = vnv_min((uint32_t)dirty.offset + dirty.size, (uint32_t)to);

    struct vnv_shortcut_ *shortcut = vnv_shortcut_for_(&part->shortcuts, address);
    shortcut->start = address - (offset - from);
    shortcut->shift = (uintptr_t)vnv_line_data_(line) + offset - address;
    shortcut->dirty = (uint8_t)(dirty_from - from);
    const uintptr_t shift = shortcut->shift;
    count_starts(shortcut->readable, to - from, shift);
    count_starts(shortcut->writable, dirty_to > dirty_from ? dirty_to - dirty_from : 0, shift);
}

/* The far address of a line's first byte, or 0 if it has none. */
static uintptr_t address_of_line(const vnv_part *part, const vnv_line_ *line)
{
    const vnv_heap *heap = part->heap;
    if (vnv_line_type(line) < VNV_MAX_TYPES)
        return vnv_address_of_object(part, line->key, line->size);
    const uint32_t address = vnv_chunk_address(line->key);
    if (address - part->recent.block < part->recent.size)
        return part->recent_start + (address - part->recent.block);
    for (unsigned root = 0; root < heap->schema->root_count; root++) {
        const vnv_type *type = &heap->schema->types[heap->schema->roots[root].type];
        const uintptr_t start = vnv_range_of_root(heap, root);
        if (start &&
            address - vnv_schema_root_place(heap, root) < type->length * type->element_size)
            return start + (address - vnv_schema_root_place(heap, root));
    }
    return 0;
}

static void drop_shortcut(struct vnv_shortcut_ *shortcut)
{
    *shortcut = (struct vnv_shortcut_){0};
}

static void drop_shortcuts_into(vnv_part *part, const vnv_line_ *line)
{
    const uintptr_t start = address_of_line(part, line);
    for (uintptr_t at = start - (start % GRANULE); start && at < start + line->size;
         at += GRANULE) {
        struct vnv_shortcut_ *shortcut = vnv_shortcut_for_(&part->shortcuts, at);
        if (shortcut->start - start < line->size)
            drop_shortcut(shortcut);
    }
}

void vnv_shortcuts_forget(vnv_heap *heap, const vnv_line_ *line)
{
    vnv_part *part = vnv_part_of_heap(heap);
    if (!part)
        return;
    if (!line) {
        part->recent.size = 0;
        part->next_to_age = 0; /* so that the same calls after each open make the same transfers */
    }
    if (!part->shortcuts.table)
        return;
    if (!line || line == line_of_table(part)) {
        if (vnv_shortcuts_.table == part->shortcuts.table)
            show(&leads_nowhere, 0);
        part->shortcuts.table = NULL;
        return;
    }
    drop_shortcuts_into(part, line);
    /* A hit by a shortcut does not tell the clocks that its line is in use. So while they turn, the
     * shortcuts are dropped in turn, and the next access to each line tells them. */
    drop_shortcut(vnv_shortcut_for_(&part->shortcuts, part->next_to_age++ * GRANULE));
}

#endif
