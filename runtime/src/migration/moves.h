/* Moves: a root object that becomes the variable of the same name.
 *
 * The object keeps its table entry, and changes its type. A handle could not follow it there, so a
 * root moves only if the current schema has no handle of its type. These four functions are the
 * extension of a schema that has nothing but variables of format 2. */
#ifndef VNV_MIGRATION_MOVES_H
#define VNV_MIGRATION_MOVES_H

#include "extension.h"

bool vnv_moves_excuse(const vnv_walk *walk, unsigned old);
bool vnv_moves_advance(vnv_walk *walk, vnv_level *level);
void vnv_moves_finish(vnv_walk *walk, uint32_t handles);

/* `begin` is these two. The second writes in a conversion. */
void vnv_moves_compare(vnv_walk *walk);
void vnv_moves_carry(vnv_walk *walk, vnv_stage_ stage);

/* Whether the level, whose nodes are loaded, is that of a root's object and its variable. */
bool vnv_is_move(const vnv_walk *walk, const vnv_level *level);

/* The current root that the object with this ID and old info moves to, or VNV_NO_MATCH. */
unsigned vnv_move_of_object(const vnv_walk *walk, uint32_t id, uint32_t info);

#endif
