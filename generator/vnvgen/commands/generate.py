"""vnvgen generate: a schema to its C interface."""

from __future__ import annotations

import argparse
import re
from pathlib import Path

from ..emit.render import render
from ..schema.load import load_schema
from ..writing import changed, write_files
from .arguments import add_schema_argument

EXAMPLES = """\
examples:
  vnvgen generate app.h -o build
  vnvgen generate app.yaml -o build --depfile build/app.d
  vnvgen generate app.h -o build --cc arm-none-eabi-gcc -- -mcpu=cortex-m4 -Iinclude -DSLOTS=8

Flags after -- are the compiler's. Give the schema the -I and -D flags that your sources get.
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_schema_argument(parser)
    parser.add_argument(
        "-o", dest="folder", metavar="DIR", type=Path, required=True, help="where the files go"
    )
    parser.add_argument(
        "--cc", metavar="COMPILER", help="read headers through this compiler's preprocessor"
    )
    parser.add_argument(
        "--depfile", metavar="FILE", type=Path, help="list the files that were read, for Make"
    )


def run(args: argparse.Namespace) -> int:
    schema = load_schema(args.schema, args.flags, args.cc)
    outputs = {path: _encode(text) for path, text in render(schema, args.folder).items()}
    files = changed(outputs)
    if args.depfile:
        # CMake gives an absolute folder and reads the rule from another one, so the inputs must
        # be absolute too.
        inputs = [p.absolute() if args.folder.is_absolute() else p for p in schema.inputs]
        files[args.depfile] = _encode(_rule(list(outputs), inputs))
    write_files(files)
    return 0


def _encode(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


def _rule(targets: list[Path], inputs: list[Path]) -> str:
    """The text of a depfile."""

    def word(path: Path) -> str:
        return re.sub(r"[ #]", r"\\\g<0>", path.as_posix()).replace("$", "$$")

    needs = list(dict.fromkeys(word(path) for path in inputs))
    rule = " ".join(map(word, targets)) + ":" + "".join(f" \\\n  {need}" for need in needs) + "\n"
    # As gcc -MP: Make carries on when an included header has been deleted.
    return rule + "".join(f"{need}:\n" for need in needs[1:])
