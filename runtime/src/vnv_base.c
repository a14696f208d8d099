/* Checksums, errors and assertions, which every other part uses. */
#include "base/crc.c"
#include "base/failure.c"
