/* The steps of a migration that its extensions take too. */
#ifndef VNV_MIGRATION_MIGRATE_H
#define VNV_MIGRATION_MIGRATE_H

#include "../objects/schema.h"
#include "walk.h"

/* A word of an old type: VNV_SCHEMA_TYPE_SIZES or VNV_SCHEMA_TYPE_KIND. */
static inline uint32_t vnv_old_type_word(const vnv_old_image *image, unsigned type, unsigned offset)
{
    return vnv_old_schema_word(image, VNV_SCHEMA_TYPES + (type * VNV_SCHEMA_TYPE_SIZE) + offset);
}

static inline uint32_t vnv_old_root_type(const vnv_old_image *image, unsigned root)
{
    const uint32_t root_types = VNV_SCHEMA_TYPES + (image->types.count * VNV_SCHEMA_TYPE_SIZE);
    return vnv_old_schema_word(image, root_types + (UINT32_C(4) * root));
}

static inline uint32_t vnv_old_root_handle(const vnv_old_image *image, unsigned root)
{
    return vnv_old_schema_word(image, image->handles + (UINT32_C(4) * root));
}

/* The current root that has an old one's name, or VNV_NO_MATCH. */
static inline unsigned vnv_namesake_of_root(const vnv_old_image *image, unsigned root)
{
    const vnv_schema *schema = image->heap->schema;
    return vnv_find_match(image, image->roots, root,
                          (vnv_node_list){schema->type_count, schema->root_count});
}

/* The current root that takes over an old one's object, array or queue; or VNV_NO_MATCH. */
unsigned vnv_match_of_root(const vnv_walk *walk, unsigned root);

/* Converts or rehearses the object with this ID and block, from an old type to a current one. */
void vnv_convert_object(vnv_walk *walk, uint32_t id, uint32_t block, unsigned old,
                        unsigned current);

#endif
