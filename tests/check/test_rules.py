"""Each line of reject/ that ends in a rule's name breaks that rule, and no other line breaks any.
The files are C, but named so that formatters and linters leave their mistakes alone. Those
whose names start with far_ are far files."""

import os
import re
from pathlib import Path

import pytest
from vnvgen.check import check_unit
from vnvgen.cparse.command import FAR_FILE
from vnvgen.diagnostics import render

HERE = Path(__file__).parent
COMPILERS = [("gcc",), ("clang", "-O2", "-D_FORTIFY_SOURCE=2")]
COMPILERS += [(os.environ["GCC15"],)] if os.environ.get("GCC15") else []


def cases(kind):
    return pytest.mark.parametrize("case", sorted(HERE.glob(f"{kind}/*.txt")), ids=lambda p: p.stem)


def read(parse, case, compiler, *, is_far=False):
    far = [FAR_FILE] if is_far or case.name.startswith("far_") else []
    return parse(case, *compiler[1:], *far, cc=compiler[0])


def marked(case):
    return {
        (number, rule[1])
        for number, line in enumerate(case.read_text().splitlines(), 1)
        if (rule := re.search(r"// ([a-z-]+)$", line))
    }


@cases("reject")
@pytest.mark.parametrize("compiler", COMPILERS, ids=lambda words: words[0])
def test_exactly_the_lines_that_name_a_rule_are_rejected(parse, case, compiler):
    expected = marked(case)
    found = {(d.location.line, d.name) for d in check_unit(read(parse, case, compiler))}
    assert expected
    assert (sorted(expected - found), sorted(found - expected)) == ([], [])


@cases("accept")
@pytest.mark.parametrize("compiler", COMPILERS, ids=lambda words: words[0])
def test_near_misses_are_accepted(parse, case, compiler):
    unit = read(parse, case, compiler)
    assert unit.errors == []
    assert "\n".join(map(render, check_unit(unit))) == ""


@pytest.mark.parametrize(
    "case",
    [
        pytest.param(
            case, marks=() if case.stem in ("conflicts", "spans", "stored") else pytest.mark.long
        )
        for case in sorted(HERE.glob("*/*.txt"))
        if not case.name.startswith(("far_", "handles"))
    ],
    ids=lambda case: f"{case.parent.name}-{case.stem}",
)
def test_the_rules_on_guards_and_deletes_are_the_same_in_a_far_file(parse, case):
    unit = read(parse, case, COMPILERS[0], is_far=True)
    found, expected = {(d.location.line, d.name) for d in check_unit(unit)}, marked(case)
    assert (sorted(expected - found), sorted(found - expected)) == ([], [])
