/* Comparing the types of two single values, and converting one value: clamping, renumbering. */
#include "values.h"
#include "../allocation/transfer.h"
#include "floats.h"
#include "matching.h"

/* A bit-field of 64 bits may touch this many bytes. */
#define MAX_FIELD_BYTES 9U

/* The values of a field: two's complement, extended to 64 bits. */
typedef struct value_range {
    uint64_t most;
    bool is_signed;
} value_range;

static uint32_t width_of(const vnv_field *field)
{
    return field->bits ? field->bits : 8 * vnv_min(field->node.size, VNV_MAX_OBJECT_SIZE);
}

static uint64_t enumerator(const vnv_old_image *image, vnv_which_schema which, unsigned index)
{
    vnv_field field;
    vnv_field_of(image, which, index, &field);
    return (uint64_t)field.node.size << 32 | field.node.offset;
}

static void find_range(const vnv_old_image *image, vnv_which_schema which, const vnv_field *field,
                       value_range *found)
{
    const vnv_node *node = &field->node;
    bool is_signed =
        node->kind == VNV_NODE_SIGNED_ || (node->kind == VNV_NODE_CHAR_ && (char)-1 < 0);
    for (unsigned i = 0; node->kind == VNV_NODE_ENUM_ && i < node->children.count; i++)
        is_signed = is_signed || enumerator(image, which, node->children.first + i) >> 63;
    found->is_signed = is_signed;
    found->most = 0;
    for (uint32_t bit = is_signed; bit < width_of(field); bit++)
        found->most = (2 * found->most) + 1;
}

static uint64_t clamp(const value_range *to, uint64_t value, bool is_negative)
{
    if (!is_negative)
        return value < to->most ? value : to->most;
    if (!to->is_signed)
        return 0;
    return value > ~to->most ? value : ~to->most;
}

static bool fits(const value_range *to, uint64_t value)
{
    return clamp(to, value, value >> 63) == value;
}

vnv_change vnv_value_compare(const vnv_field *old, const vnv_field *current)
{
    const uint32_t had = width_of(old);
    const uint32_t has = width_of(current);
    const bool was_signed = old->node.kind == VNV_NODE_SIGNED_;
    const bool is_signed = current->node.kind == VNV_NODE_SIGNED_;
    if (had == has && was_signed == is_signed)
        return VNV_SAME;
    if (had - 1 >= 64 || has > 64)
        return VNV_DROPPED;
    switch (current->node.kind) {
    case VNV_NODE_FLOAT_:
        if (had + has != 32 + 64 || had % 32)
            return VNV_DROPPED;
        break;
    case VNV_NODE_BOOL_:
    case VNV_NODE_ENUM_:
    case VNV_NODE_HANDLE_:
        return VNV_CHANGED;
    default:
        break;
    }
    return was_signed > is_signed || had - was_signed > has - is_signed ? VNV_NARROWED
                                                                        : VNV_CHANGED;
}

/* False if the enumerator at this position is gone. */
static bool renumber(const vnv_old_image *image, const vnv_field *old, unsigned position,
                     const vnv_field *current, uint64_t *value)
{
    const unsigned match =
        vnv_find_match(image, old->node.children, position, current->node.children);
    if (match != VNV_NO_MATCH)
        *value = enumerator(image, VNV_CURRENT, current->node.children.first + match);
    return match != VNV_NO_MATCH;
}

vnv_change vnv_enum_compare(const vnv_old_image *image, const vnv_field *old,
                            const vnv_field *current)
{
    vnv_change change = VNV_SAME;
    value_range had, has;
    find_range(image, VNV_OLD, old, &had);
    find_range(image, VNV_CURRENT, current, &has);
    for (unsigned i = 0; i < old->node.children.count; i++) {
        const uint64_t before = enumerator(image, VNV_OLD, old->node.children.first + i);
        uint64_t after;
        if (!fits(&had, before))
            continue;
        if (!renumber(image, old, i, current, &after) || !fits(&has, after))
            return VNV_NARROWED;
        if (after != before)
            change = VNV_CHANGED;
    }
    return change;
}

/* A value becomes that of the first old enumerator which has it and has a match. If no enumerator
 * has it, but enumerators of one bit each add up to it, it is a set of flags and is converted bit
 * by bit. Any other number stays as it is. False if it is the value of an enumerator that
 * is gone. */
static bool convert_enum(const vnv_old_image *image, const vnv_field *old, const vnv_field *current,
                         uint64_t *value)
{
    uint64_t unexplained = *value;
    uint64_t flags = 0;
    bool is_gone = false;
    for (unsigned i = 0; i < old->node.children.count; i++) {
        const uint64_t before = enumerator(image, VNV_OLD, old->node.children.first + i);
        uint64_t flag = 0;
        if (before == *value) {
            if (renumber(image, old, i, current, value))
                return true;
            is_gone = true;
        } else if ((before & unexplained) && !(before & (before - 1))) {
            renumber(image, old, i, current, &flag);
            flags |= flag;
            unexplained ^= before;
        }
    }
    if (!unexplained)
        *value = flags;
    return !is_gone;
}

static uint8_t *byte_of(uint8_t *bytes, const vnv_field *field, unsigned bit)
{
    return bytes + (VNV_BIG_ENDIAN_ ? field->node.size - 1 - (bit / 8) : bit / 8);
}

static uint64_t load_bits(const vnv_old_image *image, const vnv_field *field, uint32_t address)
{
    uint8_t bytes[MAX_FIELD_BYTES] = {0};
    uint64_t value = 0;
    vnv_old_object_read(image, address, bytes, (size_t)field->node.size);
    for (unsigned bit = field->low_bit + (unsigned)width_of(field); bit-- > field->low_bit;)
        value = (2 * value) + ((unsigned)*byte_of(bytes, field, bit) >> (bit % 8) & 1U);
    return value;
}

static void store_bits(vnv_heap *heap, const vnv_field *field, uint32_t address, uint64_t value)
{
    uint8_t bytes[MAX_FIELD_BYTES] = {0};
    const unsigned end = field->low_bit + (unsigned)width_of(field);
    if (field->bits)
        vnv_read_bytes(heap, address, bytes, field->node.size);
    for (unsigned bit = field->low_bit; bit < end; bit++, value /= 2) {
        uint8_t *byte = byte_of(bytes, field, bit);
        const unsigned differs = (((unsigned)*byte >> (bit % 8)) ^ (unsigned)value) & 1U;
        *byte = (uint8_t)(*byte ^ (differs << (bit % 8)));
    }
    vnv_write_bytes(heap, address, bytes, field->node.size);
}

bool vnv_value_convert(const vnv_old_image *image, const vnv_field *old, uint32_t from,
                       const vnv_field *current, uint32_t to, vnv_change change)
{
    if (change == VNV_SAME && !old->bits && !current->bits) {
        vnv_old_object_copy(image, to, from, current->node.size);
        return true;
    }
    uint64_t value = load_bits(image, old, from);
    if (change == VNV_SAME) {
        /* Only the bits around it differ. */
    } else if (current->node.kind == VNV_NODE_FLOAT_) {
        value =
            current->node.size == 8 ? vnv_float_widen((uint32_t)value) : vnv_float_narrow(value);
    } else {
        value_range had, has;
        find_range(image, VNV_OLD, old, &had);
        find_range(image, VNV_CURRENT, current, &has);
        const bool is_negative = value > had.most;
        if (is_negative)
            value |= ~had.most;
        if (current->node.kind != VNV_NODE_ENUM_)
            value = clamp(&has, value, is_negative);
        else if (!convert_enum(image, old, current, &value) || !fits(&has, value))
            return false;
    }
    if (!image->rehearses)
        store_bits(image->heap, current, to, value);
    return true;
}
