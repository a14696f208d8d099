/* The store: bytes on the device that go back to the last checkpoint after a power loss. */
#include "store/device.c"
#include "store/fram.c"
#include "store/label.c"
#include "store/map.c"
#include "store/record.c"
#include "store/store.c"
