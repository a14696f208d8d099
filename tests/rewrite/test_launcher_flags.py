"""Each flag does behind `vnvgen cc` what it does with the bare compiler and plain C."""

import os
import shutil

import pytest
from support import RUNTIME, VNVGEN, call, run
from vnvgen.cparse.command import Command

SCHEMA = """#pragma once
#include <vnv/annotate.h>
typedef struct VNV_OBJECT unit { uint8_t level; } unit;
VNV_ROOT(unit, state);
"""
ARROW, ACCESSOR = "state->level", "unit_get_level(state)"
ONE_FILE = "-c src/use.c -o out/x.o"
# So that the launcher compiles the file as plain C too.
WARNS = "#warning mind this"


@pytest.fixture(scope="module")
def includes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("schema")
    (folder / "app.h").write_text(SCHEMA)
    run(VNVGEN, "generate", folder / "app.h", "-o", folder)
    return f"-I{folder}", f"-I{RUNTIME}/include"


class Trial:
    """One command in a fresh folder: how it ended, and the files that it left."""

    def __init__(self, folder, words, access, code):
        shutil.rmtree(folder, ignore_errors=True)
        for name in ("src", "out"):
            (folder / name).mkdir(parents=True)
        source = f'#include "app_vnv.h"\n{code}\nint level(void) {{ return {access}; }}\n'
        (folder / "src/use.c").write_text(source, encoding="latin-1")
        (folder / "board.h").write_text("#define BOARD 1\n")
        (folder / "start.S").touch()
        self.done = call(*words, cwd=folder, env={**os.environ, "LC_ALL": "C"})
        paths = filter(os.path.isfile, folder.rglob("*"))
        self.files = {str(path.relative_to(folder)): path.read_bytes() for path in paths}


@pytest.fixture
def compile_(tmp_path, includes):
    def trial(line, code=WARNS, *, bare=False):
        cc, *flags = line.split()
        words = [cc, *includes, *flags, *([] if "use.c" in line else ONE_FILE.split())]
        launcher, access = ((), ACCESSOR) if bare else ((VNVGEN, "cc"), ARROW)
        return Trial(tmp_path / "trial", [*launcher, *words], access, code)

    return trial


@pytest.fixture
def both_ways(compile_):
    def trials(line, code=WARNS):
        ours, theirs = compile_(line, code), compile_(line, code, bare=True)
        assert ours.done.returncode == theirs.done.returncode == 0, ours.done.stderr
        assert sorted(ours.files) == sorted(theirs.files)
        return ours, theirs

    return trials


@pytest.mark.parametrize(
    ("line", "equal"),
    [
        (
            "gcc --imacros board.h --include-directory src --define-macro A --std c11 --language c"
            " --compile src/use.c --output out/x.o --write-dependencies",
            "out/x.d",
        ),
        ("gcc -MD -shared -fPIC -Xpreprocessor -P src/use.c", "a-use.d"),
        ("gcc -Wp,-DA,-dM,-MD,deps -dM", "deps"),
        ("clang -MJ entry.json -include board.h -meabi gnu", "entry.json"),
    ],
)
def test_files_that_describe_the_source_are_the_same(both_ways, line, equal):
    ours, theirs = both_ways(line, "")
    assert ours.files[equal] == theirs.files[equal]


def test_gccs_extra_files_are_those_of_the_real_code(both_ways):
    flags = "-save-temps -fstack-usage --coverage -g -gsplit-dwarf -fdump-tree-original"
    ours, _ = both_ways(f"gcc {flags} -aux-info aux -fcallgraph-info -Wa,-adhln=listing")
    assert ARROW.encode() not in ours.files["out/x.i"]
    assert b"unit_get_level" in ours.files["out/x.s"]
    assert b"unit_get_level" in ours.files["listing"]


def test_clangs_extra_files_are_those_of_the_real_code(both_ways):
    flags = "-save-temps=obj -ftime-trace -fstack-usage -fsave-optimization-record"
    ours, _ = both_ways(f"clang {flags} --serialize-diagnostics messages")
    assert b"unit_get_level" in ours.files["out/use.s"]
    assert b"mind this" in ours.files["messages"]


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("gcc -H", ""),
        ("gcc -g3 -Wunused-macros -Werror", ""),
        ("gcc -fdiagnostics-format=json", WARNS),
        # Only preprocessed text draws a warning here.
        (
            "clang -fdiagnostics-format=msvc -Wall -Werror",
            "#define SAME(x) ((x) == (x))\nint same(int x) { return SAME(x); }",
        ),
    ],
)
def test_messages_are_those_of_the_bare_compiler(both_ways, line, code):
    ours, theirs = both_ways(line, code)
    assert ours.done.stderr == theirs.done.stderr


def test_the_assemblers_warnings_are_shown(compile_):
    assert "mind this" in compile_("gcc", '__asm__(".warning \\"mind this\\"");').done.stderr


def test_a_log_gets_each_entry_once(both_ways):
    ours, theirs = both_ways("gcc -time=log -shared -fPIC src/use.c")
    assert ours.files["log"].count(b"\n") == theirs.files["log"].count(b"\n")


def test_a_report_survives_a_warning(compile_):
    assert "TOTAL" in compile_("gcc -ftime-report").done.stderr


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("gcc -Wp,-fshort-enums", 'enum e { A }; _Static_assert(sizeof(enum e) == 1, "");'),
        (
            "clang",
            "#define ONE 1\n#pragma pack(push, ONE)\nstruct s { char c; int i; };\n"
            '#pragma pack(pop)\n_Static_assert(sizeof(struct s) == 5, "");',
        ),
    ],
)
def test_layout_assertions_hold_as_with_the_bare_compiler(both_ways, line, code):
    both_ways(line, code)


def test_text_is_never_converted_twice(compile_):
    code = 'const char *word = "gr\xfcn";'
    line = "gcc -finput-charset=latin1 -c src/use.c"
    assert "grün".encode() in compile_(line, code).files["use.o"]
    assert "convert this file's text twice" in compile_(f"{line} start.S", code).done.stderr


def test_an_object_that_records_its_command_is_reproducible(compile_):
    first, second = (compile_("clang -g -grecord-command-line", "") for _ in range(2))
    assert first.files["out/x.o"] == second.files["out/x.o"]


def test_a_universal_binary_is_not_left_unchecked_in_silence(compile_):
    line = "clang --target=arm64-apple-macos14 -ffreestanding -arch arm64 -arch x86_64"
    assert "neither checked nor rewritten" in compile_(line, "").done.stderr


@pytest.mark.parametrize(
    ("cc", "flags"),
    [
        ("gcc", "--save-temps --stack-usage --coverage -aux-info aux -Wa,-al=list -time=times"),
        ("gcc", "-Xpreprocessor -MD -Xpreprocessor deps -fopt-info-all=info -fdump-rtl-all -da"),
        ("clang", "-MJ entry -ftime-trace -serialize-diagnostics dia -save-stats -g -gsplit-dwarf"),
    ],
)
def test_a_probe_writes_no_extra_file(tmp_path, cc, flags):
    command = Command([cc], [*flags.split(), "-DNEEDED=1", "-c", "a.c"], str(tmp_path))
    done = command.run([*command.settings(), "-xc", "-c", "-", "-o", "a.o"], b"int a = NEEDED;")
    assert (done.returncode, [path.name for path in tmp_path.iterdir()]) == (0, ["a.o"])
