"""vnvgen diff: what a change of schema does to stored data."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..cparse.compiler import NAME_THE_COMPILER
from ..diagnostics import Diagnostic, Location, UserError, report
from ..image.addresses import NoRoom, Part, RangeTable
from ..image.catalogue import Catalogue
from ..image.compare import Comparison
from ..image.findings import Finding, Unreadable
from ..image.heap import read_range_table, read_schema
from ..image.input_files import check_is_text, is_labelled, open_dump
from ..image.relocation import check_addresses
from ..image.store import Store
from ..image.target import lay_out
from ..image.terminal import columns
from ..stored_format import Kind
from .arguments import add_compiler_argument

EXAMPLES = """\
examples:
  vnvgen diff released/app.h app.h --cc arm-none-eabi-gcc -- -mcpu=cortex-m4
  vnvgen diff fram.bin app.yaml --cc arm-none-eabi-gcc -- -mcpu=cortex-m4

Give the compiler and the flags that the firmware is built with: they decide the layout.
The exit status is 1 if values would be lost. A warning is of a loss that depends on the values.
"""

_SCHEMA_SUFFIXES = (".h", ".yaml", ".yml")
_MOST_NAMED = 20


class _Side(NamedTuple):
    """A schema or an image."""

    catalogue: Catalogue
    handle_bits: int
    format: int
    range_table: RangeTable | None  # of a schema: what a format would give it
    parts: list[Part]  # of its target's window, if that is known


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("old", type=Path, help="a schema or an image: what devices hold")
    parser.add_argument("new", type=Path, help="a schema or an image: what the update brings")
    add_compiler_argument(parser)


def run(args: argparse.Namespace) -> int:
    old, new = _read(args.old, args), _read(args.new, args)
    _check_targets(args, old, new)
    if old.catalogue.body == new.catalogue.body:
        print("the schemas are the same, so nothing is migrated")
        return 0
    comparison = Comparison(old.catalogue, new.catalogue)
    print("\n".join(columns(comparison.changes)), flush=True)
    diagnostics = list(_verdict(comparison, old, new))
    report(diagnostics)
    return int(any(each.severity == "error" for each in diagnostics))


def _check_targets(args: argparse.Namespace, old: _Side, new: _Side) -> None:
    for what, before, after in (
        ("handles of {} bits", old.handle_bits, new.handle_bits),
        ("{}-endian values", old.catalogue.order, new.catalogue.order),
    ):
        if before != after:
            message = (
                f"{args.old} has {what.format(before)} and {args.new} has {what.format(after)}, "
                "so the runtime would refuse the image"
            )
            raise UserError(Diagnostic(message, help=NAME_THE_COMPILER))
    if old.range_table and new.parts and old.range_table.part not in new.parts:
        message = (
            f"{args.old} has far addresses from {old.range_table.part.start:#x} on, which are no "
            f"part of the window of {args.new}, so the runtime would refuse the image"
        )
        advice = "give the firmware's compiler and flags, with any VNV_FAR_WINDOW and its bits"
        raise UserError(Diagnostic(message, help=advice))
    old_size, new_size = old.catalogue.pointer_size, new.catalogue.pointer_size
    if old_size and new_size and old_size != new_size:
        message = (
            f"these are laid out for different targets: pointers have {old_size} bytes in "
            f"{args.old} and {new_size} in {args.new}"
        )
        report([Diagnostic(message, help=NAME_THE_COMPILER, severity="warning")])


def _verdict(comparison: Comparison, old: _Side, new: _Side) -> Iterator[Diagnostic]:
    if old.format < new.catalogue.format:
        message = "this update takes the heap from format 1 to format 2"
        advice = "after its first checkpoint, the old firmware cannot open the heap any more"
        yield Diagnostic(message, help=advice, severity="warning")
    for type_ in comparison.unstored_types:
        message = f"{type_.name} is no object type any more, so only its roots are carried over"
        advice = "if the heap has any other object of it, opening reports a loss"
        yield Diagnostic(message, help=advice, severity="warning")
    if old.range_table and new.catalogue.keeps_ranges:
        yield from check_addresses(comparison, old.range_table)
    lost = [change.path for change in comparison.changes if change.outcome == "lost"]
    if lost:
        advice = "mark a rename with VNV_WAS or 'was'; to drop values, set vnv_config.accept_loss"
        more = f" and {len(lost) - _MOST_NAMED} more" if lost[_MOST_NAMED:] else ""
        message = f"values would be lost in {', '.join(lost[:_MOST_NAMED])}{more}"
        if Kind.POINTER in old.catalogue.kinds & new.catalogue.kinds:
            message += ", and stored pointers to them would become NULL"
        yield Diagnostic(message, help=advice)


def _read(path: Path, args: argparse.Namespace) -> _Side:
    if path.suffix.lower() in _SCHEMA_SUFFIXES and not is_labelled(path):
        check_is_text(path)
        target = lay_out(path, args.flags, args.cc)
        catalogue, table = target.catalogue, None
        if target.parts:
            table = RangeTable.empty(target.parts[0], catalogue.roots)
            with suppress(NoRoom):  # as the new schema, it gets an error of its own
                table.fill_in()
        return _Side(catalogue, target.handle_bits, catalogue.format, table, target.parts)
    damage: list[Finding] = []
    try:
        with open_dump(path) as dump:
            store = Store(dump)
            schema = read_schema(store)
            catalogue, table = schema.catalogue, read_range_table(store, schema, damage)
        if damage:
            raise Unreadable(damage[0].message, damage[0].offset)
    except Unreadable as error:
        raise error.for_user(path) from None
    if not catalogue.is_described:
        message = "this image does not describe its fields, since its schema was not generated"
        raise UserError(Diagnostic(message, Location(str(path)), "the runtime cannot migrate it"))
    return _Side(catalogue, store.handle_bits, max(store.format, catalogue.format), table, [])
