/* The commands that use far pointers. */
#include "../../runtime/src/far/target.h"
#include "../../runtime/src/persist/gate.h"
#include "rig.h"

static const vnv_range_ *take_range(void)
{
    return running->schema->roots[take_number()].variable;
}

static void *take_pointer(void)
{
    return (void *)(uintptr_t)take_number();
}

void places(void)
{
    const size_t type = take_number();
    running->locate[type](NULL, take_number());
}

void root_address(void)
{
    give_number((uintptr_t)vnv_far_range_(&heap, take_range()));
}

void object_address(void)
{
    const unsigned type = (unsigned)take_number();
    give_number((uintptr_t)vnv_far_of_handle_(&heap, type, take_pointer()));
}

/* Gives the status with which reading a byte would fault. */
void reach(void)
{
    const uintptr_t address = take_number();
    vnv_target target;
    vnv_find_target(vnv_enter_far(address), address, 1, &target);
    give_number(vnv_leave(&heap));
}

/* Replaces the word at an offset in the range table, and commits. */
void edit_ranges(void)
{
    const uint32_t block = vnv_read_word(&heap, vnv_anchor(&heap, VNV_ANCHOR_SCHEMA));
    const uint32_t table =
        block + vnv_block_size(&heap, block) - vnv_schema_tail_size(true, heap.schema->root_count);
    const uint32_t at = table + (uint32_t)take_number();
    vnv_write_word(&heap, at, (uint32_t)take_number());
    vnv_write_word(&heap, at + 4, 0);
    EXPECT_OK(vnv_commit(&heap));
}

void peek(void)
{
    uint64_t number = 0;
    const void *from = take_pointer();
    vnv_far_copy_(&number, from, take_number());
    give_number(number);
}

void poke(void)
{
    void *to = take_pointer();
    const uint64_t number = take_number();
    vnv_far_copy_(to, &number, sizeof number);
}

void allocate(void)
{
    const vnv_range_ *arena = take_range();
    give_number((uintptr_t)vnv_arena_malloc_(&heap, arena, take_number()));
}

void release(void)
{
    const vnv_range_ *arena = take_range();
    vnv_arena_free_(&heap, arena, take_pointer());
}
