"""Building and running C for the tests."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

from filelock import FileLock

ROOT = Path(__file__).resolve().parent.parent
RUNTIME = ROOT / "runtime"
VNVGEN = Path(sys.executable).parent / "vnvgen"
HARNESS = [ROOT / f"tests/harness/{name}.c" for name in ("expect", "faulty_device", "invariants")]

WARNINGS = ("-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror")
UBSAN = ("-O1", "-g", "-fsanitize=undefined", "-fno-sanitize-recover=all")
# Under AddressSanitizer no hit is inlined, so the inline path needs a build without it.
ASAN = (*UBSAN, "-fsanitize=address")
FAST = ("-O2", "-g")
# For every build of the runtime, but for those that are measured.
ASSERTIONS = "-DVNV_ASSERTIONS"


def call(*command, timeout=600, **options):
    """Runs a command and returns its result, whatever the exit code."""
    return subprocess.run(
        [str(word) for word in command],
        capture_output=True,
        text=True,
        errors="replace",
        timeout=timeout,
        **options,
    )


def run(*command, **options):
    """Runs a command that must succeed, and returns what it printed."""
    done = call(*command, **options)
    words = " ".join(str(word) for word in command)
    assert done.returncode == 0, f"{words}\nexit {done.returncode}\n{done.stdout}{done.stderr}"
    return done.stdout


def runtime_library(flags=ASAN, cc="gcc"):
    """The portable core as a static library, built once for each set of sources and flags."""
    flags = (*flags, ASSERTIONS)
    digest = hashlib.sha256(repr((cc, flags)).encode())
    for path in sorted([*RUNTIME.glob("src/**/*.[ch]"), *RUNTIME.glob("include/**/*.h")]):
        digest.update(path.read_bytes())
    folder = ROOT / "build/runtime" / digest.hexdigest()[:16]
    folder.mkdir(parents=True, exist_ok=True)
    library = folder / "libvnv.a"
    with FileLock(folder / "lock"):
        if not library.exists():
            sources = sorted(RUNTIME.glob("src/*.c"))
            run(cc, "-std=c11", *flags, f"-I{RUNTIME}/include", "-c", *sources, cwd=folder)
            run("ar", "rcs", "partial.a", *sorted(folder.glob("*.o")), cwd=folder)
            (folder / "partial.a").rename(library)
    return library


def build(output, *arguments, flags=ASAN, cc="gcc", rewrite=False):
    """Compiles sources (and further flags) and links them with the runtime."""
    launcher = (VNVGEN, "cc") if rewrite else ()
    # ./dev coverage adds its counters here. ThreadSanitizer would report them as races.
    if not any("thread" in str(flag) for flag in flags):
        flags = (*flags, *os.environ.get("VNV_TEST_CFLAGS", "").split())
    includes = (f"-I{RUNTIME}/include", f"-I{ROOT}/tests/harness")
    library = runtime_library(flags, cc)
    run(*launcher, cc, *flags, *includes, *arguments, library, "-o", output)
    return output
