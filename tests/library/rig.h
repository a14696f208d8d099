/* Places that exist twice: in a heap or in RAM for the far version of a function, and in a model
 * for the real one. */
#ifndef RIG_H
#define RIG_H

#define _GNU_SOURCE
#include "expect.h"
#include "regions_vnv.h"
#include <errno.h>
#include <inttypes.h>
#include <setjmp.h>
#include <strings.h>
#include <time.h>
#include <vnv/internal/far_access.h>

/* As the rewriter declares it. */
#define FAR(name)                                                                                  \
    (__extension__({                                                                               \
        extern __typeof__(name) vnv_far_##name##_;                                                 \
        vnv_far_##name##_;                                                                         \
    }))

enum { IN_BYTES, IN_TRIPLES, IN_RAM, REGIONS };

typedef struct place {
    char *it;
    char *model;
} place;

/* Opens an empty heap. The seed chooses its cache, of at least this size. */
void begin(uint32_t seed, size_t least_cache);
void finish(void);

uint32_t below(uint32_t limit);

/* Mostly short, and at most `most`. */
size_t some_size(size_t most);

/* Checks that every place is like its model, and lets them be given out again. */
void settle(void);

/* Random bytes that overlap no other place. They are often the last of their region. */
place room_in(unsigned region, size_t size, size_t align);
place room(size_t size);
place room_for(const void *from, size_t size);
place text_of(const char *text);
place random_text(size_t length, const char *letters);
place pointer_to(place target);

void set_bytes(place to, const void *from, size_t size);

/* The pointer that stands for one into the model; NULL for NULL. */
void *like(const void *in_model);

/* Compares a pointer that each function has stored, and makes the two places alike. */
void expect_like_pointers(place pointer);

/* After a fault, the heap is opened again. */
extern jmp_buf *fault_exit;
void expect_fault(vnv_status expected, const char *statement);

#define EXPECT_FAULT(status, statement)                                                            \
    do {                                                                                           \
        jmp_buf exit_;                                                                             \
        fault_exit = &exit_;                                                                       \
        if (!setjmp(exit_))                                                                        \
            (void)(statement);                                                                     \
        expect_fault(status, #statement);                                                          \
    } while (0)

void sweep_bytes(uint32_t seed);
void sweep_strings(uint32_t seed);
void sweep_overruns(uint32_t seed);
void sweep_sorting(uint32_t seed);
void sweep_sort_checkpoints(uint32_t seed);
void sweep_numbers(uint32_t seed);
void sweep_printing(uint32_t seed);
void sweep_scanning(uint32_t seed);
void sweep_streams(uint32_t seed);

/* For sweep_sort_checkpoints(): called before each write to the device. */
extern void (*before_write)(void);

/* Closes the heap, and opens what this copy of the device holds. */
void copy_device(void *copy);
void reopen_from(const void *copy);

#define DEVICE_SIZE 65536

#endif
