/* A walk through an old type and its match side by side, to compare them or to convert a value.
 *
 * There is no recursion: a level stands for each struct, union or array on the way down. Whatever
 * is stored, no current node is visited more often than a value has it, so every walk ends. The
 * cache is the walk's scratch. The levels grow down from its end, and may push the copy out:
 *
 *     | the match of each old type | a copy of the old description ...   <- levels |
 */
#ifndef VNV_MIGRATION_WALK_H
#define VNV_MIGRATION_WALK_H

#include "matching.h"

/* In walk->types: added to the match, or in its place. */
#define VNV_TYPE_CHANGED 0x8000U
#define VNV_TYPE_GONE 0x7FFU

/* A compound, an array or a single value on the way down. */
typedef struct vnv_level {
    uint32_t from; /* the address of the old value */
    uint32_t to;   /* and of the new one */
    uint32_t next; /* member or element */
    uint16_t old;  /* the index of its node, in each schema */
    uint16_t current;
    bool changed; /* its bytes cannot be copied as they are */
} vnv_level;

typedef struct vnv_walk {
    vnv_old_image image;
    const vnv_config *config;
    const struct vnv_extension_ *extension; /* or NULL */
    uint16_t *types;                        /* for each old type, its match */
    vnv_level *end;                         /* of the levels */
    vnv_level *level;                       /* the innermost; `end` between walks */
    vnv_level *in_union;                    /* the outermost union among the levels, or NULL */
    vnv_field old, current;                 /* of the innermost level */
    uint32_t from_end; /* of the old value, which gives the length of a flexible member */
    uint32_t elements; /* that the flexible member or the queue's segment had */
    bool is_compared;  /* the schemas have been compared, and this is a walk over values */
    bool writes;       /* values are being converted, and not only their types compared */
    bool has_lost;
    bool has_lost_union;
    bool has_enums; /* the only values that can be lost without the schemas showing it */
} vnv_walk;

/* Opens the old schema and shares out the cache. walk->types is the caller's to fill. */
void vnv_walk_begin(vnv_walk *walk, vnv_heap *heap, const vnv_config *config);

/* VNV_TYPE_GONE if it has no match. */
unsigned vnv_walk_match_of_type(const vnv_walk *walk, uint32_t type);

/* Reports a loss at the innermost level; or, unless `old` is VNV_NO_MATCH, of that node
 * in it. */
void vnv_walk_lose(vnv_walk *walk, unsigned old);

/* Adds a level for two nodes, and loads them. Their offsets are added to `from` and `to`. */
void vnv_walk_descend(vnv_walk *walk, unsigned old, unsigned current, uint32_t from, uint32_t to);

/* Fills in walk->old and walk->current. */
void vnv_walk_load(vnv_walk *walk, unsigned old, unsigned current);

/* A value is carried over only within its family. Signed and unsigned integers are one. */
static inline unsigned vnv_family_of(const vnv_field *field)
{
    return field->node.kind == VNV_NODE_SIGNED_ ? VNV_NODE_UNSIGNED_ : field->node.kind;
}

/* True if the types differ. Unless `to` is 0, converts the value between `from` and `from_end`
 * into the one at `to`, which holds its defaults. Levels that are there already stay. */
bool vnv_walk_type(vnv_walk *walk, unsigned old, unsigned current, uint32_t from, uint32_t to);

#endif
