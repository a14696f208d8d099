/* The schema as the image holds it, in a block that the anchor points to:
 *
 *     | fingerprint | counts | size of the description | types | roots' types | description |
 *     | bit table | range table | roots' handles |
 *
 * The fingerprint is the CRC of what follows it, up to the end of the bit table. Only format 2 has
 * a range table; see far/ranges.h. */
#ifndef VNV_OBJECTS_SCHEMA_H
#define VNV_OBJECTS_SCHEMA_H

#include "objects.h"

/* Offsets in the block. */
#define VNV_SCHEMA_COUNTS 4U /* of the types in the low half, and of the roots in the high half */
#define VNV_SCHEMA_DESCRIPTION_SIZE 8U
#define VNV_SCHEMA_TYPES 12U

/* Added to the count of types in format 2. */
#define VNV_SCHEMA_FORMAT_2 0x8000U

/* The range table has a head, and an entry for each root. */
#define VNV_RANGE_TABLE_HEAD 24U
#define VNV_RANGE_ENTRY_SIZE 16U

static inline uint32_t vnv_range_table_size(uint32_t root_count)
{
    return VNV_RANGE_TABLE_HEAD + (root_count * VNV_RANGE_ENTRY_SIZE);
}

/* Of the range table, if there is one, and the roots' handles. */
static inline uint32_t vnv_schema_tail_size(bool is_format_2, uint32_t root_count)
{
    return (is_format_2 * vnv_range_table_size(root_count)) + (4 * root_count);
}

/* Each type has an array's length, and then these two words. */
#define VNV_SCHEMA_TYPE_SIZES 4U /* its size in the low half, and an element's in the high half */
#define VNV_SCHEMA_TYPE_KIND 8U
#define VNV_SCHEMA_TYPE_SIZE 12U

/* The size of a queue's root object. */
#define VNV_QUEUE_HEADER_SIZE 24U

/* NULL unless it is within the limits of vnv.h. */
const vnv_schema *vnv_schema_if_valid(const vnv_schema *schema);

/* Whether the image was made with the heap's schema. */
bool vnv_schema_matches(vnv_heap *heap);

/* Puts the heap's schema in a block in limbo, and returns where its roots' handles go. They and the
 * range table are zeros. */
uint32_t vnv_schema_write(vnv_heap *heap);

/* Makes the object, array or queue of a root, and returns its handle. */
uint32_t vnv_schema_create_root(vnv_heap *heap, unsigned root);

/* Fills in the roots' variables from an image that matches. */
void vnv_schema_bind_roots(vnv_heap *heap);

/* The type of a root, which must be of this kind; NULL on failure. */
const vnv_type *vnv_schema_root_type(vnv_heap *heap, unsigned root, vnv_kind kind);

/* The block of an array, or the handle of a queue. */
static inline uint32_t vnv_schema_root_place(const vnv_heap *heap, unsigned root)
{
    return *(const uint32_t *)heap->schema->roots[root].variable;
}

#endif
