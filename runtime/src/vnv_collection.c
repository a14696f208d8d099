/* Collection: deleting the objects that no root reaches. */
#include "collection/collect.c"
#include "collection/references.c"
