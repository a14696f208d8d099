"""vnvgen inspect: what an image holds, and what is wrong with it."""

from __future__ import annotations

import argparse
import io
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from ..diagnostics import Diagnostic, Location, report
from ..image import document, terminal
from ..image.findings import Finding, Unreadable
from ..image.heap import Heap
from ..image.input_files import open_dump
from ..image.links import check_links

EXAMPLES = """\
examples:
  vnvgen inspect fram.bin
  vnvgen inspect fram.bin --json > values.json
  vnvgen inspect fram.bin --check

The exit status is 1 if the image is damaged, or if --check finds anything.
"""

_MOST_SHOWN = 50


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("image", type=Path, help="a raw dump of the device; it is only read")
    parser.add_argument("--json", action="store_true", help="print JSON, as vnvgen image takes it")
    parser.add_argument(
        "--check",
        action="store_true",
        help="in place of the values, list what dangles, and objects that no root reaches",
    )


def run(args: argparse.Namespace) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with open_dump(args.image) as dump:
            heap = Heap(dump)
            findings = heap.findings + (check_links(heap) if args.check else [])
            shown = document.summary(heap) | ({} if args.check else document.contents(heap))
    except Unreadable as error:
        if args.json:
            print(document.to_json(document.findings_section([error.finding])))
        raise error.for_user(args.image) from None

    if args.json:
        print(document.to_json(shown | document.findings_section(findings)))
    else:
        print("\n".join(terminal.summary_lines(shown)))
        rest = (
            _verdict(heap, findings)
            if args.check
            else terminal.content_lines(shown, heap.catalogue)
        )
        print("".join(f"{line}\n" for line in rest), end="", flush=True)
    report(_diagnostics(findings, Location(str(args.image))))
    return 1 if findings else 0


def _verdict(heap: Heap, findings: list[Finding]) -> Iterator[str]:
    counts = Counter(finding.kind for finding in findings)
    yield ""
    yield f"damage: {counts['damage'] or 'none'}"
    if heap.catalogue.is_described:
        links = "handles and pointers" if heap.catalogue.keeps_ranges else "handles"
        yield f"dangling {links}: {counts['dangling'] or 'none'}"
        yield f"unreachable objects: {counts['unreachable'] or 'none'}"
    else:
        yield "handles were not followed: the schema was not generated, so it has no description"


def _diagnostics(findings: list[Finding], place: Location) -> Iterator[Diagnostic]:
    for finding in findings[:_MOST_SHOWN]:
        yield Diagnostic(str(finding), place, name=finding.kind)
    if len(findings) > _MOST_SHOWN:
        more = f"and {len(findings) - _MOST_SHOWN} more; --json lists them all"
        yield Diagnostic(more, place, severity="note")
