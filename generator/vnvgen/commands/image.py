"""vnvgen image: an image for factory provisioning, from a schema and values."""

from __future__ import annotations

import argparse
import os
from pathlib import Path
from typing import Any

from ..diagnostics import Diagnostic, UserError
from ..image.input_files import check_is_text
from ..image.plan import BadValues, Plan, inspected_figure
from ..image.store import LARGEST_UNLIMITED
from ..image.target import Target, lay_out
from ..image.values import explain, read_values
from ..image.writer import Limits, all_pieces, written_pieces
from ..stored_format import (
    CHECKPOINT_OVERHEAD,
    MAX_STORAGE_SIZE,
    MIN_DIRTY_LIMIT,
    MIN_STORAGE_SIZE,
    PART_COUNT,
)
from ..writing import write_files
from .arguments import add_compiler_argument, add_schema_argument, byte_count

EXAMPLES = """\
examples:
  vnvgen image app.h values.yaml -o fram.bin --size 256K --dirty-limit 1024
  vnvgen image app.h values.json -o fram.bin --cc arm-none-eabi-gcc -- -mcpu=cortex-m4

Give the compiler and the flags that the firmware is built with: they decide the layout.
"""

_MOST_IN_MEMORY = 64 << 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_schema_argument(parser)
    parser.add_argument("values", type=Path, nargs="?", help="a YAML or .json file (default: none)")
    parser.add_argument(
        "-o", dest="output", metavar="FILE", type=Path, required=True, help="the image to write"
    )
    for flag, meaning in (
        ("--size", "of the device; needed unless the values came from vnvgen inspect"),
        ("--dirty-limit", "as in the firmware's vnv_config (default: 1/16 of the size)"),
        ("--context-size", "as in the firmware's vnv_config (default: 0)"),
    ):
        parser.add_argument(flag, metavar="BYTES", type=byte_count, help=meaning)
    parser.add_argument(
        "--far-part",
        metavar="N",
        type=int,
        choices=range(1, PART_COUNT + 1),
        help="as in the firmware's vnv_config (default: that of the inspected image, or 1)",
    )
    add_compiler_argument(parser)


def run(args: argparse.Namespace) -> int:
    for given in filter(None, (args.schema, args.values)):
        check_is_text(given)
        if args.output.exists() and args.output.samefile(given):
            raise UserError(Diagnostic(f"the image would replace {given}", help="change -o"))
    values = read_values(args.values) if args.values else None
    limits = _limits(args, values)
    target = lay_out(args.schema, args.flags, args.cc)
    _check_arrays(target)
    try:
        plan = Plan(target, values, limits.size, args.far_part)
    except BadValues as bad:
        raise explain(bad.errors, args.values or args.schema) from None
    _save(args.output, written_pieces(target, plan, limits), limits.size)
    return 0


def _check_arrays(target: Target) -> None:
    total = sum(type_.range_size for type_ in target.catalogue.types)
    most = LARGEST_UNLIMITED // 2
    if total > most:
        what = "arrays" if target.catalogue.format == 1 else "arrays, variables and arenas"
        message = f"the {what} take {total} bytes; vnvgen fills at most {most >> 20} MiB"
        raise UserError(Diagnostic(message, help="let the program format this device itself"))


def _save(output: Path, pieces: dict[int, bytes], size: int) -> None:
    """A large image is never in memory as a whole, and its file has holes for the zeros."""
    if size <= _MOST_IN_MEMORY:
        write_files({output: b"".join(all_pieces(pieces, size))})
    elif output.exists() and not output.is_file():
        with output.open("wb") as stream:
            stream.writelines(all_pieces(pieces, size))
    else:
        output = output.resolve()
        draft = output.with_name(f".{output.name}.{os.getpid()}")
        write_files({draft: b""})
        try:
            with draft.open("wb") as file:
                for offset, piece in pieces.items():
                    file.seek(offset)
                    file.write(piece)
                file.truncate(size)
            draft.replace(output)
        finally:
            draft.unlink(missing_ok=True)


def _limits(args: argparse.Namespace, values: Any) -> Limits:
    """From the flags, or else from the figures that `vnvgen inspect` left among the values."""
    size = inspected_figure(values, "size") if args.size is None else args.size
    if size is None:
        raise UserError(Diagnostic("the device's size is not known", help="give it with --size"))
    if not MIN_STORAGE_SIZE <= size <= MAX_STORAGE_SIZE:
        raise UserError(
            Diagnostic(f"a device has from {MIN_STORAGE_SIZE} bytes to 4 GiB, not {size}")
        )
    dirty_limit = args.dirty_limit or 0
    if dirty_limit and dirty_limit < MIN_DIRTY_LIMIT:
        raise UserError(Diagnostic(f"the dirty limit must be at least {MIN_DIRTY_LIMIT} bytes"))
    capacity = inspected_figure(values, "log_capacity") or 0
    if args.dirty_limit is None and args.context_size is None and 0 < capacity < size // 2:
        dirty_limit = max(capacity + CHECKPOINT_OVERHEAD, MIN_DIRTY_LIMIT)
    return Limits(size, dirty_limit, args.context_size or 0)
