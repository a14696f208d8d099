"""Far stores, spans, loans, the C library and arenas under power cuts, interrupts and errors.

The program is power/script.c. Compiled as plain C, it also says what a checkpoint may show.
"""

import platform
from functools import cache
from pathlib import Path

import pytest
from support import FAST, HARNESS, ROOT, RUNTIME, VNVGEN, WARNINGS, build, run

FOLDER = Path(__file__).parent / "power"
MACHINE = ROOT / "tests/resume/host"
TSAN = ("-O1", "-g", "-fsanitize=thread")
SMALL = ("-Os", "-g")

NEAR = [*(FOLDER / f"{name}.c" for name in ("near", "oracle", "stepping")), *HARNESS]
NEAR.append(ROOT / "tests/harness/arena_layout.c")
EXTRAS = {
    "restart": [],
    "resume": [MACHINE / "machine.c", f"-I{MACHINE}", f"-Wl,-T,{FOLDER}/firmware.ld"],
    "threads": [*RUNTIME.glob("ports/posix/*.c"), RUNTIME / "drivers/ram.c", "-pthread"],
}

needs_trap_flag = pytest.mark.skipif(
    (platform.system(), platform.machine()) != ("Linux", "x86_64"), reason="uses the trap flag"
)


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    @cache
    def shared_objects(flags):
        folder = tmp_path_factory.mktemp("power")
        run(VNVGEN, "generate", FOLDER / "app.h", "-o", folder)
        includes = (folder, FOLDER, RUNTIME / "include", ROOT / "tests/harness")
        # The script looks at the same bytes through many types. Resume mode copies the stack, to
        # which the checked longjmp objects.
        options = (*WARNINGS, "-fno-strict-aliasing", "-U_FORTIFY_SOURCE", "-D_GNU_SOURCE")
        options += tuple(f"-I{path}" for path in includes)
        compile_ = ("gcc", *flags, *options, "-c")
        run(VNVGEN, "cc", "--far", *compile_, FOLDER / "script.c", FOLDER / "areas.c", cwd=folder)
        run(*compile_, "-DPLAIN", FOLDER / "script.c", "-o", folder / "plain.o")
        run(*compile_, *NEAR, folder / "app_vnv.c", cwd=folder)
        return folder, (*options, *folder.glob("*.o"))

    @cache
    def linked(name, flags=FAST):
        folder, arguments = shared_objects(flags)
        return build(folder / name, FOLDER / f"{name}.c", *arguments, *EXTRAS[name], flags=flags)

    return linked


@pytest.mark.parametrize(
    ("mode", "kind", "first", "count"),
    [
        ("restart", "every_safe_point", 0, 15),
        pytest.param("restart", "every_instruction", 0, 1, marks=needs_trap_flag),
        ("restart", "every_byte", 0, 2),
        ("restart", "every_error", 0, 3),
        ("resume", "every_safe_point", 0, 15),
        ("resume", "every_byte", 0, 1),
        ("resume", "outages", 0, 15),
    ],
)
def test_each_checkpoint_is_a_moment_of_the_plain_program(program, mode, kind, first, count):
    run(program(mode), kind, first, count)


@pytest.mark.long
@pytest.mark.parametrize("flags", [FAST, SMALL], ids=["inline", "calls"])
@pytest.mark.parametrize(
    ("mode", "kind", "count"),
    [
        ("restart", "every_safe_point", 1500),
        pytest.param("restart", "every_instruction", 30, marks=needs_trap_flag),
        ("restart", "every_byte", 60),
        ("restart", "every_error", 120),
        ("resume", "every_safe_point", 600),
        pytest.param("resume", "every_instruction", 15, marks=needs_trap_flag),
        ("resume", "every_byte", 10),
        ("resume", "outages", 600),
    ],
)
def test_each_checkpoint_is_right_over_many_more_seeds(program, mode, kind, count, flags):
    run(program(mode, flags), kind, 100, count, timeout=3600)


@pytest.mark.parametrize("count", [4, pytest.param(300, marks=pytest.mark.long)])
@pytest.mark.parametrize(
    "flags", [pytest.param(TSAN, marks=pytest.mark.long), FAST], ids=["tsan", "plain"]
)
def test_threads_share_chunks_and_an_arena_while_signals_arrive(program, flags, count):
    judged = run(program("threads", flags), "signals", 0, count).split()
    assert sum(map(int, judged)) > 5 * count
