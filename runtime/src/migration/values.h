/* Numbers, enums and handles: what a migration does to one. Both fields are of one family. */
#ifndef VNV_MIGRATION_VALUES_H
#define VNV_MIGRATION_VALUES_H

#include "old_image.h"

typedef enum vnv_change {
    VNV_SAME, /* the same bits mean the same */
    VNV_CHANGED,
    VNV_NARROWED, /* some values are lost */
    VNV_DROPPED   /* all are */
} vnv_change;

/* From their types alone. An enum's enumerators are left to vnv_enum_compare(), which is slow. */
vnv_change vnv_value_compare(const vnv_field *old, const vnv_field *current);
vnv_change vnv_enum_compare(const vnv_old_image *image, const vnv_field *old,
                            const vnv_field *current);

/* False, with the bits at `to` left as they are, if the value has nothing to become. */
bool vnv_value_convert(const vnv_old_image *image, const vnv_field *old, uint32_t from,
                       const vnv_field *current, uint32_t to, vnv_change change);

#endif
