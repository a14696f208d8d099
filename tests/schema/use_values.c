/* Uses variables, lists, an arena and stored pointers through the generated calls alone. It prints
 * a sum of the device, which must be the same for both spellings of the schema. */
#include "expect.h"
#include "values_vnv.h"

#include <setjmp.h>
#include <vnv/ram.h>

#define FAULTS(status, statement)                                                                  \
    do {                                                                                           \
        expected = (status);                                                                       \
        if (!setjmp(after_fault)) {                                                                \
            statement;                                                                             \
            expect_failed(__FILE__, __LINE__, #statement, "no fault");                             \
        }                                                                                          \
    } while (0)

/* The guard's pin stays after the fault, so that no checkpoint takes the address. */
#define REFUSED_AT_RELEASE(statement)                                                              \
    do {                                                                                           \
        EXPECT_OK(vnv_commit(&values_heap));                                                       \
        statement;                                                                                 \
        FAULTS(VNV_ERR_POINTER, vnv_release(&guard));                                              \
        EXPECT(vnv_commit(&values_heap) != VNV_OK);                                                \
        open_heap();                                                                               \
    } while (0)

static uint8_t device[640 * 1024];
static uint8_t cache[2048];
static jmp_buf after_fault;
static vnv_status expected;
static vnv_guard guard;
static char in_ram[4];
static page model_sheet;
static book model_book;

static void on_fault(vnv_heap *heap, vnv_status status)
{
    EXPECT(heap == &values_heap);
    EXPECT_STATUS(status, expected);
    expected = VNV_OK;
    longjmp(after_fault, 1); // NOLINT
}

static void open_heap(void)
{
    static vnv_storage storage;
    static vnv_config settings;
    storage = vnv_ram_storage(device, sizeof device);
    settings.storage = &storage;
    settings.cache = cache;
    settings.cache_size = sizeof cache;
    settings.on_fault = on_fault;
    EXPECT_OK(values_open(&settings));
}

static void a_new_heap_holds_its_defaults(void)
{
    static const int32_t first_primes[9] = {2, 3, 5, 0, 0, 0, 17, 0, 0};
    static const int32_t cells[3][4] = {{1, 2, 0, 0}, {3, 0, 0, 0}, {0, 0, 0, 0}};
    static const char text[16] = "hello";
    int32_t numbers[12];
    char letters[16];
    EXPECT_OK(primes_read(0, numbers, 9));
    EXPECT(!memcmp(numbers, first_primes, sizeof first_primes) && primes_get(49999) == 0);
    EXPECT_OK(grid_read(0, numbers, 12));
    EXPECT(!memcmp(numbers, cells, sizeof cells));
    EXPECT_OK(greeting_read(0, letters, 16));
    EXPECT(!memcmp(letters, text, sizeof text));
    EXPECT(path_get(0).x == 1 && path_get(1).x == 0 && path_get(1).y == 3);
    EXPECT(path_get(2).x == -1 && path_get(99).x == -1 && path_get(99).y == 0);
    EXPECT(ADDRESS_LENGTH == 6 && address_get(1) == 2 && address_get(5) == 0);

    EXPECT(boots_get() == 7 && state_get() == BUSY && !latest_get() && !tree_get());
    EXPECT(origin_get().x == -1 && corner_get().x == 0 && corner_get().y == 9);
    EXPECT(!node_get_name(first) && !names_get(39));
}

static void change_variables(void)
{
    boots_set(boots_get() + 1);
    latest_set(first);
    for (uint32_t n = 0; n < 20000; n++)
        model_book.words[n] = n * 2654435761U;
    dictionary_set(model_book);
    {
        STATE_WRITE(now);
        *now = LOST;
    }
    model_sheet.words[3] = 33;
    sheet_set(model_sheet);
    {
        SHEET_WRITE(whole);
        EXPECT((uintptr_t)whole % __alignof__(page) == 0 && whole->words[3] == 33);
        for (unsigned n = 4; n < 40; n++)
            whole->words[n] = model_sheet.words[n] = ~(uint64_t)n;
    }

    /* As rewritten code does it: only the part is pinned, here across the end of a chunk. */
    const size_t offset = offsetof(book, words[9022]);
    book *part = dictionary_pin_(dictionary_flat_(), &guard, offset, 16, VNV_WRITES_);
    for (unsigned n = 9022; n < 9026; n++)
        part->words[n] = model_book.words[n] = part->words[n] + 1;
    vnv_release(&guard);
}

static void variables_hold_their_changes(void)
{
    static book stored;
    stored = dictionary_get();
    EXPECT(!memcmp(&stored, &model_book, sizeof stored));
    EXPECT(boots_get() == 8 && state_get() == LOST && latest_get() == first);
    SHEET_READ(whole);
    EXPECT(!memcmp(whole->words, model_sheet.words, sizeof model_sheet.words));
}

static void guards_on_variables_keep_the_rules(void)
{
    vnv_guard other;
    vnv_status status;
    EXPECT(!dictionary_acquire_read(&other, &status) && status == VNV_ERR_TOO_BIG);
    vnv_release(&other);
    FAULTS(VNV_ERR_TOO_BIG, dictionary_acquire_write(&guard, NULL));

    EXPECT(*boots_acquire_read(&guard, NULL) == 8 && boots_get() == 8);
    EXPECT(!boots_acquire_write(&other, &status) && status == VNV_ERR_CONFLICT);
    FAULTS(VNV_ERR_CONFLICT, boots_set(1));
    vnv_release(&guard);

    EXPECT(sheet_acquire_read(&guard, NULL)->words[39] == model_sheet.words[39]);
    EXPECT(sheet_acquire_read(&other, &status)->words[3] == 33 && status == VNV_OK);
    vnv_release(&other);
    vnv_release(&guard);

    EXPECT(sheet_acquire_write(&guard, &status) && status == VNV_OK);
    EXPECT(!sheet_acquire_read(&other, &status) && status == VNV_ERR_CONFLICT);
    FAULTS(VNV_ERR_CONFLICT, sheet_get());
    vnv_release(&guard);
}

static void store_far_pointers(void)
{
    void *(*const allocate)(size_t) = pool_malloc;
    chain *block = (chain *)pool_realloc(allocate(8), sizeof(chain));
    EXPECT(block && !pool_calloc(1000, 5));
    pool_free(pool_calloc(3, 5));
    const chain value = {1, block, &block->next};
    tree_set(block);
    anchor_set(value);
    chains_set(38, value);
    EXPECT_OK(chains_write(39, &value, 1));
    EXPECT_OK(spares_push_back(&value));
    names_set(7, (const char *)greeting_far_() + 1);
    node_set_chains(first, 1, value);
    NODE_WRITE(whole, first);
    whole->peer = node_far_(first);
    whole->row = (int32_t (*)[4])grid_far_();
}

static void far_pointers_are_kept(void)
{
    chain spare;
    EXPECT_OK(spares_peek_front(&spare));
    EXPECT(spare.next && spare.next == tree_get() && anchor_get().back == &spare.next->next);
    EXPECT(chains_get(38).next == spare.next && chains_get(39).next == spare.next);
    EXPECT(node_get_chains(first, 1).next == spare.next && spares_length() == 1);
    EXPECT(names_get(7) == (const char *)greeting_far_() + 1);
    EXPECT(node_of_far_(node_get_peer(first)) == first && node_get_row(first) == grid_far_());
    EXPECT(!node_get_name(first) && !node_get_inner(first) && !pending_length());
}

static void copies_refuse_addresses_in_ram(void)
{
    static const chain bad[2] = {{0, NULL, NULL}, {0, NULL, (chain **)(void *)cache}};
    static bag_handle some;
    static node whole;
    struct unseen *const opaque = (struct unseen *)(void *)cache;
    some = bag_new(100);
    FAULTS(VNV_ERR_POINTER, node_set_name(first, in_ram));
    FAULTS(VNV_ERR_POINTER, node_set_inner(first, in_ram));
    FAULTS(VNV_ERR_POINTER, node_set_chains(first, 1, bad[1]));
    FAULTS(VNV_ERR_POINTER, bag_set_items(some, 0, in_ram));
    FAULTS(VNV_ERR_POINTER, bag_set_items(some, 99, in_ram));
    FAULTS(VNV_ERR_POINTER, names_set(7, in_ram));
    FAULTS(VNV_ERR_POINTER, chains_set(39, bad[1]));
    FAULTS(VNV_ERR_POINTER, tree_set(in_ram));
    FAULTS(VNV_ERR_POINTER, anchor_set(bad[1]));
    whole.chains[1] = bad[1];
    EXPECT(node_store(first, &whole) == VNV_ERR_POINTER);
    EXPECT(chains_write(38, bad, 2) == VNV_ERR_POINTER &&
           chains_write(1, bad, 40) == VNV_ERR_RANGE);
    EXPECT(spares_push_front(&bad[1]) == VNV_ERR_POINTER);
    EXPECT(pending_push_back(&opaque) == VNV_ERR_POINTER);
    bag_delete(some);
}

static void guards_refuse_addresses_in_ram(void)
{
    static bag_handle some;
    some = bag_new(30);
    REFUSED_AT_RELEASE(node_acquire_write(first, &guard, NULL)->name = in_ram);
    REFUSED_AT_RELEASE(
        node_acquire_field_(first, &guard, offsetof(node, inner), sizeof(void *))->inner = cache);
    REFUSED_AT_RELEASE(node_pin_(first, &guard, 0, VNV_REST_, VNV_WRITES_)->name = in_ram);
    REFUSED_AT_RELEASE(bag_acquire_write(some, &guard, NULL)->items[29] = in_ram);
    REFUSED_AT_RELEASE(*names_acquire_write(7, &guard, NULL) = in_ram);
    REFUSED_AT_RELEASE(*names_pin_(39, &guard, 0, sizeof(char *), VNV_WRITES_) = in_ram);
    REFUSED_AT_RELEASE(chains_acquire_write(38, &guard, NULL)->next = (chain *)(void *)cache);
    REFUSED_AT_RELEASE(*tree_acquire_write(&guard, NULL) = in_ram);
    REFUSED_AT_RELEASE(anchor_acquire_write(&guard, NULL)->next = (chain *)(void *)cache);
}

static void a_union_takes_any_number(void)
{
    either any;
    any.number = 12345;
    choice_set(any);
    node_set_loose(first, any);
    NODE_WRITE(whole, first);
    EXPECT(whole->loose.number == 12345 && choice_get().number == 12345);
}

static void print_sum(void)
{
    uint32_t sum = 0;
    for (size_t n = 0; n < sizeof device; n++)
        sum = (sum * 31) + device[n];
    printf("%lu\n", (unsigned long)sum);
}

int main(void)
{
    open_heap();
    EXPECT_OK(vnv_commit(&values_heap));
    print_sum();
    a_new_heap_holds_its_defaults();
    change_variables();
    store_far_pointers();
    variables_hold_their_changes();
    guards_on_variables_keep_the_rules();
    a_union_takes_any_number();
    copies_refuse_addresses_in_ram();
    guards_refuse_addresses_in_ram();
    EXPECT_OK(vnv_close(&values_heap));
    memset(cache, 0xA5, sizeof cache);
    open_heap();
    variables_hold_their_changes();
    far_pointers_are_kept();
    return 0;
}
