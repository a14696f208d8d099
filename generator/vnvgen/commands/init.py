"""`vnvgen init`: a project that builds and runs as it is."""

from __future__ import annotations

import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path

from .. import resources
from ..writing import copy_files

EXAMPLES = """\
It writes CMakeLists.txt, app.h, main.c and .clangd, and overwrites nothing.

examples:
  vnvgen init hello
  cd hello && cmake -B build && cmake --build build && build/counter
"""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="made if it does not exist")


def run(args: Namespace) -> int:
    folder: Path = args.folder
    files = {folder / path.name: path.read_bytes() for path in sorted(resources.STARTER.iterdir())}
    copy_files(files)
    print(f"Wrote {', '.join(target.name for target in files)}. To count boots:\n")
    print(f"  cd {shlex.quote(str(folder))}")
    print("  cmake -B build\n  cmake --build build\n  build/counter")
    return 0
