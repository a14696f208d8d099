/* Shortcuts: a table that leads from a far address straight to its bytes in the cache.
 *
 * The table has an entry for each 128 addresses, a *granule*, and wraps round. An entry leads to a
 * row of resident bytes, and says which of them are dirty and so can be written at once. It is
 * dropped when its line leaves the cache or becomes clean.
 *
 * The table is itself a line, of at most a sixth of the cache, which is made when it is first
 * needed and can be evicted. Inline code sees the table of one heap, in vnv_shortcuts_. With
 * threads and in resume mode it sees none, since the line could go between its look-up and its
 * access; the table is then used inside the gate. Under AddressSanitizer there is no table. */
#ifndef VNV_FAR_SHORTCUTS_H
#define VNV_FAR_SHORTCUTS_H

#include "parts.h"

#if VNV_HAS_FAR_POINTERS_

/* Whether the table may be looked at without entering the heap. */
static inline bool vnv_is_direct(const vnv_part *part)
{
    return part->heap && part->heap->cache.inlines_hits;
}

/* Where these bytes lie in the cache, if a shortcut allows the access; else NULL. */
static inline uint8_t *vnv_by_shortcut(const vnv_part *part, uintptr_t address, size_t size,
                                       unsigned mode)
{
    if (!part->shortcuts.table)
        return NULL;
    const struct vnv_shortcut_ *shortcut = vnv_shortcut_for_(&part->shortcuts, address);
    const uintptr_t offset = address - shortcut->start;
    const uintptr_t into = mode == VNV_WRITES_ ? offset - shortcut->dirty : offset;
    const size_t room = mode == VNV_WRITES_ ? shortcut->writable[0] : shortcut->readable[0];
    return into < room && size <= room - into ? (uint8_t *)(address + shortcut->shift) : NULL;
}

/* Whether an open span has some of the line's bytes. Each access to it must then be checked. */
static inline bool vnv_is_beside_span(const vnv_heap *heap, const vnv_line_ *line)
{
    return heap->element_guards && vnv_line_has_address(line) &&
           vnv_span_forbids(heap, vnv_chunk_address(line->key), line->size, VNV_WRITES_);
}

/* Makes the table if there is none and the cache has room. This may use the store. */
void vnv_shortcuts_prepare(vnv_part *part);

/* Adds a shortcut for an address, which is at this offset in this line. */
void vnv_shortcuts_add(vnv_part *part, uintptr_t address, vnv_line_ *line, size_t offset);

/* Keeps the table from being evicted, and lets inline code see it if it may. */
void vnv_shortcuts_use(vnv_part *part);

void vnv_shortcuts_forget(vnv_heap *heap, const vnv_line_ *line);

/* Has every cache call that from now on. Only once is it written, since threads read it. */
static inline void vnv_shortcuts_watch(void)
{
    if (!vnv_forget)
        vnv_forget = vnv_shortcuts_forget;
}

#endif

#endif
