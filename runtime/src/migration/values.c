#include "values.h"
#include "../allocation/journal.h"
#include "floats.h"
#include "heirs.h"

/* A bit-field of 64 bits may touch this many bytes. */
#define MAX_SPAN 9U

/* The values of a field: two's complement, extended to 64 bits. */
typedef struct range {
    uint64_t most;
    bool is_signed;
} range;

static uint32_t width_of(const vnv_field *field)
{
    return field->bits ? field->bits : 8 * vnv_min(field->node.size, VNV_MAX_OBJECT_SIZE);
}

static uint64_t enumerator(const vnv_former *former, vnv_side side, unsigned index)
{
    vnv_field field;
    vnv_former_field(former, side, index, &field);
    return (uint64_t)field.node.size << 32 | field.node.offset;
}

static void find_range(const vnv_former *former, vnv_side side, const vnv_field *field,
                       range *found)
{
    const vnv_node *node = &field->node;
    bool is_signed =
        node->kind == VNV_NODE_SIGNED_ || (node->kind == VNV_NODE_CHAR_ && (char)-1 < 0);
    for (unsigned i = 0; node->kind == VNV_NODE_ENUM_ && i < node->children.count; i++)
        is_signed = is_signed || enumerator(former, side, node->children.first + i) >> 63;
    found->is_signed = is_signed;
    found->most = 0;
    for (uint32_t bit = is_signed; bit < width_of(field); bit++)
        found->most = (2 * found->most) + 1;
}

static uint64_t clamp(const range *to, uint64_t value, bool is_negative)
{
    if (!is_negative)
        return value < to->most ? value : to->most;
    if (!to->is_signed)
        return 0;
    return value > ~to->most ? value : ~to->most;
}

static bool fits(const range *to, uint64_t value)
{
    return clamp(to, value, value >> 63) == value;
}

vnv_change vnv_value_compare(const vnv_field *old, const vnv_field *own)
{
    const uint32_t had = width_of(old);
    const uint32_t has = width_of(own);
    const bool was_signed = old->node.kind == VNV_NODE_SIGNED_;
    const bool is_signed = own->node.kind == VNV_NODE_SIGNED_;
    if (had == has && was_signed == is_signed)
        return VNV_SAME;
    if (had - 1 >= 64 || has > 64)
        return VNV_DROPPED;
    switch (own->node.kind) {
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
static bool renumber(const vnv_former *former, const vnv_field *old, unsigned position,
                     const vnv_field *own, uint64_t *value)
{
    const unsigned heir = vnv_find_heir(former, old->node.children, position, own->node.children);
    if (heir != VNV_NO_HEIR)
        *value = enumerator(former, VNV_OWN, own->node.children.first + heir);
    return heir != VNV_NO_HEIR;
}

vnv_change vnv_enum_compare(const vnv_former *former, const vnv_field *old, const vnv_field *own)
{
    vnv_change change = VNV_SAME;
    range had, has;
    find_range(former, VNV_FORMER, old, &had);
    find_range(former, VNV_OWN, own, &has);
    for (unsigned i = 0; i < old->node.children.count; i++) {
        const uint64_t before = enumerator(former, VNV_FORMER, old->node.children.first + i);
        uint64_t after;
        if (!fits(&had, before))
            continue;
        if (!renumber(former, old, i, own, &after) || !fits(&has, after))
            return VNV_NARROWED;
        if (after != before)
            change = VNV_CHANGED;
    }
    return change;
}

/* A value is the first enumerator that has it and is still there. Failing that it is a set of
 * flags if enumerators of one bit make it up, and else a number that stays as it is. */
static bool convert_enum(const vnv_former *former, const vnv_field *old, const vnv_field *own,
                         uint64_t *value)
{
    uint64_t unexplained = *value;
    uint64_t flags = 0;
    bool is_gone = false;
    for (unsigned i = 0; i < old->node.children.count; i++) {
        const uint64_t before = enumerator(former, VNV_FORMER, old->node.children.first + i);
        uint64_t flag = 0;
        if (before == *value) {
            if (renumber(former, old, i, own, value))
                return true;
            is_gone = true;
        } else if ((before & unexplained) && !(before & (before - 1))) {
            renumber(former, old, i, own, &flag);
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

static uint64_t load(const vnv_former *former, const vnv_field *field, uint32_t address)
{
    uint8_t bytes[MAX_SPAN] = {0};
    uint64_t value = 0;
    vnv_former_read(former, address, bytes, (size_t)field->node.size);
    for (unsigned bit = field->low_bit + (unsigned)width_of(field); bit-- > field->low_bit;)
        value = (2 * value) + ((unsigned)*byte_of(bytes, field, bit) >> (bit % 8) & 1U);
    return value;
}

static void store(vnv_heap *heap, const vnv_field *field, uint32_t address, uint64_t value)
{
    uint8_t bytes[MAX_SPAN] = {0};
    if (field->bits)
        vnv_read_bytes(heap, address, bytes, field->node.size);
    for (unsigned bit = field->low_bit; bit < field->low_bit + width_of(field); bit++) {
        uint8_t *byte = byte_of(bytes, field, bit);
        *byte = (uint8_t)((*byte & ~(1U << (bit % 8))) | (unsigned)(value & 1) << (bit % 8));
        value /= 2;
    }
    vnv_write_bytes(heap, address, bytes, field->node.size);
}

bool vnv_value_convert(const vnv_former *former, const vnv_field *old, uint32_t from,
                       const vnv_field *own, uint32_t to, vnv_change change)
{
    if (change == VNV_SAME && !old->bits && !own->bits) {
        vnv_former_copy(former, to, from, own->node.size);
        return true;
    }
    uint64_t value = load(former, old, from);
    if (change == VNV_SAME) {
        /* Only the bits around it differ. */
    } else if (own->node.kind == VNV_NODE_FLOAT_) {
        value = own->node.size == 8 ? vnv_float_widen((uint32_t)value) : vnv_float_narrow(value);
    } else {
        range had, has;
        find_range(former, VNV_FORMER, old, &had);
        find_range(former, VNV_OWN, own, &has);
        const bool is_negative = value > had.most;
        if (is_negative)
            value |= ~had.most;
        if (own->node.kind != VNV_NODE_ENUM_)
            value = clamp(&has, value, is_negative);
        else if (!convert_enum(former, old, own, &value) || !fits(&has, value))
            return false;
    }
    if (!former->rehearses)
        store(former->heap, own, to, value);
    return true;
}
