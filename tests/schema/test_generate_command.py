"""`vnvgen generate` as a build system meets it."""

import os
from pathlib import Path

import pytest
from support import RUNTIME, VNVGEN, call, run

SCHEMA = '#include <vnv/annotate.h>\n#include "size.h"\nVNV_ARRAY(int, table, SIZE);\n'


def test_generate_needs_no_compiler_and_gives_the_same_bytes_each_time(write):
    outputs = []
    for seed in ("1", "2"):
        schema = Path(__file__).with_name("kinds.h")
        run(VNVGEN, "generate", schema, "-o", seed, env={"PATH": "", "PYTHONHASHSEED": seed})
        outputs.append({path.name: path.read_bytes() for path in Path(seed).iterdir()})
    assert sorted(outputs[0]) == ["kinds_vnv.c", "kinds_vnv.h"]
    assert outputs[0] == outputs[1]


@pytest.mark.parametrize("options", ["", "--cc gcc"])
def test_make_regenerates_when_an_included_header_changes(write, options):
    write("my app.h", SCHEMA)
    size = write("in c#$é/size.h", "#define SIZE 4\n")
    command = f"'{VNVGEN}' generate 'my app.h' -o out --depfile out/d {options} -- -I in*"
    write("Makefile", f"out/my\\ app_vnv.h:\n\t{command}\n-include out/d\n")
    header = Path("out/my app_vnv.h")
    run("make")
    run("gcc", f"-I{RUNTIME}/include", f"-I{size.parent}", "-fsyntax-only", "out/my app_vnv.c")
    assert "my_app_open" in header.read_text()
    assert call("make", "-q").returncode == 0

    later = header.stat().st_mtime + 10
    os.utime(size, (later, later))
    assert call("make", "-q").returncode == 1

    size.unlink()
    write("my app.h", SCHEMA.replace('#include "size.h"', "#define SIZE 5"))
    run("make")


def test_an_unchanged_output_keeps_its_time(write):
    text = "objects:\n  o:\n    a: {type: int, default: %d}\n"
    run(VNVGEN, "generate", write("app.yaml", text % 1), "-o", "out")
    for path in Path("out").iterdir():
        os.utime(path, (1, 1))
    run(VNVGEN, "generate", write("app.yaml", text % 2), "-o", "out")
    assert [path.name for path in Path("out").iterdir() if path.stat().st_mtime > 1] == [
        "app_vnv.c"
    ]


def test_an_error_shows_its_line_and_leaves_no_output(write):
    write("app.h", "#include <vnv/annotate.h>\nstruct VNV_OBJECT o {\n    const int text;\n};\n")
    done = call(VNVGEN, "generate", "app.h", "-o", "out", "--depfile", "app.d")
    assert done.returncode == 1
    assert done.stderr.split("\n")[1:3] == [
        "    3 |     const int text;",
        "      |               ^",
    ]
    assert [path.name for path in Path().iterdir()] == ["app.h"]


def test_no_file_is_replaced_unless_all_can_be_written(write):
    write("out/app_vnv.h", "old")
    write("taken", "")
    schema = write("app.yaml", "queues: {q: int}")
    done = call(VNVGEN, "generate", schema, "-o", "out", "--depfile", "taken/app.d")
    assert done.returncode == 1
    assert {path.name: path.read_text() for path in Path("out").iterdir()} == {"app_vnv.h": "old"}


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("missing.h", "missing.h: No such file"),
        ("app.txt", "must end in .h, .yaml or .yml"),
        ("app.h --cc no-such-gcc", "no-such-gcc"),
        ("app.h --cc gcc", "size.h: No such file"),
        ("app.yaml --depfile .", "is a folder"),
        ("1app.yaml", "cannot start with a digit"),
    ],
)
def test_a_bad_argument_is_explained(write, arguments, complaint):
    write("app.h", SCHEMA)
    write("app.txt", "")
    write("app.yaml", "queues: {q: int}")
    write("1app.yaml", "queues: {q: int}")
    done = call(VNVGEN, "generate", "-o", "out", *arguments.split())
    assert done.returncode == 1
    assert complaint in done.stderr
    assert "internal error" not in done.stderr
