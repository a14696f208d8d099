/* The image as it was before a migration: its objects, and its old schema beside the current one
 * that this build has. A stored schema with the right CRC may still say anything, so every read of
 * it is bounded. */
#ifndef VNV_MIGRATION_OLD_IMAGE_H
#define VNV_MIGRATION_OLD_IMAGE_H

#include "../objects/node.h"
#include "../store/store.h"

typedef struct vnv_old_image {
    vnv_heap *heap;
    bool rehearses; /* values are converted to see what fails, but not written */
    vnv_node_list types;
    vnv_node_list roots;
    uint32_t block;
    uint32_t size;
    uint32_t description; /* this and the next four count from the start of the block */
    uint32_t names;
    uint32_t bit_table;
    uint32_t range_table; /* the same as `handles` in format 1, which has none */
    uint32_t handles;
    uint8_t *copy; /* the start of the description, as far as RAM holds it */
    size_t copied;
} vnv_old_image;

typedef enum vnv_which_schema { VNV_OLD, VNV_CURRENT } vnv_which_schema;

/* A node with its place worked out. A bit-field has the offset and size of the bytes that it
 * touches. An anonymous compound has the name and the offset of its first member. */
typedef struct vnv_field {
    vnv_node node;
    uint8_t low_bit;
    uint8_t bits; /* 0 unless it is a bit-field */
} vnv_field;

/* Finds and checks the old schema. `image` is zeroed. */
void vnv_old_image_open(vnv_old_image *image, vnv_heap *heap);

/* Copies as much of the old description to RAM as fits in `room`, since it is read over
 * and over. */
void vnv_old_schema_keep_copy(vnv_old_image *image, uint8_t *copy, size_t room);

/* A word of the old schema. It is read from the store's committed view, so the migration can free
 * the schema's block and use the room again. */
uint32_t vnv_old_schema_word(const vnv_old_image *image, uint32_t offset);

/* Old objects are read from the committed view too, so their blocks can also be used again while
 * they are converted. But if the checkpoint has a log, the committed view lacks the changes in it.
 * Then they are read from the working view, where it was replayed, and must keep their blocks until
 * they are converted. */
static inline bool vnv_old_objects_stay_readable(const vnv_old_image *image)
{
    return !image->heap->log.size;
}

static inline vnv_view vnv_view_of_old_objects(const vnv_old_image *image)
{
    return vnv_old_objects_stay_readable(image) ? VNV_COMMITTED : VNV_WORKING;
}

/* Bytes of an object as it was before the migration. */
void vnv_old_object_read(const vnv_old_image *image, uint32_t address, void *dst, size_t size);

/* From an old object to the working view. Writes nothing in a rehearsal. */
void vnv_old_object_copy(const vnv_old_image *image, uint32_t to, uint32_t from, uint32_t size);

/* The node with this index. */
void vnv_field_of(const vnv_old_image *image, vnv_which_schema which, unsigned index,
                  vnv_field *field);

/* The byte at this offset into the names. */
uint8_t vnv_letter_of(const vnv_old_image *image, vnv_which_schema which, uint32_t name);

/* A node has its name and then any earlier ones, with spaces between and a zero byte at the end. */
static inline bool vnv_is_in_name(uint8_t letter)
{
    return letter > ' ';
}

#endif
