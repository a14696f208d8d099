/* The image as it was before a migration: its objects, and its schema beside this build's own.
 * A stored schema with the right CRC may still say anything, so every read of it is bounded. */
#ifndef VNV_MIGRATION_FORMER_H
#define VNV_MIGRATION_FORMER_H

#include "../objects/node.h"

typedef struct vnv_former {
    vnv_heap *heap;
    uint32_t block;
    uint32_t description; /* this and the next three count from the start of the block */
    uint32_t names;
    uint32_t bit_table;
    uint32_t handles;
    vnv_run types;
    vnv_run roots;
    uint8_t *copy; /* the start of the description, as far as RAM holds it */
    size_t copied;
    bool rehearses; /* values are converted to see what fails, but not written */
} vnv_former;

typedef enum vnv_side { VNV_FORMER, VNV_OWN } vnv_side;

/* A node with its place worked out. A bit-field has the offset and size of the bytes that it
 * touches. An anonymous record has the name and the offset of its first member. */
typedef struct vnv_field {
    vnv_node node;
    uint8_t low_bit;
    uint8_t bits; /* 0 unless it is a bit-field */
} vnv_field;

/* Finds and checks the stored schema. */
void vnv_former_open(vnv_former *former, vnv_heap *heap);

/* Spares the device the reading of as much of the description as fits in `room`. */
void vnv_former_keep_copy(vnv_former *former, uint8_t *copy, size_t room);

/* A word of the stored schema. It can be read even once its block is freed and used again. */
uint32_t vnv_former_word(const vnv_former *former, uint32_t offset);

/* Whether the same holds for objects. It does not if a log had to be replayed over them. */
static inline bool vnv_former_keeps_objects(const vnv_former *former)
{
    return !former->heap->log.size;
}

/* Bytes of an object as it was before the migration. */
void vnv_former_read(const vnv_former *former, uint32_t address, void *dst, size_t size);

/* Writes nothing in a rehearsal. */
void vnv_former_copy(const vnv_former *former, uint32_t to, uint32_t from, uint32_t size);

void vnv_former_field(const vnv_former *former, vnv_side side, unsigned index, vnv_field *field);

/* The byte at this offset into the names. */
uint8_t vnv_former_letter(const vnv_former *former, vnv_side side, uint32_t name);

/* A space leads on to a former name, and a zero ends the last. */
static inline bool vnv_is_in_name(uint8_t letter)
{
    return letter > ' ';
}

#endif
