/* Internal: how generated code describes its fields. The bytes are stored in the image as they
 * stand, so their layout is part of the format (docs/format.md). */
#ifndef VNV_INTERNAL_DESCRIPTION_H
#define VNV_INTERNAL_DESCRIPTION_H

#include "../vnv.h"

VNV_QUIET_BEGIN_

#ifdef __cplusplus
extern "C" {
#endif

/* A description is a header, nodes, and names. The first nodes are the schema's types and then its
 * roots, in order. A node's children are consecutive, and nodes may share them. */
enum {
    VNV_NODE_UNSIGNED_ = 1,
    VNV_NODE_SIGNED_ = 2,
    VNV_NODE_BOOL_ = 3,
    VNV_NODE_CHAR_ = 4, /* plain char; an array of these is a string */
    VNV_NODE_FLOAT_ = 5,
    VNV_NODE_ENUM_ = 6,       /* children: enumerators. Signed if one of them is negative */
    VNV_NODE_ENUMERATOR_ = 7, /* offset, size: the low and high half of its int64_t value */
    VNV_NODE_HANDLE_ = 8,     /* child: the type that it refers to; count 0 */
    VNV_NODE_STRUCT_ = 9,     /* children: members, with those of anonymous structs in line */
    VNV_NODE_UNION_ = 10,     /* an anonymous union has an empty name */
    VNV_NODE_ARRAY_ = 11,     /* one child: the element. Size 0 is a flexible array member */
    VNV_NODE_QUEUE_ = 12,     /* one child: the element; size 0 */
    VNV_NODE_ROOT_ = 13,      /* child: its type; count 0 */
    /* These three are of format 2. */
    VNV_NODE_POINTER_ = 14,  /* child: a node of the type that it points to, or none; count 0 */
    VNV_NODE_VARIABLE_ = 15, /* one child: the value */
    VNV_NODE_ARENA_ = 16,
    /* Added to a kind. `size` is then in bits, and `offset` is an index into the bit table. */
    VNV_NODE_BIT_FIELD_ = 0x80
};

/* As the child of a pointer: it points to void, or to a type that no stored value has. */
#define VNV_NO_NODE_ 0xFFFF

/* In vnv_type.flags_. A variable and an arena are arrays of bytes. */
enum {
    VNV_HAS_LIST_ = 1,     /* an array whose `defaults` is a vnv_list_ */
    VNV_HAS_POINTERS_ = 2, /* outside unions, where they can be checked */
    VNV_IS_ARENA_ = 4,
    VNV_IS_VARIABLE_ = 8
};

/* The first bytes of a new array or variable. They replace the defaults of its elements. */
typedef struct vnv_list_ {
    const void *bytes;
    uint32_t size;
} vnv_list_;

/* The kind of a number whose type has a name of the user's. */
/* clang-format off */
#define VNV_KIND_OF_(type)                                                                         \
    (VNV_EXTENSION_ _Generic((type)0,                                                              \
        _Bool: VNV_NODE_BOOL_, char: VNV_NODE_CHAR_,                                               \
        float: VNV_NODE_FLOAT_, double: VNV_NODE_FLOAT_, long double: VNV_NODE_FLOAT_,             \
        signed char: VNV_NODE_SIGNED_, short: VNV_NODE_SIGNED_, int: VNV_NODE_SIGNED_,             \
        long: VNV_NODE_SIGNED_, long long: VNV_NODE_SIGNED_, default: VNV_NODE_UNSIGNED_))
/* clang-format on */

/* The members of an anonymous union, like all others, count from the nearest named struct or
 * union: the anonymous node itself has offset 0 and size 0. An anonymous struct inside a union is
 * a node of the same sort. */

#define VNV_U8_(value, byte) (uint8_t)((uint32_t)(value) >> (8 * (byte)) & 0xFFU)
#define VNV_U16_(value) VNV_U8_(value, 0), VNV_U8_(value, 1)
#define VNV_U32_(value) VNV_U16_(value), VNV_U8_(value, 2), VNV_U8_(value, 3)

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define VNV_BIG_ENDIAN_ 1
#else
#define VNV_BIG_ENDIAN_ 0
#endif

/* Four bytes: the number of nodes, the byte order of values, and whether plain char is signed. */
#define VNV_DESCRIPTION_HEADER_(node_count) VNV_U16_(node_count), VNV_BIG_ENDIAN_, ((char)-1 < 0)

/* Sixteen bytes. `name` counts from the first byte after the nodes, and leads to the current name
 * and any earlier ones, separated by spaces and ended by a zero byte. It uses no other macro, since
 * with thousands of members each level of them costs the compiler seconds. */
/* clang-format off */
#define VNV_NODE_(kind, name, child, count, offset, size)                                          \
    (uint8_t)(kind), 255 & (name), 255 & ((name) >> 8), (uint8_t)((uint32_t)(name) >> 16),         \
    255 & (child), (child) >> 8, 255 & (count), (count) >> 8,                                      \
    (uint8_t)(offset), (uint8_t)((uint32_t)(offset) >> 8),                                         \
    (uint8_t)((uint32_t)(offset) >> 16), (uint8_t)((uint32_t)(offset) >> 24),                      \
    (uint8_t)(size), (uint8_t)((uint32_t)(size) >> 8),                                             \
    (uint8_t)((uint32_t)(size) >> 16), (uint8_t)((uint32_t)(size) >> 24)
/* clang-format on */

/* How far a migration goes. Each stage starts with the comparison, and only the last two write. */
typedef enum vnv_stage_ {
    VNV_COMPARISON_, /* of the two schemas alone */
    VNV_REHEARSAL_,  /* finds what would fail or be lost in the objects */
    VNV_CONVERSION_,
    VNV_TRIAL_ /* converts beside a larger log, to see whether both fit, and then undoes all of it
                */
} vnv_stage_;

/* Collection, as the search for references sees it. It ignores what is not a live handle. */
typedef struct vnv_keeper_ {
    vnv_heap *heap;
    void (*keep)(struct vnv_keeper_ *keeper, uintptr_t handle);
} vnv_keeper_;

/* What a heap needs whose bytes hold far pointers: one with a pointer in a type, or an arena. */
struct vnv_stored_pointers_ {
    void (*bind)(vnv_heap *heap, uint32_t range_table_end); /* see src/far/ranges.h */

    /* Fails unless each pointer that lies wholly in these bytes, which are for this offset in a
     * value of this type, is NULL or leads into this heap. */
    void (*check)(vnv_heap *heap, unsigned type, uint32_t offset, const void *bytes, size_t size);

    /* Keeps what these stored bytes lead to. `kind` is that of their node. */
    void (*trace)(vnv_keeper_ *keeper, unsigned kind, uint32_t address, uint32_t size);
};

extern const struct vnv_stored_pointers_ vnv_stored_pointers_;

/* What a migration to a schema of format 2 needs besides; see src/migration/extension.h. The first
 * is for a schema that has neither a pointer nor an arena. */
extern const struct vnv_extension_ vnv_moves_, vnv_relocation_;

struct vnv_generated_ {
    const uint8_t *description;
    uint32_t description_size;

    /* C has no offsetof for bit-fields, so they are found at open. locate_bits() fills the table:
     * for each bit-field four bytes, the place of its lowest bit in its struct as 8 * byte + bit.
     */
    void (*locate_bits)(vnv_heap *heap);
    const uint8_t *bit_table;
    uint16_t bit_table_size;

    bool is_format_2;                            /* it has a variable, an arena or a pointer */
    const struct vnv_stored_pointers_ *pointers; /* NULL unless it has one of the last two */
    void (*upgrade)(vnv_heap *heap);             /* vnv_upgrade_store_ in format 2, else NULL */

    uint32_t salt; /* a hash of the schema's name, so that handles of two heaps differ */
    void (*on_fault)(vnv_heap *heap, vnv_status status); /* the default, or NULL */

    /* vnv_migrate_, or NULL under VNV_NO_MIGRATION so that the linker can leave it out. */
    void (*migrate)(vnv_heap *heap, const vnv_config *config, vnv_stage_ stage);
    const struct vnv_extension_ *extension; /* NULL in format 1, and under VNV_NO_MIGRATION */
};

/* vnv_open() or vnv_format() for a generated schema, which needs no checking. */
vnv_status vnv_start_(vnv_heap *heap, const vnv_schema *schema, const vnv_config *config,
                      bool wipes);

/* For locate_bits(), which sets each bit-field in a struct: zeroed bytes of the cache. If that is
 * too small, opening fails and the result is NULL. */
void *vnv_lend_cache_(vnv_heap *heap, size_t size, size_t align);

/* Notes where the one set bit of `scratch` is, and clears it again. */
void vnv_note_bit_(uint8_t entry[4], void *scratch);

/* The same if `scratch` has only the bytes of a struct from `start` on. */
void vnv_note_bit_from_(uint8_t entry[4], void *scratch, size_t start);

void vnv_upgrade_store_(vnv_heap *heap);
void vnv_migrate_(vnv_heap *heap, const vnv_config *config, vnv_stage_ stage);

#ifdef __cplusplus
}
#endif

VNV_QUIET_END_

#endif
