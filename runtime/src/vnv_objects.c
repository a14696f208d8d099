/* Objects: making, deleting, reading and writing them, and the schema that gives their types. */
#include "objects/access.c"
#include "objects/node.c"
#include "objects/objects.c"
#include "objects/residency.c"
#include "objects/schema.c"
