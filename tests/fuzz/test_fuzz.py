"""No stored bytes make the runtime crash, hang, or write to an image that it refuses."""

import re
import subprocess
from pathlib import Path

import pytest
from support import ASAN, ASSERTIONS, ROOT, RUNTIME, VNVGEN, call, run

HERE = Path(__file__).parent
SOURCES = [
    HERE / "damaged_images.c",
    ROOT / "tests/harness/expect.c",
    ROOT / "tests/harness/faulty_device.c",
    # damaged_images.c has a CRC of its own, which every image passes.
    *(
        source
        for source in sorted(RUNTIME.glob("src/*/*.c"))
        if source.name != "crc.c" and source.parent.name != "library"
    ),
]


def compile_target(folder, name, cc, *flags):
    defines = [flag for flag in flags if flag.startswith("-D")]
    generated = folder / f"{name}_generated"
    run(VNVGEN, "generate", HERE / "parts.h", "-o", generated, "--", *defines)
    includes = [f"-I{path}" for path in (generated, RUNTIME / "include", ROOT / "tests/harness")]
    run(cc, ASSERTIONS, *flags, *includes, *SOURCES, generated / "parts_vnv.c", "-o", folder / name)
    return folder / name


@pytest.fixture(scope="module")
def fuzzer(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fuzz")
    earlier = compile_target(folder, "earlier", "gcc", "-DEARLIER")
    (folder / "earlier.img").write_bytes(subprocess.check_output([earlier]))
    return compile_target(
        folder, "fuzzer", "clang", *ASAN, "-fsanitize=fuzzer", "-fno-sanitize-coverage=trace-cmp"
    )


def fuzz(fuzzer, *options):
    """A failure prints the file that replays it: pass that to the fuzzer, in its folder."""
    options = (*options, "-max_len=120", "-len_control=0", "-timeout=60", "-print_funcs=0")
    done = call(fuzzer, *options, cwd=fuzzer.parent, timeout=1500)
    assert done.returncode == 0, f"{fuzzer}\n{done.stderr[-6000:]}"
    print(done.stderr.splitlines()[-1])
    assert int(re.findall(r"cov: (\d+)", done.stderr)[-1]) > 1000


@pytest.mark.long
def test_a_short_run_finds_nothing(fuzzer):
    fuzz(fuzzer, "-seed=1", "-runs=1200")


@pytest.mark.long
def test_twenty_minutes_find_nothing(fuzzer):
    fuzz(fuzzer, "-seed=2", "-max_total_time=1200")
