"""vnvgen diff: what a change of schema does to stored data."""

from __future__ import annotations

import argparse
from pathlib import Path

from ..cparse.compiler import NAME_THE_COMPILER
from ..diagnostics import Diagnostic, Location, UserError, report
from ..image.catalogue import Catalogue
from ..image.compare import compare
from ..image.findings import Unreadable
from ..image.heap import read_schema
from ..image.input_files import check_is_text, is_labelled, open_dump
from ..image.store import Store
from ..image.target import lay_out
from ..image.terminal import columns
from .arguments import add_compiler_argument

EXAMPLES = """\
examples:
  vnvgen diff released/app.h app.h --cc arm-none-eabi-gcc -- -mcpu=cortex-m4
  vnvgen diff fram.bin app.yaml --cc arm-none-eabi-gcc -- -mcpu=cortex-m4

Give the compiler and the flags that the firmware is built with: they decide the layout.
The exit status is 1 if values would be lost.
"""

_SCHEMA_SUFFIXES = (".h", ".yaml", ".yml")
_MOST_NAMED = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("old", type=Path, help="a schema or an image: what devices hold")
    parser.add_argument("new", type=Path, help="a schema or an image: what the update brings")
    add_compiler_argument(parser)


def run(args: argparse.Namespace) -> int:
    (old, old_bits), (new, new_bits) = _read(args.old, args), _read(args.new, args)
    for what, before, after in (
        ("handles of {} bits", old_bits, new_bits),
        ("{}-endian values", old.order, new.order),
    ):
        if before != after:
            message = (
                f"{args.old} has {what.format(before)} and {args.new} has {what.format(after)}, "
                "so the runtime would refuse the image"
            )
            raise UserError(Diagnostic(message, help=NAME_THE_COMPILER))
    if old.pointer_size and new.pointer_size and old.pointer_size != new.pointer_size:
        message = (
            f"these are laid out for different targets: pointers have {old.pointer_size} bytes in "
            f"{args.old} and {new.pointer_size} in {args.new}"
        )
        report([Diagnostic(message, help=NAME_THE_COMPILER, severity="warning")])
    if old.body == new.body:
        print("the schemas are the same, so nothing is migrated")
        return 0
    changes = compare(old, new)
    print("\n".join(columns(changes)), flush=True)
    lost = [change.path for change in changes if change.outcome == "lost"]
    if lost:
        advice = "mark a rename with VNV_WAS or 'was'; to drop values, set vnv_config.accept_loss"
        more = f" and {len(lost) - _MOST_NAMED} more" if lost[_MOST_NAMED:] else ""
        message = f"values would be lost in {', '.join(lost[:_MOST_NAMED])}{more}"
        report([Diagnostic(message, help=advice)])
    return 1 if lost else 0


def _read(path: Path, args: argparse.Namespace) -> tuple[Catalogue, int]:
    """The catalogue of a schema or an image, and the number of bits in its handles."""
    if path.suffix.lower() in _SCHEMA_SUFFIXES and not is_labelled(path):
        check_is_text(path)
        target = lay_out(path, args.flags, args.cc)
        return target.catalogue, target.handle_bits
    try:
        with open_dump(path) as dump:
            store = Store(dump)
            catalogue = read_schema(store).catalogue
    except Unreadable as error:
        raise error.for_user(path) from None
    if not catalogue.is_described:
        message = "this image does not describe its fields, since its schema was not generated"
        raise UserError(Diagnostic(message, Location(str(path)), "the runtime cannot migrate it"))
    return catalogue, store.handle_bits
