"""With far pointers and RAM in any mix, each function does what the real C library's does."""

import re
from pathlib import Path

import pytest
from support import ASAN, ROOT, RUNTIME, UBSAN, VNVGEN, build, run

HERE = Path(__file__).parent
SOURCES = sorted(HERE.glob("*.c"))
KINDS = re.findall(r"void sweep_(\w+)", (HERE / "rig.h").read_text())
HEADERS = "".join(path.read_text() for path in RUNTIME.glob("include/vnv/internal/far_library*.h"))
NAMES = sorted(set(re.findall(r"VNV_WANTS_(\w+)_\b", HEADERS)))


def build_sweeps(folder, flags):
    run(VNVGEN, "generate", HERE / "regions.h", "-o", folder)
    others = (folder / "regions_vnv.c", RUNTIME / "drivers/ram.c", ROOT / "tests/harness/expect.c")
    options = (f"-I{folder}", f"-I{HERE}", "-O0", "-fno-builtin", "-Wall", "-Wextra", "-Werror")
    wanted = (f"-DVNV_WANTS_{name}_" for name in NAMES)
    return build(folder / "sweeps", *options, *wanted, *SOURCES, *others, flags=flags)


# Only the build without AddressSanitizer has shortcuts.
@pytest.mark.parametrize("flags", [ASAN, UBSAN], ids=["asan", "ubsan"])
@pytest.mark.parametrize("seeds", [15, pytest.param(1500, marks=pytest.mark.long)])
def test_results_and_memory_are_the_same(tmp_path, flags, seeds):
    program = build_sweeps(tmp_path, flags)
    for kind in KINDS:
        run(program, kind, 1, seeds)
