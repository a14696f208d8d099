/* Persist: making a checkpoint, at any moment that an interrupt asks for one. */
#include "persist/checkpoint.c"
#include "persist/commit.c"
#include "persist/gate.c"
#include "persist/log.c"
