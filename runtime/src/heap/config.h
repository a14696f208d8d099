/* From the program's vnv_config to the heap's own members. */
#ifndef VNV_HEAP_CONFIG_H
#define VNV_HEAP_CONFIG_H

#include <vnv/vnv.h>

/* The least that lines and the journal get of the dirty limit. */
#define VNV_MIN_DIRTY_ROOM (VNV_MIN_DIRTY_LIMIT - VNV_CHECKPOINT_OVERHEAD)

/* Whether the required members are there. */
bool vnv_config_is_complete(const vnv_config *config);

/* Sets up a zeroed heap, without using the device. Fails if the configuration breaks a limit. */
void vnv_configure(vnv_heap *heap, const vnv_schema *schema, const vnv_config *config);

/* What the log must have room for beside the dirty lines and the journal. */
uint32_t vnv_config_log_extra(const vnv_config *config);

#endif
