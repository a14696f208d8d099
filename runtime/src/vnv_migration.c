/* Migration: converting stored objects to the types of new firmware. */
#include "migration/floats.c"
#include "migration/matching.c"
#include "migration/migrate.c"
#include "migration/moves.c"
#include "migration/old_image.c"
#include "migration/values.c"
#include "migration/walk.c"
