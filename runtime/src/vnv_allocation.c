/* Allocation: blocks in the store, and the table that leads from a handle to its block. */
#include "allocation/blocks.c"
#include "allocation/free_space.c"
#include "allocation/journal.c"
#include "allocation/table.c"
#include "allocation/transfer.c"
