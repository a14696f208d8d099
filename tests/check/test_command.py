"""`vnvgen check` and `vnvgen cc`, and the form of their diagnostics."""

import json
import os
import pty
import re
import subprocess
from pathlib import Path

import pytest
from support import VNVGEN, call, run
from vnvgen.check import check_unit
from vnvgen.cparse.command import FAR_FILE, Command
from vnvgen.cparse.survey import Survey
from vnvgen.cparse.unit import Unit

LEAK = "const char *f(node_handle p)\n{\n    NODE_READ(r, p);\n    return r->name;%s\n}\n"


@pytest.fixture
def leak(tmp_path):
    (tmp_path / "leak.c").write_text(LEAK % "")
    return tmp_path / "leak.c"


def places(diagnostic):
    located = (diagnostic.location, *(place for place, _ in diagnostic.notes))
    return [(Path(place.file).name, place.line, place.column) for place in located]


def test_the_launcher_checks_unless_told_not_to(leak, flags):
    command = ("gcc", *flags, "-c", "leak.c")
    refused = call(VNVGEN, "cc", *command, cwd=leak.parent)
    assert refused.returncode == 1
    assert re.match(r"leak.c:4:12: error: .* \[escaping-borrow\]\n", refused.stderr)
    assert not leak.with_suffix(".o").exists()
    run(VNVGEN, "cc", "--no-check", *command, cwd=leak.parent)


def test_flags_come_from_the_build_folder(leak, flags):
    build = leak.parent / "build"
    build.mkdir()
    arguments = [str(VNVGEN), "cc", "gcc", *flags, "-c", "../leak.c"]
    entry = {"directory": str(build), "file": "../leak.c", "arguments": arguments}
    (build / "compile_commands.json").write_text(json.dumps([entry]))
    done = call(VNVGEN, "check", "-p", build, leak)
    assert done.returncode == 1
    assert "leak.c:4:12: error:" in done.stderr
    assert "    4 |     return r->name;" in done.stderr


def test_a_file_without_a_schema_passes(tmp_path):
    (tmp_path / "plain.c").write_text("int main(void) { return 0; }\n")
    assert run(VNVGEN, "check", tmp_path / "plain.c") == ""


def test_a_far_file_without_a_schema_is_not_even_read(tmp_path):
    (tmp_path / "plain.c").write_text("int f(int n) { int g(void) { return n; } return g(); }\n")
    command = Command(["gcc"], [FAR_FILE])
    survey = Survey(command.preprocess(str(tmp_path / "plain.c")).stdout, is_far=True)
    unit = Unit(survey, command)
    assert unit.errors
    assert check_unit(unit) == []
    assert "functions" not in vars(unit)


def test_far_is_the_way_out_only_for_a_file_that_is_not_far(leak, flags):
    (leak.parent / "wipe.c").write_text("void f(node_handle p) { memset(p, 0, sizeof *p); }\n")
    assert "--far" in call(VNVGEN, "check", "wipe.c", "--", *flags, cwd=leak.parent).stderr
    assert run(VNVGEN, "check", "--far", "wipe.c", "--", *flags, cwd=leak.parent) == ""
    still = call(VNVGEN, "check", "--far", leak, "--", *flags).stderr
    assert "[escaping-borrow]" in still
    assert "--far" not in still


def test_a_file_that_cannot_be_read_does_not_pass(tmp_path, flags):
    (tmp_path / "broken.c").write_text("void f(node_handle p)\n{\n    p->kee = 1;\n}\n")
    done = call(VNVGEN, "check", "broken.c", "--", *flags, cwd=tmp_path)
    assert done.returncode == 1
    assert re.match(r"broken.c:3:8: error: .*'kee'", done.stderr)


def test_diagnostics_are_coloured_on_a_terminal(leak, flags):
    ours, theirs = pty.openpty()
    environment = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    subprocess.run(
        [VNVGEN, "check", leak, "--", *flags], stderr=theirs, env=environment, timeout=60
    )
    os.close(theirs)
    shown = os.read(ours, 4096)
    os.close(ours)
    assert b"\x1b[1;31merror:" in shown


def test_near_misses_compile(tmp_path, flags):
    cases = sorted(Path(__file__).parent.glob("accept/*.txt"))
    far = [case for case in cases if case.name.startswith("far_")]
    near = [case for case in cases if case not in far]
    for words, files in ((["gcc"], near), (["--far", "gcc"], far)):
        run(VNVGEN, "cc", *words, *flags, "-Werror", "-c", "-x", "c", *files, cwd=tmp_path)
    assert len(list(tmp_path.glob("*.o"))) == len(cases) > 0


@pytest.mark.parametrize(
    ("comment", "findings"),
    [
        (" /* vnv: allow(escaping-borrow) */", 0),
        (" // the caller pins it; vnv: allow(double-delete, escaping-borrow)", 0),
        (" /* vnv: allow(double-delete) */", 1),
        (" /* vnv: allow() */", 1),
        ("\n/* vnv: allow(escaping-borrow) */", 1),
    ],
)
def test_a_comment_allows_the_rules_that_it_names(parse, comment, findings):
    assert len(check_unit(parse(LEAK % comment))) == findings


def test_an_error_in_a_macro_is_placed_at_its_use(parse):
    source = (
        "#define NAME(guard) return (guard)->name\n"
        "const char *f(node_handle p)\n{\n    NODE_READ(r, p);\n    NAME(r);\n}\n"
    )
    (finding,) = check_unit(parse(source))
    assert [place[:2] for place in places(finding)] == [("case.c", 5), ("case.c", 4)]


def test_notes_show_the_borrow_and_the_callee_in_its_header(parse, tmp_path):
    (tmp_path / "keep.h").write_text(
        "extern const char *last;\nstatic inline void keep(const char *s) { last = s; }\n"
    )
    source = (
        '#include "keep.h"\nvoid f(node_handle p)\n{\n    NODE_READ(r, p);\n    keep(r->name);\n}\n'
    )
    (finding,) = check_unit(parse(source))
    assert finding.message == "a borrowed pointer is kept by 'keep', and would outlive its guard"
    assert places(finding) == [("case.c", 5, 10), ("case.c", 4, 18), ("keep.h", 2, 49)]


def test_a_statement_that_clang_drops_causes_no_false_alarm(parse):
    source = """void f(node_handle p)
    {
        void renew(void) { p = node_new(); }
        node_delete(p);
        renew();
        p->key = 1;
    }"""
    assert [each.name for each in check_unit(parse(source))] == ["unchecked-function"]
