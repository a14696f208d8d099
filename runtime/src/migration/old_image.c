/* Reading the old schema and the old objects, and the nodes of either schema. */
#include "old_image.h"
#include "../base/crc.h"
#include "../objects/schema.h"

/* C promises no more levels of anonymous structs and unions than this. */
#define MAX_ANONYMOUS_DEPTH 64U

void vnv_old_object_read(const vnv_old_image *image, uint32_t address, void *dst, size_t size)
{
    vnv_read_view(image->heap, vnv_view_of_old_objects(image), address, dst, (uint32_t)size);
}

void vnv_old_object_copy(const vnv_old_image *image, uint32_t to, uint32_t from, uint32_t size)
{
    if (!image->rehearses)
        vnv_copy_bytes(image->heap, to, vnv_view_of_old_objects(image), from, size);
}

/* Gives zeros once the call has failed, which ends every loop over the old schema. */
static void read_schema(const vnv_old_image *image, uint32_t offset, void *dst, size_t size)
{
    const uint32_t in_copy = offset - image->description;
    if (offset > image->size - size)
        vnv_fail(image->heap, VNV_ERR_DAMAGED);
    else if (in_copy < image->copied && size <= image->copied - in_copy)
        memmove(dst, image->copy + in_copy, size);
    else
        vnv_read_view(image->heap, VNV_COMMITTED, image->block + offset, dst, (uint32_t)size);
    if (image->heap->failure)
        memset(dst, 0, size);
}

uint32_t vnv_old_schema_word(const vnv_old_image *image, uint32_t offset)
{
    uint8_t bytes[4] = {0};
    read_schema(image, offset, bytes, sizeof bytes);
    return vnv_get32(bytes);
}

static bool has_right_crc(const vnv_old_image *image)
{
    uint8_t bytes[VNV_NODE_SIZE];
    uint32_t crc = 0;
    for (uint32_t at = VNV_SCHEMA_COUNTS; at < image->range_table && !image->heap->failure;
         at += sizeof bytes) {
        const size_t part = (size_t)vnv_min(image->range_table - at, sizeof bytes);
        read_schema(image, at, bytes, part);
        crc = vnv_crc(crc, bytes, part);
    }
    return crc == vnv_old_schema_word(image, 0);
}

void vnv_old_image_open(vnv_old_image *image, vnv_heap *heap)
{
    const uint32_t block = vnv_read_word(heap, vnv_anchor(heap, VNV_ANCHOR_SCHEMA));
    const uint32_t size = vnv_block_size(heap, block);
    const uint32_t counts = vnv_read_word(heap, block + VNV_SCHEMA_COUNTS);
    const uint32_t described = vnv_read_word(heap, block + VNV_SCHEMA_DESCRIPTION_SIZE);
    const uint32_t types = counts & (VNV_SCHEMA_FORMAT_2 - 1);
    const uint32_t roots = counts >> 16;
    const uint32_t description = VNV_SCHEMA_TYPES + (types * VNV_SCHEMA_TYPE_SIZE) + (4 * roots);
    image->heap = heap;
    image->block = block;
    image->size = size;
    image->description = description;
    image->bit_table = description + described;
    image->range_table = image->handles = size - (4 * roots);
    if (counts & VNV_SCHEMA_FORMAT_2)
        image->range_table -= vnv_range_table_size(roots);
    image->types.count = image->roots.first = (uint16_t)types;
    image->roots.count = (uint16_t)roots;
    if (described > size || image->range_table > size || image->bit_table > image->range_table ||
        !has_right_crc(image))
        vnv_fail(heap, VNV_ERR_DAMAGED);
    if (!described)
        vnv_fail(heap, VNV_ERR_SCHEMA);

    const uint32_t header = vnv_old_schema_word(image, description);
    image->names = description + vnv_node_at(header & 0xFFFF);
    if ((header >> 16 & 0xFF) != VNV_BIG_ENDIAN_)
        vnv_fail(heap, VNV_ERR_SCHEMA);
}

void vnv_old_schema_keep_copy(vnv_old_image *image, uint8_t *copy, size_t room)
{
    room = (size_t)vnv_min((uint32_t)room, image->handles - image->description);
    read_schema(image, image->description, copy, room);
    image->copy = copy;
    image->copied = room;
}

static void read_node(const vnv_old_image *image, vnv_which_schema which, unsigned index,
                      vnv_node *node)
{
    uint8_t stored[VNV_NODE_SIZE];
    const uint8_t *bytes = stored;
    if (which == VNV_CURRENT)
        bytes = image->heap->schema->generated_->description + vnv_node_at(index);
    else
        read_schema(image, image->description + vnv_node_at(index), stored, sizeof stored);
    vnv_node_decode(bytes, node);
}

static void place_bit_field(const vnv_old_image *image, vnv_which_schema which, vnv_field *field)
{
    vnv_node *node = &field->node;
    const uint32_t entry = 4 * node->offset;
    const uint32_t place = which == VNV_CURRENT
                               ? vnv_get32(image->heap->schema->generated_->bit_table + entry)
                               : vnv_old_schema_word(image, image->bit_table + entry);
    if (node->size - 1 >= 64)
        vnv_fail(image->heap, VNV_ERR_DAMAGED);
    field->bits = (uint8_t)node->size;
    field->low_bit = place % 8;
    node->kind = (uint8_t)(node->kind - VNV_NODE_BIT_FIELD_);
    node->size = (field->low_bit + node->size + 7) / 8;
    node->offset = (place / 8) - (VNV_BIG_ENDIAN_ ? node->size - 1 : 0);
}

void vnv_field_of(const vnv_old_image *image, vnv_which_schema which, unsigned index,
                  vnv_field *field)
{
    vnv_node *node = &field->node;
    read_node(image, which, index, node);
    const vnv_node_list children = node->children;
    const uint8_t kind = node->kind;
    unsigned depth = 0;
    while (vnv_node_is_anonymous(node) && ++depth < MAX_ANONYMOUS_DEPTH)
        read_node(image, which, node->children.first, node);

    field->low_bit = field->bits = 0;
    if (node->kind & VNV_NODE_BIT_FIELD_)
        place_bit_field(image, which, field);
    if (depth) {
        node->kind = kind;
        node->children = children;
        node->size = field->low_bit = field->bits = 0;
    }
}

uint8_t vnv_letter_of(const vnv_old_image *image, vnv_which_schema which, uint32_t name)
{
    const uint8_t *current = image->heap->schema->generated_->description;
    uint8_t letter = 0;
    if (which == VNV_CURRENT)
        return current[vnv_node_at(vnv_get32(current) & 0xFFFF) + name];
    read_schema(image, image->names + name, &letter, 1);
    return letter;
}
