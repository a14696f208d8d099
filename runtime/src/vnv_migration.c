/* Migration: converting stored objects to the types of new firmware. */
#include "migration/floats.c"
#include "migration/former.c"
#include "migration/heirs.c"
#include "migration/migrate.c"
#include "migration/values.c"
#include "migration/walk.c"
