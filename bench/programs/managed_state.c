/* Our own version of ManagedState, the baseline that managed_state.h describes. */
#include "managed_state.h"
#include "rig.h"

#define MOST_PAGES (MANAGED_LARGEST_SIZE / MANAGED_SMALLEST_PAGE)
#define LIST MOST_PAGES /* the head of the circular list of dirty pages */

static uint8_t ram[MANAGED_LARGEST_SIZE];
static uint32_t bytes_in_page, most_dirty, dirty;

/* These links are not counted as metadata, which favours the baseline. */
static struct {
    uint32_t older, newer;
    bool is_dirty;
} pages[MOST_PAGES + 1];

static void unlink_page(uint32_t page)
{
    pages[pages[page].older].newer = pages[page].newer;
    pages[pages[page].newer].older = pages[page].older;
    pages[page].is_dirty = false;
    dirty--;
}

static void link_as_newest(uint32_t page)
{
    pages[page].older = pages[LIST].older;
    pages[page].newer = LIST;
    pages[pages[LIST].older].newer = page;
    pages[LIST].older = page;
    pages[page].is_dirty = true;
    dirty++;
}

static void write_back_oldest(void)
{
    const uint32_t page = pages[LIST].newer;
    device_write(NULL, page * bytes_in_page, ram + (page * bytes_in_page), bytes_in_page);
    unlink_page(page);
}

uint32_t managed_open(uint32_t size, uint32_t page_size, uint32_t dirty_limit)
{
    const uint32_t page_count = (size + page_size - 1) / page_size;
    CHECK(page_count * page_size <= sizeof ram && page_count <= MOST_PAGES);
    device_read(NULL, 0, ram, page_count * page_size);
    memset(pages, 0, sizeof pages);
    pages[LIST].older = pages[LIST].newer = LIST;
    bytes_in_page = page_size;
    most_dirty = (dirty_limit - page_count) / page_size;
    dirty = 0;
    return page_count;
}

uint8_t *managed_acquire_write(uint32_t offset, uint32_t size)
{
    const uint32_t first = offset / bytes_in_page;
    const uint32_t count = ((offset + size - 1) / bytes_in_page) - first + 1;
    CHECK(count <= most_dirty);
    /* Take the range's pages off the list first, so that none is written back to make room. */
    for (uint32_t page = first; page < first + count; page++)
        if (pages[page].is_dirty)
            unlink_page(page);
    while (dirty + count > most_dirty)
        write_back_oldest();
    for (uint32_t page = first; page < first + count; page++)
        link_as_newest(page);
    return ram + offset;
}

uint32_t managed_checkpoint(void)
{
    const uint32_t written = dirty * bytes_in_page;
    while (dirty)
        write_back_oldest();
    return written;
}
