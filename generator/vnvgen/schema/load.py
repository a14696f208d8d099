"""The one way from a schema file to a checked model."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..diagnostics import Diagnostic, Location, UserError
from .faults import Faults
from .header import read_header
from .header_parser import Compiler
from .model import Schema
from .rules import check_schema


def load_schema(path: Path, flags: Sequence[str] = (), compiler: str | None = None) -> Schema:
    """Reads a header or a YAML file. Raises UserError with every fault that it finds.

    `flags` are the compiler's. With `compiler`, headers go through its preprocessor.
    """
    faults = Faults()
    suffix = path.suffix.lower()
    if suffix in (".yaml", ".yml"):
        from .yaml_schema import read_yaml  # its libraries take longer to import than a header

        schema = read_yaml(path, Compiler(flags, compiler), faults)
    elif suffix == ".h":
        schema = read_header(path, Compiler(flags, compiler), faults)
    else:
        path.open("rb").close()
        message = "a schema's name must end in .h, .yaml or .yml"
        raise UserError(Diagnostic(message, Location(str(path))))
    check_schema(schema, faults)
    faults.raise_any()
    schema.sort()  # so that either spelling of a schema, in any order, gives the same image
    return schema
