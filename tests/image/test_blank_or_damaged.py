"""vnvgen inspect tells a damaged heap from blank and foreign storage just as the runtime does."""

import random
from collections import Counter

from support import RUNTIME, UBSAN, WARNINGS, build, call
from vnvgen.image.findings import Unreadable
from vnvgen.image.store import Store

INTENT = b"\xf3format\x8c"

# Exits with the status of opening the image. Its schema is not the image's, so a sound heap passes
# every other check and then gives VNV_ERR_SCHEMA.
OPENER = """
#include <stdio.h>
#include <vnv/ram.h>
static uint8_t bytes[1 << 16], cache[512];
static vnv_heap heap;
int main(int argc, char **argv)
{
    const size_t size = fread(bytes, 1, sizeof bytes, fopen(argv[argc - 1], "rb"));
    const vnv_storage storage = vnv_ram_storage(bytes, (uint32_t)size);
    const vnv_type type = {.size = 1};
    const vnv_config config = {
        .storage = &storage, .cache = cache, .cache_size = sizeof cache, .never_format = true};
    return (int)vnv_open(&heap, &(vnv_schema){.types = &type, .type_count = 1}, &config);
}
"""
STATUSES = {18: "foreign", 19: "damaged", 21: "heap", 24: "blank"}


def as_inspected(device):
    try:
        Store(device)
    except Unreadable as error:
        if "is blank" in str(error) or "being formatted" in str(error):
            return "blank"
        return "foreign" if "not a vnv image" in str(error) else "damaged"
    return "heap"


def with_damaged_label(image, rng):
    fill = bytes([rng.choice((0, 0xFF))])
    device = bytearray(rng.choice((image, image, fill * len(image))))
    size = rng.choice((len(image), len(image), 4096, len(image) - 2048, 3 * len(image)))
    device = device[:size].ljust(size, fill)
    length = rng.choice((1, 4, 16, 32, 33, 73, 200))
    match rng.randrange(4):
        case 0:
            device[rng.randrange(32)] ^= 1 << rng.randrange(8)
        case 1:
            device[:length] = rng.choice((fill * length, rng.randbytes(length)))
        case 2:
            written = (INTENT[: rng.randrange(9)] + rng.randbytes(rng.randrange(3)))[:8]
            device[21 : 21 + len(written)] = written
        case 3:
            device = fill * length + device
    return bytes(device)


def test_inspect_and_the_runtime_classify_storage_alike(zoo_image, tmp_path):
    (tmp_path / "opener.c").write_text(OPENER)
    sources = (tmp_path / "opener.c", RUNTIME / "drivers/ram.c")
    opener = build(tmp_path / "opener", *sources, *WARNINGS, flags=UBSAN)
    seen = Counter()
    for seed in range(200):
        device = with_damaged_label(zoo_image.read_bytes(), random.Random(seed))
        (tmp_path / "dump").write_bytes(device)
        verdict = STATUSES[call(opener, tmp_path / "dump").returncode]
        assert as_inspected(device) == verdict, f"seed {seed}"
        seen[verdict] += 1
    assert len(seen) == 4, seen
