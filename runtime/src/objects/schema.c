/* Checking this build's schema, storing it, comparing it with the stored one, and finding roots. */
#include "schema.h"
#include "../base/crc.h"
#include <vnv/internal/description.h>

/* Takes the bytes of the schema: always into the CRC, and into the store if `block` is not 0. */
typedef struct sink {
    vnv_heap *heap;
    uint32_t block;
    uint32_t size;
    uint32_t crc;
} sink;

static void put(sink *out, const void *src, uint32_t size)
{
    if (out->block && size)
        vnv_write_bytes(out->heap, out->block + out->size, src, size);
    out->crc = vnv_crc(out->crc, src, (size_t)size);
    out->size += size;
}

static void put_word(sink *out, uint32_t value)
{
    uint8_t bytes[4];
    vnv_put32(bytes, value);
    put(out, bytes, 4);
}

static sink serialise(vnv_heap *heap, uint32_t block)
{
    const vnv_schema *schema = heap->schema;
    const struct vnv_generated_ *generated = schema->generated_;
    sink out = {heap, block, VNV_SCHEMA_COUNTS, 0};
    put_word(&out, schema->type_count | (heap->is_format_2 * VNV_SCHEMA_FORMAT_2) |
                       (uint32_t)schema->root_count << 16);
    put_word(&out, generated ? generated->description_size : 0);
    for (unsigned i = 0; i < schema->type_count; i++) {
        const vnv_type *type = &schema->types[i];
        put_word(&out, type->length);
        put_word(&out, type->size | (uint32_t)type->element_size << 16);
        put_word(&out, type->kind);
    }
    for (unsigned i = 0; i < schema->root_count; i++)
        put_word(&out, schema->roots[i].type);
    if (generated) {
        put(&out, generated->description, generated->description_size);
        put(&out, generated->bit_table, generated->bit_table_size);
    }
    return out;
}

static bool is_valid(const vnv_type *type)
{
    if ((type->align & (type->align - 1)) || type->size > VNV_MAX_OBJECT_SIZE ||
        type->element_size > VNV_MAX_OBJECT_SIZE - 8)
        return false;
    if (type->kind == VNV_KIND_OBJECT)
        return type->size != 0;
    return type->kind <= VNV_KIND_QUEUE && !type->size && type->element_size &&
           type->length <= INT32_MAX / type->element_size;
}

const vnv_schema *vnv_schema_if_valid(const vnv_schema *schema)
{
    bool valid = schema && schema->type_count <= VNV_MAX_TYPES;
    for (unsigned i = 0; valid && i < schema->type_count; i++)
        valid = is_valid(&schema->types[i]);
    for (unsigned i = 0; valid && i < schema->root_count; i++)
        valid = schema->roots[i].variable && schema->roots[i].type < schema->type_count;
    return valid ? schema : NULL;
}

static uint32_t stored_block(vnv_heap *heap)
{
    return vnv_read_word(heap, vnv_anchor(heap, VNV_ANCHOR_SCHEMA));
}

static uint32_t roots_size(const vnv_heap *heap)
{
    return UINT32_C(4) * heap->schema->root_count;
}

/* Of what follows the bytes that the fingerprint covers. */
static uint32_t tail_size(const vnv_heap *heap)
{
    return vnv_schema_tail_size(heap->is_format_2, heap->schema->root_count);
}

bool vnv_schema_matches(vnv_heap *heap)
{
    const sink current = serialise(heap, 0);
    const uint32_t block = stored_block(heap);
    return vnv_block_size(heap, block) == current.size + tail_size(heap) &&
           vnv_read_word(heap, block) == current.crc;
}

uint32_t vnv_schema_write(vnv_heap *heap)
{
    const uint32_t tail = tail_size(heap);
    const uint32_t block = vnv_block_take(heap, serialise(heap, 0).size + tail);
    const sink written = serialise(heap, block);
    vnv_write_word(heap, block, written.crc);
    vnv_write_zeros(heap, block + written.size, tail);
    return block + written.size + tail - roots_size(heap);
}

static uint32_t root_size(const vnv_type *type)
{
    if (type->kind == VNV_KIND_ARRAY)
        return type->length * type->element_size;
    return type->kind == VNV_KIND_QUEUE ? VNV_QUEUE_HEADER_SIZE : type->size;
}

uint32_t vnv_schema_create_root(vnv_heap *heap, unsigned root)
{
    const unsigned type = heap->schema->roots[root].type;
    const uint32_t size = root_size(&heap->schema->types[type]);
    return vnv_object_add(heap, vnv_object_prepare(heap, size), type | VNV_ENTRY_ROOT, size);
}

void vnv_schema_bind_roots(vnv_heap *heap)
{
    const uint32_t block = stored_block(heap);
    const struct vnv_generated_ *generated = heap->schema->generated_;
    uint32_t at = block + vnv_block_size(heap, block) - roots_size(heap);
    if (generated && generated->pointers)
        generated->pointers->bind(heap, at);
    for (unsigned i = 0; i < heap->schema->root_count; i++, at += 4) {
        const vnv_root *root = &heap->schema->roots[i];
        const vnv_type *type = &heap->schema->types[root->type];
        uint32_t place = vnv_read_word(heap, at);
        if (type->kind == VNV_KIND_ARRAY) {
            place = vnv_table_entry(heap, vnv_handle_id(heap, place)).block;
            if (vnv_block_size(heap, place) != root_size(type))
                vnv_fail(heap, VNV_ERR_DAMAGED);
        }
        if (heap->failure)
            return;
        const vnv_handle handle = (vnv_handle)(uintptr_t)place;
        if (type->kind == VNV_KIND_OBJECT)
            memcpy(root->variable, (const void *)&handle, sizeof(vnv_handle));
        else
            memcpy(root->variable, &place, sizeof place);
    }
}

const vnv_type *vnv_schema_root_type(vnv_heap *heap, unsigned root, vnv_kind kind)
{
    const vnv_schema *schema = heap->schema;
    if (root < schema->root_count && schema->types[schema->roots[root].type].kind == kind)
        return &schema->types[schema->roots[root].type];
    vnv_fail(heap, VNV_ERR_TYPE);
    return NULL;
}

void vnv_note_bit_(uint8_t entry[4], void *scratch)
{
    uint8_t *bytes = scratch;
    uint32_t place = 0;
    while (!(bytes[place / 8] >> (place % 8) & 1))
        place++;
    bytes[place / 8] = 0;
    vnv_put32(entry, place);
}

void vnv_note_bit_from_(uint8_t entry[4], void *scratch, size_t start)
{
    vnv_note_bit_(entry, scratch);
    vnv_put32(entry, vnv_get32(entry) + (8 * (uint32_t)start));
}
