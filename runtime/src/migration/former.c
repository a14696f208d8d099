#include "former.h"
#include "../objects/schema.h"

/* C promises no more levels of anonymous records than this. */
#define MAX_ANONYMOUS_DEPTH 64U

/* The store keeps the last checkpoint whole until the next, under a map of its own. */
static void read_checkpoint(vnv_heap *heap, uint32_t address, void *dst, size_t size)
{
    uint8_t working[VNV_MAP_ROOT_SIZE_];
    vnv_journal_apply(heap); /* under the working map, while that is in place */
    memcpy(working, heap->store.working, sizeof working);
    memcpy(heap->store.working, heap->store.committed, sizeof working);
    vnv_read_bytes(heap, address, dst, (uint32_t)size);
    memcpy(heap->store.working, working, sizeof working);
}

void vnv_former_read(const vnv_former *former, uint32_t address, void *dst, size_t size)
{
    if (vnv_former_keeps_objects(former))
        read_checkpoint(former->heap, address, dst, size);
    else
        vnv_read_bytes(former->heap, address, dst, (uint32_t)size);
}

void vnv_former_copy(const vnv_former *former, uint32_t to, uint32_t from, uint32_t size)
{
    uint8_t bytes[VNV_CHUNK_SIZE];
    while (size && !former->rehearses && !former->heap->failure) {
        const uint32_t part = vnv_min(size, VNV_CHUNK_SIZE - (to % VNV_CHUNK_SIZE));
        vnv_former_read(former, from, bytes, (size_t)part);
        vnv_write_bytes(former->heap, to, bytes, part);
        from += part;
        to += part;
        size -= part;
    }
}

/* Gives zeros once the call has failed, which ends every loop over what is stored. */
static void read_schema(const vnv_former *former, uint32_t offset, void *dst, size_t size)
{
    const uint32_t in_copy = offset - former->description;
    if (offset > former->handles + (UINT32_C(4) * former->roots.count) - size)
        vnv_fail(former->heap, VNV_ERR_DAMAGED);
    else if (in_copy < former->copied && size <= former->copied - in_copy)
        memmove(dst, former->copy + in_copy, size);
    else
        read_checkpoint(former->heap, former->block + offset, dst, size);
    if (former->heap->failure)
        memset(dst, 0, size);
}

uint32_t vnv_former_word(const vnv_former *former, uint32_t offset)
{
    uint8_t bytes[4] = {0};
    read_schema(former, offset, bytes, sizeof bytes);
    return vnv_get32(bytes);
}

static bool has_right_crc(const vnv_former *former)
{
    uint8_t bytes[VNV_NODE_SIZE];
    uint32_t crc = 0;
    for (uint32_t at = VNV_SCHEMA_COUNTS; at < former->handles && !former->heap->failure;
         at += sizeof bytes) {
        const size_t part = (size_t)vnv_min(former->handles - at, sizeof bytes);
        read_schema(former, at, bytes, part);
        crc = vnv_crc(crc, bytes, part);
    }
    return crc == vnv_former_word(former, 0);
}

void vnv_former_open(vnv_former *former, vnv_heap *heap)
{
    const uint32_t block = vnv_read_word(heap, heap->store.first + VNV_ANCHOR_SCHEMA);
    const uint32_t size = vnv_block_size(heap, block);
    const uint32_t counts = vnv_read_word(heap, block + VNV_SCHEMA_COUNTS);
    const uint32_t described = vnv_read_word(heap, block + VNV_SCHEMA_DESCRIPTION_SIZE);
    const uint32_t types = counts & 0xFFFF;
    const uint32_t roots_size = 4 * (counts >> 16);
    const uint32_t description = VNV_SCHEMA_TYPES + (types * VNV_SCHEMA_TYPE_SIZE) + roots_size;
    *former = (vnv_former){
        .heap = heap,
        .block = block,
        .description = description,
        .bit_table = description + described,
        .handles = size - roots_size,
        .types = {0, (uint16_t)types},
        .roots = {(uint16_t)types, (uint16_t)(counts >> 16)},
    };
    if (described > size || former->bit_table + roots_size > size || !has_right_crc(former))
        vnv_fail(heap, VNV_ERR_DAMAGED);
    if (!described)
        vnv_fail(heap, VNV_ERR_SCHEMA);

    const uint32_t header = vnv_former_word(former, description);
    former->names = description + vnv_node_at(header & 0xFFFF);
    if ((header >> 16 & 0xFF) != VNV_BIG_ENDIAN_)
        vnv_fail(heap, VNV_ERR_SCHEMA);
}

void vnv_former_keep_copy(vnv_former *former, uint8_t *copy, size_t room)
{
    room = (size_t)vnv_min((uint32_t)room, former->handles - former->description);
    read_schema(former, former->description, copy, room);
    former->copy = copy;
    former->copied = room;
}

static void read_node(const vnv_former *former, vnv_side side, unsigned index, vnv_node *node)
{
    uint8_t stored[VNV_NODE_SIZE];
    const uint8_t *bytes = stored;
    if (side == VNV_OWN)
        bytes = former->heap->schema->generated_->description + vnv_node_at(index);
    else
        read_schema(former, former->description + vnv_node_at(index), stored, sizeof stored);
    vnv_node_decode(bytes, node);
}

static void place_bit_field(const vnv_former *former, vnv_side side, vnv_field *field)
{
    vnv_node *node = &field->node;
    const uint32_t entry = 4 * node->offset;
    const uint32_t place = side == VNV_OWN
                               ? vnv_get32(former->heap->schema->generated_->bit_table + entry)
                               : vnv_former_word(former, former->bit_table + entry);
    if (node->size - 1 >= 64)
        vnv_fail(former->heap, VNV_ERR_DAMAGED);
    field->bits = (uint8_t)node->size;
    field->low_bit = place % 8;
    node->kind = (uint8_t)(node->kind - VNV_NODE_BIT_FIELD_);
    node->size = (field->low_bit + node->size + 7) / 8;
    node->offset = (place / 8) - (VNV_BIG_ENDIAN_ ? node->size - 1 : 0);
}

void vnv_former_field(const vnv_former *former, vnv_side side, unsigned index, vnv_field *field)
{
    vnv_node *node = &field->node;
    read_node(former, side, index, node);
    const vnv_run children = node->children;
    const uint8_t kind = node->kind;
    unsigned depth = 0;
    while (vnv_node_is_anonymous(node) && ++depth < MAX_ANONYMOUS_DEPTH)
        read_node(former, side, node->children.first, node);

    field->low_bit = field->bits = 0;
    if (node->kind & VNV_NODE_BIT_FIELD_)
        place_bit_field(former, side, field);
    if (depth)
        *field = (vnv_field){{node->name, node->offset, 0, children, kind}, 0, 0};
}

uint8_t vnv_former_letter(const vnv_former *former, vnv_side side, uint32_t name)
{
    const uint8_t *own = former->heap->schema->generated_->description;
    uint8_t letter = 0;
    if (side == VNV_OWN)
        return own[vnv_node_at(vnv_get32(own) & 0xFFFF) + name];
    read_schema(former, former->names + name, &letter, 1);
    return letter;
}
