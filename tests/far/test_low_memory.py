"""A variable in a cache at a low address, as on AVR, where an offset can equal an address."""

import pytest
from support import FAST, RUNTIME, VNVGEN, call, run, runtime_library

SCHEMA = """#include <vnv/annotate.h>
typedef struct table { struct { uint8_t value; } rows[80000]; } table;
VNV_VARIABLE(table, big);
"""
PROGRAM = """#include "app_vnv.h"
#include <sys/mman.h>
#include <vnv/ram.h>
int main(void)
{
    static uint8_t device[512 * 1024];
    vnv_storage storage = vnv_ram_storage(device, sizeof device);
    char *low = mmap((void *)0x10000, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
    if (low != (char *)0x10000)
        return 77;
    for (int shift = 0; shift < 128; shift += 8) {
        vnv_config config = {.storage = &storage, .cache = low + shift, .cache_size = 1024};
        if (app_format(&config) != VNV_OK)
            return 2;
        for (int row = 0x10000; row < 0x10000 + 1200; row += 64) {
            big.rows[row].value++;
            if (vnv_close(&app_heap) != VNV_OK || app_open(&config) != VNV_OK)
                return 1;
        }
    }
    return 0;
}
"""


@pytest.mark.long
def test_the_pin_of_a_variable_ends_wherever_the_cache_lies(tmp_path):
    (tmp_path / "app.h").write_text(SCHEMA)
    (tmp_path / "main.c").write_text(PROGRAM)
    run(VNVGEN, "generate", "app.h", "-o", ".", cwd=tmp_path)
    sources = ("main.c", "app_vnv.c", RUNTIME / "drivers/ram.c", runtime_library(FAST))
    run(VNVGEN, "cc", "gcc", f"-I{RUNTIME}/include", *sources, "-o", "app", cwd=tmp_path)
    status = call(tmp_path / "app").returncode
    if status == 77:
        pytest.skip("this system maps nothing so low")
    assert status == 0
