"""`vnvgen check`: runs the borrow checker on one source file, and compiles nothing."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from ..check import check_unit
from ..cparse.compile_database import read_source
from ..diagnostics import Diagnostic, UserError, warn_or_raise
from .arguments import add_source_arguments, source_flags

EXAMPLES = """\
examples:
  vnvgen check main.c -- -Ibuild
  vnvgen check -p build main.c

To allow one finding, end its line with a comment that names the rule:
  last = r->name; /* vnv: allow(escaping-borrow) */
"""


def add_arguments(parser: ArgumentParser) -> None:
    add_source_arguments(parser)


def run(args: Namespace) -> int:
    unit = read_source(args.source, source_flags(args), args.cc, args.build)
    if unit is None:
        return 0
    warn_or_raise(check_unit(unit), strict=True)  # a file that is not all checked does not pass
    if unit.errors and unit.is_refused_by_compiler:
        offset, message = unit.errors[0]
        advice = "the compiler refuses this file too; mend that first"
        raise UserError(Diagnostic(message, unit.location(offset), advice))
    return 0
