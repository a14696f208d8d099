"""`vnvgen cmake-dir`: where find_package(vnv) finds its configuration."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from .. import resources

EXAMPLES = """\
examples:
  cmake -B build -Dvnv_DIR="$(vnvgen cmake-dir)"
"""


def add_arguments(parser: ArgumentParser) -> None:
    """This command takes no arguments."""


def run(args: Namespace) -> int:
    print(resources.CMAKE.as_posix())
    return 0
