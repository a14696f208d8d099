/* One device and one heap, on which builds with different schemas are started in turn. Each build
 * is a shared object that firmware.py writes. */
#ifndef RIG_H
#define RIG_H

#include "faulty_device.h"

typedef struct firmware {
    const vnv_schema *schema;
    /* For each type: passes every member of one value, as plain C names it, to the three below. */
    void (*const *visit)(void *value, size_t length);
    /* And gives the address of every value in it. Empty in a schema without variables or arenas. */
    void (*const *locate)(void *value, size_t length);
} firmware;

extern bool is_filling;
uint64_t take_number(void);
void give_number(uint64_t number);

extern const firmware *running;
extern faulty_device device;
extern vnv_heap heap;
extern vnv_config config;

/* Reads a path, and loads that build. */
const firmware *take_firmware(void);

/* The commands of sweeps.c. The sweeps start from the image on the device, and give counts. */
void edit_schema(void);
void cut_migration(void);
void cut_upgrades(void);
void fail_migration(void);
void forge_schemas(void);
void cut_collection(void);
void fail_collection(void);
void interrupt_collection(void);
void damage_heaps(void);

/* The commands of far.c. */
void places(void);
void root_address(void);
void object_address(void);
void reach(void);
void edit_ranges(void);
void peek(void);
void poke(void);
void allocate(void);
void release(void);

#endif
