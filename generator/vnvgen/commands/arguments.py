"""The arguments that several commands take."""

from __future__ import annotations

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from ..cparse.command import FAR_FILE
from ..stored_format import MAX_STORAGE_SIZE


def add_schema_argument(parser: ArgumentParser) -> None:
    parser.add_argument("schema", type=Path, help="an annotated header, or a .yaml or .yml file")


def add_compiler_argument(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--cc", metavar="COMPILER", help="the firmware's compiler (default: $CC, or cc)"
    )


def add_source_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("source", type=Path, help="a C file; put the compiler's flags after --")
    parser.add_argument(
        "-p",
        dest="build",
        type=Path,
        metavar="BUILD_DIR",
        help="take the compiler and its flags from compile_commands.json in this folder",
    )
    parser.add_argument(
        "--cc", metavar="COMPILER", help="the compiler to preprocess with (default: $CC, or cc)"
    )
    parser.add_argument("--far", action="store_true", help="read it as a far file")


def source_flags(args: Namespace) -> list[str]:
    """The compiler's flags that add_source_arguments() has collected."""
    return [*args.flags, *[FAR_FILE] * args.far]


def byte_count(text: str) -> int:
    match = re.fullmatch(r"(0x[0-9a-f]{1,8}|\d{1,10})(?:([km])(?:ib)?)?", text.lower())
    if match:
        count = int(match[1], 16 if "x" in match[1] else 10) << {"k": 10, "m": 20}.get(match[2], 0)
        if count <= MAX_STORAGE_SIZE:
            return count
    raise ArgumentTypeError("give a number of bytes below 4 GiB, such as 8192 or 256K")
