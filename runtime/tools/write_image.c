/* The host's half of `vnvgen image`: lets the runtime lay out objects whose bytes are given.
 *
 * Usage: write_image PLAN PIECES. The exit status is a vnv_status. A plan is little-endian words,
 * with bytes after each size:
 *
 *     device size, dirty limit, context size, salt
 *     size, and what the fingerprint of the target's schema covers
 *     size, and its range table, if that is in use
 *     table entries, and the handle of each
 *     objects, and for each: handle, type, root or NO_ROOT, size, and its bytes or elements
 *
 * Most of a large image is zeros, so PIECES gets only the pieces that were written, each after a
 * word with its offset.
 */
#include "../src/objects/schema.h"
#include <stdio.h>
#include <stdlib.h>
#include <vnv/internal/description.h>

#define NO_ROOT UINT32_MAX
#define PIECE_SIZE 4096U

typedef struct object {
    uint32_t handle, type, root, size;
    const uint8_t *bytes;
} object;

static FILE *plan;
static vnv_heap heap;
static vnv_schema schema;
static struct vnv_generated_ generated;
static uint8_t cache[512 * 1024];
static uint8_t *pieces[(UINT32_MAX / PIECE_SIZE) + 1];

static void check(unsigned status)
{
    if (status != VNV_OK) {
        (void)fprintf(stderr, "%s\n", vnv_strerror((vnv_status)status));
        exit((int)status);
    }
}

static void require(bool condition, const char *what)
{
    if (!condition) {
        perror(what);
        exit(VNV_ERR_IO);
    }
}

static void *allocate(size_t count, size_t size)
{
    void *memory = calloc(count + 1, size);
    require(memory != NULL, "calloc");
    return memory;
}

static int read_pieces(void *ctx, uint32_t at, void *dst, size_t size)
{
    (void)ctx;
    for (uint8_t *byte = dst; size--; at++) {
        const uint8_t *piece = pieces[at / PIECE_SIZE];
        *byte++ = piece ? piece[at % PIECE_SIZE] : 0;
    }
    return 0;
}

static int write_pieces(void *ctx, uint32_t at, const void *src, size_t size)
{
    (void)ctx;
    for (const uint8_t *byte = src; size--; at++) {
        uint8_t **piece = &pieces[at / PIECE_SIZE];
        if (!*piece)
            *piece = allocate(PIECE_SIZE, 1);
        (*piece)[at % PIECE_SIZE] = *byte++;
    }
    return 0;
}

static void save_pieces(const char *path, uint32_t size)
{
    FILE *file = fopen(path, "wb");
    require(file != NULL, path);
    for (uint32_t number = 0; number <= size / PIECE_SIZE; number++) {
        uint8_t offset[4];
        vnv_put32(offset, number * PIECE_SIZE);
        require(!pieces[number] || (fwrite(offset, sizeof offset, 1, file) &&
                                    fwrite(pieces[number], PIECE_SIZE, 1, file)),
                path);
    }
    require(fclose(file) == 0, path);
}

static uint32_t read_word(void)
{
    uint8_t bytes[4];
    require(fread(bytes, sizeof bytes, 1, plan) == 1, "plan");
    return vnv_get32(bytes);
}

static uint8_t *read_bytes(uint32_t size)
{
    uint8_t *bytes = allocate(size, 1);
    require(fread(bytes, 1, size, plan) == size, "plan");
    return bytes;
}

static void read_schema(void)
{
    generated.salt = read_word();
    const uint32_t size = read_word();
    const uint8_t *start = read_bytes(size);
    generated.is_format_2 = vnv_get32(start) & VNV_SCHEMA_FORMAT_2;
    schema.type_count = (uint16_t)(vnv_get32(start) % VNV_SCHEMA_FORMAT_2);
    schema.root_count = (uint16_t)(vnv_get32(start) >> 16);
    vnv_type *types = allocate(schema.type_count, sizeof *types);
    vnv_root *roots = allocate(schema.root_count, sizeof *roots);
    const uint8_t *at = start + 8;
    for (unsigned i = 0; i < schema.type_count; i++, at += VNV_SCHEMA_TYPE_SIZE) {
        types[i].length = vnv_get32(at);
        types[i].size = (uint16_t)vnv_get32(at + 4);
        types[i].element_size = (uint16_t)(vnv_get32(at + 4) >> 16);
        types[i].kind = at[8];
    }
    for (unsigned i = 0; i < schema.root_count; i++, at += 4)
        roots[i] = (vnv_root){allocate(1, sizeof(vnv_range_)), (uint16_t)vnv_get32(at)};
    generated.description = at;
    generated.description_size = vnv_get32(start + 4);
    generated.bit_table = at + generated.description_size;
    generated.bit_table_size = (uint16_t)(start + size - generated.bit_table);
    schema.types = types;
    schema.roots = roots;
    schema.generated_ = &generated;
}

/* Makes an entry the first unused one, so that the next object gets this handle. */
static void offer(uint32_t handle, uint32_t next)
{
    const uint32_t id = vnv_handle_id(&heap, handle);
    vnv_write_word(&heap, vnv_entry_at(&heap, id), (2 * next) + 1);
    vnv_write_word(&heap, vnv_entry_at(&heap, id) + 4,
                   handle >> heap.id_bits << VNV_GENERATION_SHIFT);
    heap.space.free_entry = id;
}

/* The format has made the roots, with handles of its own choosing. This frees them all. */
static void clear_table(uint32_t entries)
{
    for (uint32_t id = heap.space.entry_count; id; id--) {
        vnv_block_free_limbo(&heap);
        vnv_table_remove(&heap, id, vnv_table_entry(&heap, id));
    }
    vnv_block_free_limbo(&heap);
    check(heap.failure);
    heap.space.entry_count = 0;
    check(vnv_blocks_gap(&heap) / VNV_ENTRY_SIZE < entries ? VNV_ERR_FULL : VNV_OK);
    heap.space.entry_count = entries;
}

static bool is_queue(const object *entry)
{
    return schema.types[entry->type].kind == VNV_KIND_QUEUE;
}

static uint32_t handle_of_root_at(uint32_t root)
{
    const uint32_t block = vnv_read_word(&heap, vnv_anchor(&heap, VNV_ANCHOR_SCHEMA));
    return block + vnv_block_size(&heap, block) - (4 * (schema.root_count - root));
}

static void add(const object *entry)
{
    static const uint8_t empty_queue[VNV_QUEUE_HEADER_SIZE];
    const uint32_t size = is_queue(entry) ? sizeof empty_queue : entry->size;
    offer(entry->handle, 0);
    vnv_table_prepare(&heap, size);
    vnv_write_bytes(&heap, heap.space.limbo, is_queue(entry) ? empty_queue : entry->bytes, size);
    vnv_table_add(&heap, entry->handle,
                  entry->type | (entry->root == NO_ROOT ? 0 : VNV_ENTRY_ROOT));
    if (entry->root != NO_ROOT)
        vnv_write_word(&heap, handle_of_root_at(entry->root), entry->handle);
    check(heap.failure);
}

static void fill_queue(const object *queue)
{
    for (uint32_t at = 0; at < queue->size; at += schema.types[queue->type].element_size)
        check(vnv_queue_push(&heap, queue->root, VNV_BACK, queue->bytes + at));
}

static void populate(const vnv_config *config)
{
    const uint32_t ranges_size = read_word();
    uint8_t *ranges = read_bytes(ranges_size);
    const uint32_t entries = read_word();
    uint8_t *handles = read_bytes(4 * entries);
    const uint32_t count = read_word();
    object *objects = allocate(count, sizeof *objects);

    check(vnv_format(&heap, &schema, config));
    /* The window is the target's. The runtime here leaves the table alone, since it has not been
     * told that the schema has pointers. */
    vnv_write_bytes(&heap, handle_of_root_at(0) - ranges_size, ranges, ranges_size);
    clear_table(entries);
    for (object *entry = objects; entry < objects + count; entry++) {
        entry->handle = read_word();
        entry->type = read_word();
        entry->root = read_word();
        entry->size = read_word();
        entry->bytes = read_bytes(entry->size);
        add(entry);
        vnv_put32(handles + ((size_t)4 * (vnv_handle_id(&heap, entry->handle) - 1)), 0);
    }
    heap.space.free_entry = 0;
    for (size_t i = entries; i--;)
        if (vnv_get32(handles + (4 * i)))
            offer(vnv_get32(handles + (4 * i)), heap.space.free_entry);
    check(heap.failure);
    check(vnv_close(&heap));

    check(vnv_open(&heap, &schema, config));
    for (const object *entry = objects; entry < objects + count; entry++)
        if (is_queue(entry))
            fill_queue(entry);
    check(vnv_close(&heap));
    free(objects);
    free(handles);
    free(ranges);
}

int main(int argc, char **argv)
{
    plan = argc == 3 ? fopen(argv[1], "rb") : NULL;
    require(plan != NULL, "plan");
    const vnv_storage storage = {.read = read_pieces, .write = write_pieces, .size = read_word()};
    vnv_config config = {.storage = &storage, .cache = cache, .cache_size = sizeof cache};
    config.dirty_limit = read_word();
    config.context_size = read_word();
    read_schema();
    populate(&config);
    save_pieces(argv[2], storage.size);
    return 0;
}
