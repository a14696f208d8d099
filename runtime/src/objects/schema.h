/* The schema as the image holds it, in a block that the anchor points to:
 *
 *     | fingerprint | counts | size of the description | types | roots' types | description |
 *     | bit table | roots' handles |
 *
 * The fingerprint is the CRC of all that lies between it and the handles. */
#ifndef VNV_OBJECTS_SCHEMA_H
#define VNV_OBJECTS_SCHEMA_H

#include "objects.h"

/* Offsets in the block. */
#define VNV_SCHEMA_COUNTS 4U /* of the types in the low half, and of the roots in the high half */
#define VNV_SCHEMA_DESCRIPTION_SIZE 8U
#define VNV_SCHEMA_TYPES 12U

/* Each type has an array's length, and then these two words. */
#define VNV_SCHEMA_TYPE_SIZES 4U /* its size in the low half, and an element's in the high half */
#define VNV_SCHEMA_TYPE_KIND 8U
#define VNV_SCHEMA_TYPE_SIZE 12U

/* The size of a queue's root object. */
#define VNV_QUEUE_HEADER_SIZE 24U

/* Fails with VNV_ERR_CONFIG unless the heap's schema is within the limits of vnv.h. */
void vnv_schema_check(vnv_heap *heap);

/* Whether the image was made with the heap's schema. */
bool vnv_schema_matches(vnv_heap *heap);

/* Puts the heap's schema in a block in limbo, and returns where its roots' handles go. */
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
