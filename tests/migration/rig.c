/* Obeys commands from standard input, and answers each with one line. See device.py. */
#include "rig.h"
#include "invariants.h"
#include <dlfcn.h>
#include <inttypes.h>

faulty_device device;
vnv_heap heap;
vnv_config config;
bool is_filling;
const firmware *running;

static vnv_loss loss;
static _Alignas(16) uint8_t value[VNV_MAX_OBJECT_SIZE];

static const char *take_word(void)
{
    static char word[4096];
    if (scanf(" %4095[^\t\n]", word) != 1)
        exit(0);
    return word;
}

uint64_t take_number(void)
{
    return strtoull(take_word(), NULL, 10);
}

void give_number(uint64_t number)
{
    printf("%" PRIu64 " ", number);
}

static unsigned take_index(void)
{
    return (unsigned)take_number();
}

static vnv_handle take_handle(void)
{
    return (vnv_handle)(uintptr_t)take_number();
}

const firmware *take_firmware(void)
{
    void *library = dlopen(take_word(), RTLD_NOW | RTLD_LOCAL);
    if (!library)
        expect_failed(__FILE__, __LINE__, "dlopen", dlerror());
    return dlsym(library, "this_firmware");
}

static void visit(unsigned type, size_t length, bool fills)
{
    is_filling = fills;
    running->visit[type](value, length);
}

static size_t size_of(unsigned type, size_t length)
{
    return running->schema->types[type].size + (length * running->schema->types[type].element_size);
}

static void blank(void)
{
    device_destroy(&device);
    device_create(&device, (uint32_t)take_number(), 0xFF, false);
}

static void transfer_image(bool saves)
{
    FILE *file = fopen(take_word(), saves ? "wb" : "rb");
    const size_t size = device.storage.size;
    EXPECT(file);
    EXPECT((saves ? fwrite(device.bytes, 1, size, file) : fread(device.bytes, 1, size, file)) ==
           size);
    EXPECT(fclose(file) == 0);
}

static void save(void)
{
    transfer_image(true);
}

static void load(void)
{
    transfer_image(false);
}

/* Power is lost, and comes back. */
static void boot(void)
{
    running = take_firmware();
    free(config.cache);
    config = (vnv_config){.storage = &device.storage, .loss = memset(&loss, 0, sizeof loss)};
    config.cache_size = (size_t)take_number();
    config.cache = malloc(config.cache_size);
    config.dirty_limit = (uint32_t)take_number();
    config.accept_loss = take_number();
    device_load(&device, device.bytes);
    give_number(vnv_open(&heap, running->schema, &config));
    for (const char *letter = loss.field; *letter; letter++)
        give_number((uint8_t)*letter);
}

/* Formats with the running build's types, as a schema that was written by hand has them. */
static void undescribe(void)
{
    static vnv_schema plain;
    plain = *running->schema;
    plain.generated_ = NULL;
    EXPECT_OK(vnv_format(&heap, &plain, &config));
}

static void traffic(void)
{
    give_number(device.bytes_read);
    give_number(device.bytes_written);
    device.bytes_read = device.bytes_written = 0;
}

static void log_capacity(void)
{
    give_number(heap.log.capacity);
}

static void commit(void)
{
    EXPECT_OK(vnv_commit(&heap));
}

static void persist(void)
{
    EXPECT_OK(vnv_persist(&heap));
}

static void count(void)
{
    give_number(check_invariants(&heap, device.bytes));
}

static void collect(void)
{
    uint32_t deleted = NEVER;
    give_number(vnv_collect(&heap, &deleted));
    give_number(deleted);
}

static void root(void)
{
    give_number((uintptr_t)*(vnv_handle *)running->schema->roots[take_index()].variable);
}

static void new_object(void)
{
    vnv_handle handle;
    const unsigned type = take_index();
    const vnv_status status = vnv_new(&heap, type, take_index(), &handle);
    EXPECT(status == VNV_OK || status == VNV_ERR_FULL);
    give_number((uintptr_t)handle);
}

static void delete_object(void)
{
    const unsigned type = take_index();
    give_number(vnv_delete(&heap, type, take_handle()));
}

static void pin(void)
{
    static vnv_guard guard;
    const unsigned type = take_index();
    const vnv_handle handle = take_handle();
    vnv_release(&guard);
    if (handle)
        EXPECT_OK(vnv_acquire_read(&heap, type, handle, &guard));
}

/* In pieces, so that any dirty limit will do. */
static void put_object(void)
{
    size_t length;
    const unsigned type = take_index();
    const vnv_handle handle = take_handle();
    EXPECT_OK(vnv_length(&heap, type, handle, &length));
    const size_t size = size_of(type, length);
    memset(value, 0xA5, size);
    visit(type, length, true);
    for (size_t at = 0; at < size; at += 32)
        EXPECT_OK(vnv_write(&heap, type, handle, at, value + at, size - at < 32 ? size - at : 32));
}

static void get_object(void)
{
    size_t length;
    const unsigned type = take_index();
    const vnv_handle handle = take_handle();
    const vnv_status status = vnv_length(&heap, type, handle, &length);
    give_number(status);
    if (status != VNV_OK)
        return;
    give_number(length);
    EXPECT_OK(vnv_read(&heap, type, handle, 0, value, size_of(type, length)));
    visit(type, length, false);
}

static void copy_array(bool fills)
{
    const unsigned index = take_index();
    const unsigned type = running->schema->roots[index].type;
    for (uint32_t i = 0; i < running->schema->types[type].length; i++) {
        EXPECT_OK(vnv_array_read(&heap, index, i, value, 1));
        visit(type, 0, fills);
        if (fills)
            EXPECT_OK(vnv_array_write(&heap, index, i, value, 1));
    }
}

static void put_array(void)
{
    copy_array(true);
}

static void get_array(void)
{
    copy_array(false);
}

static void copy_variable(bool fills)
{
    const unsigned index = take_index();
    const unsigned type = running->schema->roots[index].type;
    const uint32_t size = (uint32_t)size_of(type, running->schema->types[type].length);
    vnv_variable_get_(&heap, index, 0, value, size);
    visit(type, 0, fills);
    for (uint32_t at = 0; fills && at < size; at += 32)
        vnv_variable_set_(&heap, index, at, value + at, size - at < 32 ? size - at : 32);
}

static void put_variable(void)
{
    copy_variable(true);
}

static void get_variable(void)
{
    copy_variable(false);
}

static void push(void)
{
    const unsigned index = take_index();
    const vnv_end end = (vnv_end)take_index();
    visit(running->schema->roots[index].type, 0, true);
    EXPECT_OK(vnv_queue_push(&heap, index, end, value));
}

static void pop(void)
{
    const unsigned index = take_index();
    EXPECT_OK(vnv_queue_pop(&heap, index, (vnv_end)take_index(), NULL));
}

static void get_queue(void)
{
    const unsigned index = take_index();
    vnv_cursor cursor = {0};
    uint32_t length;
    EXPECT_OK(vnv_queue_length(&heap, index, &length));
    give_number(length);
    while (length--) {
        EXPECT_OK(vnv_queue_next(&heap, index, &cursor, value));
        visit(running->schema->roots[index].type, 0, false);
    }
}

/* Makes objects of a type whose first member is a handle, as far as there is room. All but every
 * third are linked in behind `head`. */
static void chain(void)
{
    const unsigned type = take_index();
    const vnv_handle head = take_handle();
    const uint64_t wanted = take_number();
    uint64_t made = 0;
    vnv_handle link, next;
    for (; made < wanted && vnv_new(&heap, type, 0, &link) == VNV_OK; made++) {
        EXPECT_OK(vnv_read(&heap, type, head, 0, (void *)&next, sizeof(vnv_handle)));
        EXPECT_OK(vnv_write(&heap, type, link, 0, (void *)&next, sizeof(vnv_handle)));
        if (made % 3)
            EXPECT_OK(vnv_write(&heap, type, head, 0, (void *)&link, sizeof(vnv_handle)));
    }
    give_number(made);
}

int main(void)
{
    static const test_case commands[] = {
        TEST_CASE(blank),
        TEST_CASE(save),
        TEST_CASE(load),
        TEST_CASE(boot),
        TEST_CASE(traffic),
        TEST_CASE(log_capacity),
        TEST_CASE(commit),
        TEST_CASE(persist),
        TEST_CASE(count),
        TEST_CASE(collect),
        TEST_CASE(root),
        TEST_CASE(new_object),
        TEST_CASE(delete_object),
        TEST_CASE(pin),
        TEST_CASE(put_object),
        TEST_CASE(get_object),
        TEST_CASE(put_array),
        TEST_CASE(get_array),
        TEST_CASE(put_variable),
        TEST_CASE(get_variable),
        TEST_CASE(places),
        TEST_CASE(root_address),
        TEST_CASE(object_address),
        TEST_CASE(reach),
        TEST_CASE(edit_ranges),
        TEST_CASE(peek),
        TEST_CASE(poke),
        TEST_CASE(allocate),
        TEST_CASE(release),
        TEST_CASE(push),
        TEST_CASE(pop),
        TEST_CASE(get_queue),
        TEST_CASE(chain),
        TEST_CASE(undescribe),
        TEST_CASE(edit_schema),
        TEST_CASE(cut_migration),
        TEST_CASE(cut_upgrades),
        TEST_CASE(fail_migration),
        TEST_CASE(forge_schemas),
        TEST_CASE(cut_collection),
        TEST_CASE(fail_collection),
        TEST_CASE(interrupt_collection),
        TEST_CASE(damage_heaps),
    };
    for (;;) {
        const char *name = take_word();
        size_t i = 0;
        while (strcmp(commands[i].name, name) != 0)
            EXPECT(++i < sizeof commands / sizeof *commands);
        commands[i].run();
        puts("");
        (void)fflush(stdout);
    }
}
