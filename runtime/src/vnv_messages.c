/* The texts of vnv_strerror(). They are a part of their own, so that they share no section with
 * constants that every program needs. On AVR they would then take 2 KB of RAM. */
#include "messages/status.c"
