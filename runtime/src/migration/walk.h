/* A walk through a stored type and its heir side by side, to compare them or to convert a value.
 *
 * It visits no own node more often than a value has it, whatever is stored. The cache is its
 * scratch: the map of types, a copy of the stored description, and the levels, which grow down
 * from the end and push the copy out. */
#ifndef VNV_MIGRATION_WALK_H
#define VNV_MIGRATION_WALK_H

#include "heirs.h"

/* In the map of types, beside the heir's number. */
#define VNV_TYPE_CHANGED 0x8000U
#define VNV_TYPE_GONE 0x7FFU

/* A record, an array or a single value on the way down. */
typedef struct vnv_level {
    uint32_t from;
    uint32_t to;
    uint32_t next; /* member or element */
    uint16_t old;
    uint16_t own;
    bool changed; /* its bytes cannot be copied as they are */
} vnv_level;

typedef struct vnv_walk {
    vnv_former former;
    const vnv_config *config;
    uint16_t *types;     /* for each stored type, its heir */
    vnv_level *end;      /* of the levels */
    vnv_level *level;    /* the innermost; `end` between walks */
    vnv_level *in_union; /* the outermost union among the levels, or NULL */
    vnv_field old, own;  /* of the innermost level */
    uint32_t from_end;
    uint32_t elements; /* that the flexible member or the queue's segment had */
    bool is_surveyed;  /* what the schemas show is known by now */
    bool writes;
    bool has_lost;
    bool has_lost_union;
    bool has_enums; /* the only values that can be lost without the schemas showing it */
} vnv_walk;

/* Opens the former schema and shares out the cache. The map of types is the caller's to fill. */
void vnv_walk_begin(vnv_walk *walk, vnv_heap *heap, const vnv_config *config);

/* VNV_TYPE_GONE if it has no heir. */
unsigned vnv_walk_heir_of_type(const vnv_walk *walk, uint32_t type);

/* Reports a loss at the innermost level; or, unless `stored` is VNV_NO_HEIR, of that node in it. */
void vnv_walk_lose(vnv_walk *walk, unsigned stored);

/* True if the types differ. Unless `to` is 0, converts the value between `from` and `from_end`
 * into the one at `to`, which holds its defaults. */
bool vnv_walk_type(vnv_walk *walk, unsigned old, unsigned own, uint32_t from, uint32_t to);

#endif
