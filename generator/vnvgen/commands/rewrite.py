"""`vnvgen rewrite`: shows what the launcher makes of a source file."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..cparse.compile_database import read_source
from ..cparse.unit import Unit
from ..diagnostics import Diagnostic, Location, UserError, report
from ..rewrite.listing import listing
from ..rewrite.rewriter import compilable_text, rewrite
from .arguments import add_source_arguments, source_flags

EXAMPLES = """\
examples:
  vnvgen rewrite main.c -- -Ibuild
  vnvgen rewrite main.c -p build -o main.rewritten.c
"""


def add_arguments(parser: ArgumentParser) -> None:
    add_source_arguments(parser)
    parser.add_argument("-o", dest="output", type=Path, metavar="OUT", help="default: print it")


def run(args: Namespace) -> int:
    unit = read_source(args.source, source_flags(args), args.cc, args.build)
    if args.output and args.output.exists() and args.output.samefile(args.source):
        advice = "give -o another name"
        raise UserError(
            Diagnostic("vnvgen never overwrites a source", Location(str(args.output)), advice)
        )
    text = args.source.read_bytes()
    if unit:
        text = _rewritten(unit, text, args.source)
    if args.output:
        args.output.write_bytes(text)
    else:
        sys.stdout.buffer.write(text)
    return 0


def _rewritten(unit: Unit, source: bytes, path: Path) -> bytes:
    if unit.errors:
        raise UserError(*(Diagnostic(message, unit.location(at)) for at, message in unit.errors))
    edits, warnings, _ = rewrite(unit, for_reading=True)
    report(warnings)
    text = listing(unit, edits, source)
    if text is None:
        reason = "accesses lie in headers or between directives, so this is the preprocessed file"
        report([Diagnostic(reason, Location(str(path)), severity="note")])
        return compilable_text(unit, rewrite(unit))
    return text
