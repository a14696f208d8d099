"""vnvgen budget: the worst case of one persist, and the capacitor that pays for it."""

from __future__ import annotations

import argparse
import math
import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from decimal import ROUND_CEILING, Context

from ..budget.bound import BYTES_READ, BYTES_WRITTEN, TRANSFERS, HeapConfig
from ..budget.device import Device, find_device
from ..diagnostics import Diagnostic, UserError, report
from ..image.target import lay_out
from ..schema.load import load_schema
from ..stored_format import MIN_CACHE_SIZE, MIN_STORAGE_SIZE
from .arguments import add_compiler_argument, add_schema_argument, byte_count

EXAMPLES = """\
examples:
  vnvgen budget app.h --dirty-limit 1024 --volts 3.3 2.7
  vnvgen budget app.h --capacitor 4700uF --volts 3.3 2.7 --context-size 1500
  vnvgen budget app.h --dirty-limit 1K --device board.yaml --cc arm-none-eabi-gcc -- -mcpu=cortex-m4

Give the compiler and the flags that the firmware is built with: they decide the sizes.
"""

_MICROFARADS = {"": 1e6, "m": 1e3, "u": 1.0, "µ": 1.0, "μ": 1.0, "n": 1e-3}


def _microfarads(text: str) -> float:
    match = re.fullmatch(r"(\d{1,9}(?:\.\d{1,9})?) ?([muµμn]?)F", text)
    if not match:
        raise argparse.ArgumentTypeError("give a capacitance with its unit, such as 470uF or 0.1F")
    return float(match[1]) * _MICROFARADS[match[2]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_schema_argument(parser)
    question = parser.add_mutually_exclusive_group(required=True)
    question.add_argument(
        "--dirty-limit", metavar="BYTES", type=byte_count, help="find the capacitor for this limit"
    )
    question.add_argument(
        "--capacitor", metavar="SIZE", type=_microfarads, help="find the largest dirty limit for it"
    )
    parser.add_argument(
        "--volts",
        nargs=2,
        metavar=("HIGH", "LOW"),
        type=float,
        default=(3.3, 3.0),
        help="the supply at the warning, and the least that the board runs on (default: 3.3 3.0)",
    )
    parser.add_argument(
        "--device", default="paper", help="paper, spi, i2c or a YAML profile (default: paper)"
    )
    for flag, meaning in (
        ("--size", "of the heap's storage (default: the whole device)"),
        ("--cache-size", "as in vnv_config; it may lower the bound (default: any)"),
        ("--context-size", "as in vnv_config, for resume mode (default: restart mode)"),
    ):
        parser.add_argument(flag, metavar="BYTES", type=byte_count, help=meaning)
    parser.add_argument(
        "--far",
        action="store_true",
        help="the firmware has far files or spans; a variable, an arena or a pointer implies this",
    )
    add_compiler_argument(parser)


def run(args: argparse.Namespace) -> int:
    device = find_device(args.device)
    high, low = args.volts
    if not (0 <= low < high - 1e-6 and high < 1e6):
        message = "--volts takes the voltage at the warning and then a lower one"
        raise UserError(Diagnostic(message, help="for example: --volts 3.3 2.7"))
    heap = _configure(args, device)
    # A capacitor gives up C * (high² - low²) / 2.
    microjoules_per_microfarad: float = (high**2 - low**2) / 2

    def microfarads(limit: int) -> float:
        return _microjoules(heap, limit, device) / microjoules_per_microfarad

    limit = args.dirty_limit
    if limit is None:
        most = max(min(heap.most_limit, heap.saturating_limit or heap.most_limit), heap.least_limit)
        limits = range(heap.least_limit, most + 1)
        affordable = bisect_right(limits, args.capacitor, key=microfarads)
        if not affordable:
            needed = _figure(microfarads(heap.least_limit))
            message = f"even the least dirty limit, {heap.least_limit}, needs {needed} uF"
            advice = "take a larger capacitor, a wider voltage window or a faster device"
            raise UserError(Diagnostic(message, help=advice))
        limit = limits[affordable - 1]
        remark = " (more would be of no use)" if limit == most else ""
        print(f"Largest dirty limit for {args.capacitor:g} uF: {limit}{remark}\n")
    _check_limit(heap, limit)

    mode = "resume" if heap.context_size else "restart"
    print(
        f"One persist at worst, modelled: dirty limit {limit}, {mode} mode, device {args.device}\n"
    )
    print("\n".join(_table(heap, limit, device)))
    print(f"\nenergy     {_figure(_microjoules(heap, limit, device))} uJ at {device.power_mw:g} mW")
    print(f"capacitor  {_figure(microfarads(limit))} uF from {high:g} V to {low:g} V")
    if args.device == "spi":
        print("\nThe wake is that of a 450 us part. For a slower one, give wake_us in a profile.")
    for remark in _remarks(heap, limit, device):
        print(f"\n{remark}")
    report(_guards_that_never_fit(args, heap, limit))
    return 0


def _remarks(heap: HeapConfig, limit: int, device: Device) -> Iterator[str]:
    far = replace(heap, writes_bytes=True)
    if heap.writes_bytes:
        span = heap.largest_span(limit)
        yield f"A span that writes can have up to {span} bytes, if the cache holds them."
    elif sum(far.worst_case(limit, device)) > sum(heap.worst_case(limit, device)):
        yield "Far files and spans can make a persist take longer. If you use them, give --far."
    if heap.context_size:
        return
    if heap.writes_bytes:
        yield (
            "Add the time of your longest write guard, span, VNV_ATOMIC block, far copy or arena "
            "call,\nwith the swapping that it causes."
        )
    else:
        yield "Add the time of your longest write guard or VNV_ATOMIC block."


def _configure(args: argparse.Namespace, device: Device) -> HeapConfig:
    size = device.size if args.size is None else args.size
    if size < MIN_STORAGE_SIZE:
        raise UserError(Diagnostic(f"--size must be at least {MIN_STORAGE_SIZE}"))
    if args.cache_size is not None and args.cache_size < MIN_CACHE_SIZE:
        raise UserError(Diagnostic(f"--cache-size must be at least {MIN_CACHE_SIZE}"))
    catalogue = lay_out(args.schema, args.flags, args.cc).catalogue
    writes_bytes = args.far or catalogue.format == 2
    heap = HeapConfig(catalogue.types, size, args.cache_size, args.context_size or 0, writes_bytes)
    _check_limit(heap, heap.least_limit)
    return heap


def _check_limit(heap: HeapConfig, limit: int) -> None:
    if limit < heap.least_limit:
        raise UserError(Diagnostic(f"the dirty limit must be at least {heap.least_limit} bytes"))
    if min(limit, heap.saturating_limit or limit) > heap.most_limit:
        message = f"{heap.storage_size} bytes of storage cannot hold two checkpoints of this size"
        raise UserError(Diagnostic(message, help="lower the dirty limit or the context size"))


def _microjoules(heap: HeapConfig, limit: int, device: Device) -> float:
    return sum(heap.worst_case(limit, device)) * device.power_mw / 1000


def _round_up(value: float) -> int:
    """Rounds up, but ignores a rounding error just above a whole number."""
    return math.ceil(value - 1e-6)


def _figure(value: float) -> str:
    """The value rounded up to four significant digits."""
    return f"{Context(4, ROUND_CEILING).create_decimal_from_float(value):f}"


def _table(heap: HeapConfig, limit: int, device: Device) -> Iterator[str]:
    def row(*figures: object) -> str:
        return "{:<11}{:>14}{:>12}{:>11}{:>11}".format(*figures)

    columns = [
        [_round_up(part) for part in heap.worst_case(limit, prices)]
        for prices in (BYTES_WRITTEN, BYTES_READ, TRANSFERS, device)
    ]
    yield row("", "bytes written", "bytes read", "transfers", "time (us)")
    names = ("wake", "deferral", "checkpoint", "CPU state")
    for name, *figures in zip(names, *columns, strict=True):
        if any(figures):
            yield row(name, *figures)
    yield row("total", *map(sum, columns))


def _guards_that_never_fit(
    args: argparse.Namespace, heap: HeapConfig, limit: int
) -> list[Diagnostic]:
    too_large = [type_ for type_ in heap.types if heap.limit_for_guard(type_) > limit]
    declarations = load_schema(args.schema, args.flags, args.cc).type_list() if too_large else []
    return [
        Diagnostic(
            f"a write guard on '{type_.name}' can never fit under a dirty limit of {limit}",
            declarations[type_.index].location,
            f"raise the limit to {heap.limit_for_guard(type_)}, or write it a field at a time",
            severity="warning",
        )
        for type_ in too_large
    ]
