"""Fills the Jinja2 templates, to give the generated header and source."""

from __future__ import annotations

import os
from pathlib import Path

import jinja2

from .. import __version__, resources
from ..schema.header_parser import quotable
from ..schema.model import MIN_ARENA_SIZE, Compound, Schema, has_checked_pointer, written_lengths
from ..schema.names import LIBRARY_FUNCTIONS
from . import accessors, defaults, layout, text
from .description import Description, salt


def render(schema: Schema, folder: Path) -> dict[Path, str]:
    """The header and the source that belong in `folder`, in this order."""
    header = folder / f"{schema.path.stem}_vnv.h"
    context = _context(schema, Description(schema), folder)
    context |= {"header": _include_name(header, folder), "has_accessors": True}
    environment = _environment()
    templates = {header: "interface.h.j2", header.with_suffix(".c"): "tables.c.j2"}
    return {
        path: text.wrap(environment.get_template(name).render(context))
        for path, name in templates.items()
    }


def render_types(schema: Schema, description: Description, folder: Path) -> str:
    """One C file with the types and the checks of their layout, for image/target.py to compile."""
    context = _context(schema, description, folder) | {"has_accessors": False}
    environment = _environment()
    names = ("interface.h.j2", "checks.c.j2")
    return "".join(environment.get_template(name).render(context) for name in names)


def _context(schema: Schema, description: Description, folder: Path) -> dict[str, object]:
    major, minor, patch = (int(part) for part in __version__.split("."))
    return {
        "schema": schema,
        "objects": schema.objects,
        "arrays": schema.arrays,
        "variables": schema.variables,
        "arenas": schema.arenas,
        "queues": schema.queues,
        "heap": f"&{schema.name}_heap",
        "type_index": {
            declaration.name: index for index, declaration in enumerate(schema.type_list())
        },
        "root_index": {
            declaration.name: index for index, declaration in enumerate(schema.root_list())
        },
        "description": description,
        "library_functions": LIBRARY_FUNCTIONS,
        "min_arena_size": MIN_ARENA_SIZE,
        "salt": salt(schema),
        "version": __version__,
        "version_number": major * 10000 + minor * 100 + patch,
        "includes": [_include_name(path, folder) for path in schema.includes],
    }


def _include_name(path: Path, folder: Path) -> str:
    """The path for an #include line. It is relative if it can be, and needs no include path."""
    whole = path.parent.resolve() / path.name
    try:
        name = Path(os.path.relpath(whole, folder.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        name = whole.as_posix()
    # Ninja removes `..` from a path as text. If a symbolic link makes that lead to another file,
    # the path must be absolute.
    if Path(os.path.normpath(folder.absolute() / name)).resolve() != whole.resolve():
        name = whole.as_posix()
    return quotable(name)


def _uses_extensions(compound: Compound) -> bool:
    """Anonymous members are not C99, and flexible array members are not C++."""
    return any(
        member.anonymous
        or member.is_flexible
        or (
            isinstance(member.leaf, Compound)
            and not member.spelling
            and _uses_extensions(member.leaf)
        )
        for member in compound.fields
    )


def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resources.TEMPLATES),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        comment=text.comment,
        spaced=text.spaced,
        constant=text.constant,
        lengths=written_lengths,
        uses_extensions=_uses_extensions,
        fixed_size=layout.fixed_size,
        pointer_ranges=layout.pointer_ranges,
        type_row=layout.type_row,
        neighbours=layout.neighbours,
        initialiser=defaults.initialiser,
        list_of=defaults.list_of,
        designators=defaults.designators,
        accessors=accessors.member_accessors,
        indices=accessors.array_indices,
    )
    environment.tests.update(checked=has_checked_pointer)
    return environment
