/* Relocation: making stored pointers follow their targets through a migration. */
#include "relocation/destination.c"
#include "relocation/holders.c"
#include "relocation/offsets.c"
#include "relocation/plan.c"
#include "relocation/relocate.c"
