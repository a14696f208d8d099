/* What a migration asks of the code for variables, arenas and stored pointers. Only a schema that
 * has one of those names an extension, so no other program links that code. */
#ifndef VNV_MIGRATION_EXTENSION_H
#define VNV_MIGRATION_EXTENSION_H

#include "walk.h"

struct vnv_extension_ {
    /* Whether this old node's values live on, although it has no match. */
    bool (*excuses)(const vnv_walk *walk, unsigned old);

    /* Takes the walk's step at an arena, or at two nodes of different families. False once the
     * level is finished. */
    bool (*advance)(vnv_walk *walk, vnv_level *level);

    /* In each stage, once the schemas have been compared and before anything is written. */
    void (*begin)(vnv_walk *walk, vnv_stage_ stage);

    /* Once the objects have been converted, and before new roots are made. `handles` is where the
     * roots' handles are in the new schema's block. */
    void (*finish)(vnv_walk *walk, uint32_t handles);
};

#endif
