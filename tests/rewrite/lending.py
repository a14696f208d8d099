"""Builds programs over a schema made for tests of lent addresses: arrays of bytes and of structs,
and a member that is larger than the dirty limit."""

from support import ASAN, RUNTIME, UBSAN, VNVGEN, build, call, run

TYPES = """
#include <stdint.h>
typedef struct { int32_t x, y; } waypoint;
typedef enum { SLOW, FAST } pace;
"""
MEMBERS = "uint32_t first; uint8_t before[5], big[2000], after[7]; waypoint route[200];"
SMALL = "uint8_t before[5], after[7];"  # in so small an object, dirty ranges are exact
SCHEMA = f"""{TYPES}
#include <vnv/annotate.h>
typedef struct VNV_OBJECT store {{ {MEMBERS} }} store;
VNV_ROOT(store, state);
typedef struct VNV_OBJECT memo {{ {SMALL} }} memo;
VNV_ROOT(memo, small);
VNV_ARRAY(uint8_t, bytes, 1000);
VNV_ARRAY(char, text, 1000);
VNV_ARRAY(uint64_t, words, 100);
VNV_ARRAY(waypoint, plan, 100);
VNV_QUEUE(uint8_t, inbox);
"""
PLAIN = f"""{TYPES}
#include <stddef.h>
typedef struct store {{ {MEMBERS} }} store;
static store root, *state = &root;
static struct {{ {SMALL} }} memo, *small = &memo;
static uint8_t bytes[1000];
static uint64_t words[100];
static waypoint plan[100];
#define bytes_read(first, to, count) memcpy(to, &bytes[first], count)
#define start() ((void)0)
#define restart() ((void)0)
"""
ON_THE_HEAP = """
#include "app_vnv.h"
#include <stdio.h>
#include <unistd.h>
#include <vnv/ram.h>
static void on_fault(vnv_heap *heap, vnv_status status)
{
    (void)heap;
    printf("fault: %s\\n", vnv_strerror(status));
    fflush(stdout);
    _exit(0);
}
static inline void start(void)
{
    static uint8_t device[65536], cache[4608];
    const vnv_storage storage = vnv_ram_storage(device, sizeof device);
    const vnv_config config = {.storage = &storage, .cache = cache, .cache_size = sizeof cache,
                               .dirty_limit = 256, .on_fault = on_fault};
    if (app_open(&config))
        _exit(2);
}
/* Afterwards only what was marked dirty is left. */
static inline void restart(void)
{
    if (vnv_close(&app_heap))
        _exit(2);
    start();
}
"""


class LendingBuilder:
    def __init__(self, folder):
        self.folder = folder
        (folder / "app.h").write_text(SCHEMA)
        run(VNVGEN, "generate", folder / "app.h", "-o", folder)
        self.includes = (f"-I{folder}", f"-I{RUNTIME}/include")

    def compile(self, folder, source, *flags, own=(), cc="gcc"):
        (folder / "a.c").write_text(source)
        return call(VNVGEN, "cc", *own, cc, *self.includes, *flags, "-c", "a.c", cwd=folder)

    def on_the_heap(self, folder, source, *more, before="", flags=UBSAN):
        (folder / "heap.c").write_text(before + ON_THE_HEAP + source)
        sources = (folder / "heap.c", self.folder / "app_vnv.c", RUNTIME / "drivers/ram.c", *more)
        return build(folder / "heap", *self.includes, *sources, flags=flags, rewrite=True)

    def under_asan(self, folder, source, *more):
        return self.on_the_heap(folder, source, *more, flags=ASAN)

    def as_plain_c(self, folder, source, *more, before=""):
        (folder / "plain.c").write_text(before + PLAIN + source)
        run("gcc", "-w", folder / "plain.c", *more, "-o", folder / "plain")
        return folder / "plain"
