/* The heap of the programs that stand for other people's code. */
#include <vnv/annotate.h>

VNV_ARENA(pool, 30000);
