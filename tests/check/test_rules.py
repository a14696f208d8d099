"""Each line of reject/ that ends in a rule's name breaks that rule, and no other line breaks any.
The files are C, but named so that formatters and linters leave their mistakes alone."""

import os
import re
from pathlib import Path

import pytest
from vnvgen.check import check_unit
from vnvgen.diagnostics import render

HERE = Path(__file__).parent
COMPILERS = [("gcc",), ("clang", "-O2", "-D_FORTIFY_SOURCE=2")]
COMPILERS += [(os.environ["GCC15"],)] if os.environ.get("GCC15") else []


def cases(kind):
    return pytest.mark.parametrize("case", sorted(HERE.glob(f"{kind}/*.txt")), ids=lambda p: p.stem)


@cases("reject")
@pytest.mark.parametrize("compiler", COMPILERS, ids=lambda words: words[0])
def test_exactly_the_lines_that_name_a_rule_are_rejected(parse, case, compiler):
    expected = {
        (number, rule[1])
        for number, line in enumerate(case.read_text().splitlines(), 1)
        if (rule := re.search(r"// ([a-z-]+)$", line))
    }
    found = {
        (d.location.line, d.name) for d in check_unit(parse(case, *compiler[1:], cc=compiler[0]))
    }
    assert expected
    assert (sorted(expected - found), sorted(found - expected)) == ([], [])


@cases("accept")
@pytest.mark.parametrize("compiler", COMPILERS, ids=lambda words: words[0])
def test_near_misses_are_accepted(parse, case, compiler):
    unit = parse(case, *compiler[1:], cc=compiler[0])
    assert unit.errors == []
    assert "\n".join(map(render, check_unit(unit))) == ""
