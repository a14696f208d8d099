/* Checksums, errors and assertions, which every other part uses. */
#include "base/bytes.c"
#include "base/status.c"
