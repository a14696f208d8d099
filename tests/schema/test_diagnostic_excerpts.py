"""The line and the caret under a diagnostic."""

import re
import time
from pathlib import Path

import pytest
from support import run
from vnvgen.cparse.lines import Lines, find_column
from vnvgen.cparse.survey import Survey
from vnvgen.diagnostics import Diagnostic, Location, is_allowed, render


def excerpt(path, line, column):
    _, text, caret = render(Diagnostic("wrong", Location(str(path), line, column))).split("\n")
    return text, caret


@pytest.mark.parametrize("column", [1, 30, 51, 52, 5000, 9949, 9951, 10000])
def test_a_long_line_is_shown_around_the_caret(write, column):
    path = write("a.c", "a" * (column - 1) + "X" + "b" * (10000 - column))
    text, caret = excerpt(path, 1, column)
    assert len(text) < 120
    assert text.index("X") == caret.index("^")
    assert ("| ..." in text, text.endswith("...")) == (column > 51, column < 9951)


@pytest.mark.parametrize("padding", ["", " " * 500])
def test_the_caret_counts_tabs_accents_and_wide_letters(write, padding):
    before = padding + "\té e\u0301 温度\t"
    text, caret = excerpt(write("a.c", before + "X" + padding), 1, len(before) + 1)
    assert caret.endswith("\t" + " " * 8 + "\t^")
    assert caret.index("\t") == text.index("\t")


def test_the_caret_follows_a_wide_line_number(write):
    text, caret = excerpt(write("a.c", "\n" * 123456 + "X"), 123457, 1)
    assert text.index("X") == caret.index("^")


def test_a_file_is_read_once_until_it_changes_and_only_for_a_line(write, monkeypatch):
    path = write("a.c", "x; // vnv: allow(this)\n" * 50)
    reads = []
    read_bytes = Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda self: reads.append(self) or read_bytes(self))
    render(Diagnostic("wrong", Location(str(path))))
    assert reads == []
    for line in range(1, 51):
        excerpt(path, line, 1)
        assert is_allowed("this", Location(str(path), line))
    assert reads == [path]
    assert excerpt(write("a.c", "other"), 1, 1)[0].endswith("other")


@pytest.mark.parametrize("expansion", ["LIMIT", "((void *)0)", "f(a, 1)", ""])
def test_columns_on_a_very_long_line_are_found_quickly(expansion):
    written, expanded = "f(a,  LIMIT);   p->x = 1; ", f"f(a, {expansion}); p->x = 1; "
    start = time.process_time()
    for number in range(0, 5000, 50):
        before = expanded * number + expanded[: expanded.index("x")]
        column = find_column(before, (expanded * 5000)[len(before) :], written * 5000)
        assert column == len(written) * number + written.index("x") + 1
    assert time.process_time() - start < 10


def test_a_line_that_gcc_breaks_around_null_is_matched_whole(write):
    line = "".join(f"void *f{n}(void *p) {{ return p ? NULL : p; }} " for n in range(2000))
    source = write("a.c", f"#include <stddef.h>\ntypedef struct o_ref_ *o_handle;\n{line}\n")
    survey = Survey(run("gcc", "-E", source).encode())
    lines = Lines(survey, None)
    start = time.process_time()
    found = [lines.location(at.end()) for at in re.finditer(rb": (?=p)", survey.text)]
    assert time.process_time() - start < 10
    assert found == [("a.c", 3, at.end() + 1) for at in re.finditer(r": (?=p)", line)]
