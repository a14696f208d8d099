"""The runtime, the drivers and generated code on every compiler and CPU that we name."""

import re
import shutil
from functools import cache
from pathlib import Path

import pytest
from support import ASSERTIONS, HARNESS, ROOT, RUNTIME, VNVGEN, WARNINGS, call, run
from targets import CPUS, clang_for, first_line_from_avr, gcc_for, link_for_rv32, run_on_rv32

HERE = Path(__file__).parent
CORE = sorted(RUNTIME.glob("src/*.c"))
DRIVERS = sorted(set(RUNTIME.glob("drivers/*.c")) - {RUNTIME / "drivers/file.c"})
HOST_ONLY = [RUNTIME / "drivers/file.c", *RUNTIME.glob("ports/posix/*.c")]
INCLUDE = f"-I{RUNTIME}/include"


EVERY_TOOLCHAIN = pytest.mark.parametrize(
    ("name", "compiler"),
    [
        # Many other tests build for Cortex-M4.
        pytest.param(name, compiler, marks=[pytest.mark.long] * (name == "cortex-m4"))
        for name in CPUS
        for compiler in ("gcc", "clang")
    ],
)


def command_for(name, compiler):
    return gcc_for(name) if compiler == "gcc" else clang_for(name)


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("generated")
    run(VNVGEN, "generate", HERE / "app.h", "-o", folder)
    return folder


@pytest.fixture(scope="module")
def objects(tmp_path_factory, generated):
    """Compiles all that is portable, once for each toolchain, with warnings as errors."""

    @cache
    def compile_all(name, compiler, *defines):
        folder = tmp_path_factory.mktemp(f"{name}-{compiler}")
        flags = ("-std=c11", *WARNINGS, "-ffunction-sections", "-fdata-sections", INCLUDE)
        command = (*command_for(name, compiler), *flags, *defines, f"-I{generated}", "-c")
        for part, sources in {
            "core": CORE,
            "drivers": DRIVERS + (HOST_ONLY if name == "host" else []),
            "app": [generated / "app_vnv.c", HERE / "firmware.c"],
        }.items():
            (folder / part).mkdir()
            run(*command, *sources, cwd=folder / part)
        return folder

    return compile_all


def symbols(option, *files):
    listing = run("nm", "--extern-only", "--portability", option, *files)
    return {line.split()[0] for line in listing.splitlines() if not line.endswith(":")}


@EVERY_TOOLCHAIN
def test_no_warnings_and_no_symbols_but_mem_functions_and_helpers(objects, name, compiler):
    folder = objects(name, compiler)
    libgcc = run(*gcc_for(name), "-print-libgcc-file-name").strip()
    helpers = {
        s for s in symbols("--defined-only", libgcc) if not re.search("atomic|sync|emutls", s)
    }
    allowed = helpers | {"memcpy", "memset", "memmove", "memcmp", "_GLOBAL_OFFSET_TABLE_"}
    allowed |= {"__start_vnv_far_functions", "__stop_vnv_far_functions"}  # weak, and the linker's
    # Compilers' own spellings of those four.
    spellings = re.compile(r"__aeabi_mem(cpy|move|set|clr)[48]?|bcmp")

    core = sorted(folder.glob("core/*.o"))
    drivers = [folder / f"drivers/{source.stem}.o" for source in DRIVERS]
    assert "vnv_open" in symbols("--defined-only", *core)
    # On a host, generated code prints a fault before it stops the program.
    with_schema = core if name == "host" else [*core, folder / "app/app_vnv.o"]
    for files in (core, drivers, with_schema):
        needed = symbols("--undefined-only", *files) - symbols("--defined-only", *files)
        assert {symbol for symbol in needed - allowed if not spellings.fullmatch(symbol)} == set()


def test_the_core_and_drivers_need_no_headers_of_a_c_library():
    own_headers = run("gcc", "-print-file-name=include").strip()
    flags = ("-std=c11", "-ffreestanding", "-nostdinc", "-isystem", own_headers, *WARNINGS)
    run("gcc", *flags, INCLUDE, "-fsyntax-only", *CORE, *DRIVERS)


@pytest.mark.parametrize(("compiler", "standard"), [("g++", "c++11"), ("clang++", "c++20")])
def test_cxx_includes_every_header_and_runs(objects, generated, tmp_path, compiler, standard):
    folder = objects("host", "gcc", ASSERTIONS)
    headers = [f"-include{path}" for path in sorted(RUNTIME.glob("include/vnv/*.h"))]
    flags = (f"-std={standard}", *WARNINGS, INCLUDE, f"-I{generated}", *headers)
    run(compiler, *flags, "-xc++", "-c", HERE / "firmware.c", "-o", tmp_path / "cxx.o")
    rest = [*folder.glob("core/*.o"), folder / "drivers/ram.o", folder / "app/app_vnv.o"]
    run("gcc", "-c", HERE / "board_hosted.c", cwd=tmp_path)
    run(compiler, *tmp_path.glob("*.o"), *rest, "-o", tmp_path / "firmware")
    assert run(tmp_path / "firmware") == "0\n"


@pytest.mark.parametrize("step", [-1, 1, 100, 10000])
def test_a_runtime_of_another_version_is_a_compile_error(generated, tmp_path, step):
    header = shutil.copytree(RUNTIME / "include", tmp_path / "include") / "vnv/vnv.h"
    header.write_text(
        re.sub(r"(#define VNV_VERSION) (\d+)", rf"\1 (\2 + {step})", header.read_text())
    )
    for source in (generated / "app_vnv.c", HERE / "firmware.c"):
        done = call("gcc", f"-I{tmp_path}/include", f"-I{generated}", "-fsyntax-only", source)
        assert done.returncode != 0
        assert re.search("error.*another version.*Generate it again", done.stderr)


def core_test_for_rv32(objects, folder, name, *helpers):
    sources = [*(ROOT / f"tests/{path}.c" for path in (f"runtime/{name}", *helpers)), *HARNESS]
    return link_for_rv32(objects("rv32imc", "gcc", ASSERTIONS), folder / name, *sources)


@pytest.mark.parametrize(
    "topic",
    [
        "objects",
        "persisting",
        *(pytest.param(each, marks=pytest.mark.long) for each in ("opening", "containers")),
    ],
)
def test_the_core_promises_on_emulated_rv32(objects, tmp_path, topic):
    program = core_test_for_rv32(objects, tmp_path, topic, "runtime/fixture")
    cases = re.findall(r"TEST_CASE\((\w+)\)", (ROOT / f"tests/runtime/{topic}.c").read_text())
    assert cases
    for case in cases:
        run_on_rv32(program, case)


@pytest.fixture(scope="module")
def rv32_sweeps(objects, tmp_path_factory):
    return core_test_for_rv32(
        objects, tmp_path_factory.mktemp("rv32"), "sweeps", "harness/workload"
    )


@pytest.mark.parametrize(
    ("kind", "first_seed", "count"),
    [
        ("model", 0, 4),
        ("cuts_in_a_row", 0, 3),
        pytest.param("every_error", 0, 2, marks=pytest.mark.long),
        pytest.param("every_byte", 0, 2, marks=pytest.mark.long),
        pytest.param("model", 4, 60, marks=pytest.mark.long),
    ],
)
def test_the_core_sweeps_on_emulated_rv32(rv32_sweeps, kind, first_seed, count):
    run_on_rv32(rv32_sweeps, kind, first_seed, count)


def test_a_failure_on_emulated_rv32_is_noticed(rv32_sweeps):
    with pytest.raises(AssertionError, match=r"\.c:\d+: failed: kind < count"):
        run_on_rv32(rv32_sweeps, "no_such_sweep", 0, 1)


def test_generated_code_on_emulated_rv32(objects, tmp_path):
    folder = objects("rv32imc", "gcc", ASSERTIONS)
    sources = (HERE / "board_hosted.c", *folder.glob("app/*.o"))
    assert run_on_rv32(link_for_rv32(folder, tmp_path / "firmware", *sources)) == "0\n"


@pytest.mark.parametrize("program", ["firmware", "wide_addresses"])
def test_firmware_passes_its_own_checks_on_emulated_avr(objects, tmp_path, program):
    folder = objects("avr", "gcc", ASSERTIONS)
    own = folder.glob("app/*.o") if program == "firmware" else [HERE / "wide_addresses.c"]
    inputs = (HERE / "board_avr.c", *own, *folder.glob("core/*.o"), *folder.glob("drivers/*.o"))
    run(*gcc_for("avr"), INCLUDE, "-Wl,--gc-sections", *inputs, "-o", tmp_path / "program.elf")
    assert first_line_from_avr(tmp_path / "program.elf") == "0\n"
