"""The habits of other people's code, whose data gets into a heap by compiler flags alone."""

from pathlib import Path

import pytest
from support import ASAN, FAST, RUNTIME, UBSAN, VNVGEN, call, run, runtime_library

FOLDER = Path(__file__).parent / "real_code"
INTO_THE_ARENA = [f"-D{name}=pool_{name}" for name in ("malloc", "calloc", "realloc", "free")]
STRICT = ("-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Wcast-qual", "-Werror")
CORTEX_M4 = ("arm-none-eabi-gcc", "-Os", "-mcpu=cortex-m4", "-mthumb")
long = pytest.mark.long


def check_against_plain_c(folder, source, compiler, flags, runtime_flags=UBSAN):
    run(compiler, *flags, source, "-lm", "-o", folder / "plain")
    compiled = call(
        VNVGEN, "cc", "--far", compiler, *flags, *INTO_THE_ARENA, "-c", source, "-o", folder / "a.o"
    )
    assert (compiled.returncode, compiled.stderr) == (0, "")
    run(VNVGEN, "generate", FOLDER / "store.h", "-o", folder)
    includes = [f"-I{each}" for each in (folder, FOLDER, RUNTIME / "include")]
    heap = (FOLDER / "boot.c", folder / "store_vnv.c", RUNTIME / "drivers/ram.c")
    objects = (folder / "a.o", runtime_library(runtime_flags))
    run("gcc", *runtime_flags, *includes, *heap, *objects, "-lm", "-o", folder / "far")
    assert run(folder / "far") == run(folder / "plain")


@pytest.mark.parametrize(
    ("compiler", "flags", "runtime_flags"),
    [
        pytest.param("gcc", ["-Os"], UBSAN, id="small", marks=long),
        pytest.param("gcc", FAST, UBSAN, id="fast"),
        pytest.param("gcc", ASAN, ASAN, id="asan", marks=long),
        pytest.param(
            "gcc", ["-O2", "-std=gnu2x", "-D_FORTIFY_SOURCE=2"], UBSAN, id="c23", marks=long
        ),
        pytest.param("clang", ["-O2"], UBSAN, id="clang", marks=long),
    ],
)
def test_habits(tmp_path, compiler, flags, runtime_flags):
    flags = (*flags, *STRICT, "-isystem", FOLDER / "system")
    check_against_plain_c(tmp_path, FOLDER / "habits.c", compiler, flags, runtime_flags)


@pytest.mark.parametrize("compiler", ["gcc", pytest.param("clang", marks=long)])
def test_c_without_prototypes(tmp_path, compiler):
    flags = ("-O2", "-std=c89", "-pedantic-errors")
    check_against_plain_c(tmp_path, FOLDER / "old_style.c", compiler, flags)


def test_an_atomic_elsewhere_in_the_file_costs_no_code(tmp_path):
    code = "struct s { int a, b; }; int sum(struct s *p) { return p->a++ + p->b; }\n"

    def assembly(text):
        (tmp_path / "a.c").write_text(text)
        return run(VNVGEN, "cc", "--far", *CORTEX_M4, "-S", "-o", "-", tmp_path / "a.c")

    assert assembly("extern _Atomic int users;\n" + code) == assembly(code)
