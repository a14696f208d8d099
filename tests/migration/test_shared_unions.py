"""A migration's time follows the stored bytes, however many members their unions have."""

import pytest
from support import RUNTIME, UBSAN, VNVGEN, build, run

PROGRAM = """
#include "app_vnv.h"
#include <string.h>
#include <sys/resource.h>
#include <vnv/file.h>

int main(int argc, char **argv)
{
    static vnv_file file;
    static uint8_t cache[4096];
    const vnv_config config = {
        .storage = &file.storage, .cache = cache, .cache_size = sizeof cache, .accept_loss = true};
    const struct rlimit seconds = {20, 20};
    setrlimit(RLIMIT_CPU, &seconds);
    if (argc < 3 || vnv_file_open(&file, argv[1], 1 << 18) || app_open(&config))
        return 1;
    for (unsigned i = 0; i < ENTRIES_LENGTH; i++) {
        entry value = entries_get(i);
        uint8_t *named = (uint8_t *)&value.named, *anonymous = (uint8_t *)&value.first;
        if (!strcmp(argv[2], "fill")) {
            value.key = *named = (uint8_t)i;
            *anonymous = (uint8_t)~i;
            entries_set(i, value);
        } else if (!strcmp(argv[2], "kept")) {
            if (value.key != i % 256 || *named != i % 256 || *anonymous != (uint8_t)~i)
                return 2;
        } else if (value.key != i % 256 || *named || *anonymous) {
            return 3;
        }
    }
    return vnv_collect(&app_heap, NULL) || vnv_close(&app_heap);
}
"""


def firmware(folder, key, leaf):
    folder.mkdir()
    levels = "".join(f"typedef union {{ s{n} a, b, c; }} s{n + 1};\n" for n in range(9))
    (folder / "app.h").write_text(
        f"#include <vnv/annotate.h>\ntypedef struct {{ {leaf} a; }} s0;\n{levels}"
        f"typedef struct {{ {key} key; s9 named; union {{ s8 first, second; }}; }} entry;\n"
        "VNV_ARRAY(entry, entries, 5000);\n"
    )
    (folder / "main.c").write_text(PROGRAM)
    run(VNVGEN, "generate", folder / "app.h", "-o", folder)
    sources = (folder / "main.c", folder / "app_vnv.c", RUNTIME / "drivers/file.c")
    return build(folder / "firmware", *sources, flags=UBSAN)


@pytest.mark.parametrize(("leaf", "outcome"), [("uint8_t", "kept"), ("int8_t", "lost")])
def test_many_values_with_deep_unions_migrate_in_time(tmp_path, leaf, outcome):
    run(firmware(tmp_path / "old", "uint8_t", "uint8_t"), tmp_path / "image", "fill")
    run(firmware(tmp_path / "new", "uint32_t", leaf), tmp_path / "image", outcome)
