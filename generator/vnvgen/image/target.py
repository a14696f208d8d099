"""What the target's compiler makes of a schema: its description, bit-fields, defaults and window.

The target's code cannot be run here. So each of these is compiled as a probe: a constant that
starts with a signature. Searching the object file for the signature finds the probes, and needs no
knowledge of that file's format.
"""

from __future__ import annotations

import os
import re
import struct
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..cparse.command import Command
from ..cparse.compiler import NAME_THE_COMPILER, find_compiler
from ..diagnostics import Diagnostic, UserError
from ..emit import layout
from ..emit.defaults import initialiser, list_of
from ..emit.description import BitField, Description, salt
from ..emit.render import render_types
from ..resources import INCLUDE
from ..schema.load import load_schema
from ..schema.model import Array, Compound, Container, Schema, Type
from ..stored_format import (
    LEAST_WINDOW_BITS,
    NARROW_HANDLE_BITS,
    SCHEMA_HEADER,
    SCHEMA_IS_FORMAT_2,
    SCHEMA_TYPE,
    WIDE_HANDLE_BITS,
    WORD,
    WORD_SIZE,
)
from .addresses import Part, parts_of_window
from .catalogue import Catalogue, read_catalogue

_SIGNATURE = b"\xf3\x8cvnv probe\x01\xfe"
_HEAD = struct.Struct(
    "<III"
)  # after the signature: the probe's number, its value's offset and size
_PROBE = """
struct vnv_probe_{number}_ {{ uint8_t head[{head_size}]; {declaration}; }};
const struct vnv_probe_{number}_ vnv_probe_{number}_ = {{
    {{{signature}, VNV_U32_({number}), VNV_U32_(offsetof(struct vnv_probe_{number}_, value)),
      VNV_U32_({size})}},
    {value}}};
"""
_WINDOW = struct.Struct("<QB")  # its start and its bits; zeros if the target has no far pointers
_WINDOW_PROBE = """
#if VNV_HAS_FAR_POINTERS_
VNV_U32_(VNV_FAR_WINDOW), VNV_U32_((uint64_t)(VNV_FAR_WINDOW) >> 32), VNV_FAR_WINDOW_BITS
#else
0
#endif
"""


@dataclass
class Target:
    salt: int
    catalogue: Catalogue
    handle_bits: int
    defaults: list[bytes]  # by type: the first bytes of a new object, array or variable
    element_defaults: list[bytes]  # those of each element after them
    parts: list[Part]  # of the window; none unless the heap keeps ranges


class _Probes:
    """Collects probes. Adding one gives its index in the list that compile() returns."""

    def __init__(self) -> None:
        self._texts: list[str] = []

    def value(self, spelling: str, value: str) -> int:
        return self._add(f"{spelling} value", f"sizeof({spelling})", value)

    def array(self, items: Sequence[str], size: int) -> int:
        return self._add(f"uint8_t value[{size}]", str(size), "{" + ",\n".join(items) + "}")

    def default(self, spelling: str, type_: Type) -> int | None:
        value = initialiser(type_)
        return self.value(spelling, value) if value else None

    def first_bytes(self, container: Container) -> int | None:
        """What a new variable holds, or the list that a new array starts with."""
        if not (found := list_of(container)):
            return None
        brackets, value = found
        spelling = f"__typeof__({container.spelling})"
        return self.value(
            f"__typeof__(({spelling}{brackets}){value})" if brackets else spelling, value
        )

    def tail_default(self, compound: Compound) -> int | None:
        if not compound.tail or not isinstance(compound.tail.type, Array):
            return None
        spelling = f"__typeof__(VNV_MEMBER_({compound.spelling}, {compound.tail.name}[0]))"
        return self.default(spelling, compound.tail.type.element)

    def _add(self, declaration: str, size: str, value: str) -> int:
        number = len(self._texts)
        text = _PROBE.format(
            number=number,
            head_size=len(_SIGNATURE) + _HEAD.size,
            declaration=declaration,
            signature=", ".join(map(str, _SIGNATURE)),
            size=size,
            value=value,
        )
        self._texts.append(text)
        return number

    def bits(self, fields: list[BitField]) -> list[int]:
        """Adds the probes that show where each of these bit-fields lies.

        The fields are numbered from 1. Probe n sets the lowest bit of every field whose number has
        bit n set, so 1,000 fields take only 10 probes.
        """
        probes = []
        for digit in range(len(fields).bit_length()):
            chosen = (field for number, field in enumerate(fields, 1) if number >> digit & 1)
            designators = ", ".join(f".{field.name} = {field.lowest_bit}" for field in chosen)
            probes.append(self.value(fields[0].owner, f"{{{designators}}}"))
        return probes

    def compile(
        self, schema: Schema, description: Description, flags: Sequence[str], compiler: str | None
    ) -> list[bytes]:
        command = Command(find_compiler(compiler), flags)
        with tempfile.TemporaryDirectory(prefix="vnv-") as name:
            folder = Path(name)
            source = render_types(schema, description, folder)
            source += "#include <vnv/internal/description.h>\n" + "".join(self._texts)
            (folder / "probe.c").write_bytes(source.encode(errors="surrogateescape"))
            plainly = ["-w", "-g0", "-fno-lto", f"-I{INCLUDE}", "-c", f"{name}/probe.c"]
            done = command.run([*command.settings(), *plainly, "-o", f"{name}/probe.o"])
            if done.returncode:
                sys.stderr.write(os.fsdecode(done.stderr))
                message = f"{command.program[-1]} cannot compile {schema.path}"
                raise UserError(Diagnostic(message, help=NAME_THE_COMPILER))
            found = dict(_probe_values((folder / "probe.o").read_bytes()))
        if len(found) != len(self._texts):
            message = f"the object file from {command.program[-1]} does not hold plain data"
            raise UserError(Diagnostic(message, help="leave out flags such as -emit-llvm"))
        return [found[number] for number in range(len(found))]


def _probe_values(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = data.find(_SIGNATURE)
    while at >= 0:
        number, offset, size = _HEAD.unpack_from(data, at + len(_SIGNATURE))
        yield number, data[at + offset : at + offset + size]
        at = data.find(_SIGNATURE, at + offset + size)


def _bit_field_groups(fields: list[BitField]) -> list[list[BitField]]:
    """Groups the bit-fields that one initialiser can set together. In a union each stands alone."""
    groups: dict[str | BitField, list[BitField]] = {}
    for field in fields:
        groups.setdefault(field if field.is_in_union else field.owner, []).append(field)
    return list(groups.values())


def _bit_positions(fields: list[BitField], values: list[bytes]) -> dict[BitField, int]:
    """Reads the probes of _Probes.bits(). Those in which a bit is set give its field's number."""
    numbers: Counter[int] = Counter()
    for digit, value in enumerate(values):
        for one in re.finditer("1", f"{int.from_bytes(value, 'little'):b}"[::-1]):
            numbers[one.start()] += 1 << digit
    return {fields[number - 1]: position for position, number in numbers.items()}


def lay_out(path: Path, flags: Sequence[str], compiler: str | None) -> Target:
    """Loads a schema, and has the compiler work out its layout."""
    schema = load_schema(path, flags, compiler)
    description = Description(schema)
    probes = _Probes()
    pointer = probes.array(["sizeof(void *)"], 1)
    head = probes.array(*_schema_block(schema, description))
    bits = [(group, probes.bits(group)) for group in _bit_field_groups(description.bit_fields)]
    fixed = [probes.default(compound.spelling, compound) for compound in schema.objects]
    elements = [probes.tail_default(compound) for compound in schema.objects]
    for container in schema.containers():
        fixed.append(probes.first_bytes(container))
        has_elements = container.kind in ("array", "queue")
        elements.append(
            probes.default(container.spelling, container.leaf) if has_elements else None
        )
    window = probes.array([_WINDOW_PROBE], _WINDOW.size)

    found = probes.compile(schema, description, flags, compiler)
    positions: dict[BitField, int] = {}
    for group, numbers in bits:
        positions |= _bit_positions(group, [found[number] for number in numbers])
    bit_table = b"".join(WORD.pack(positions[field]) for field in description.bit_fields)
    catalogue = read_catalogue(found[head] + bit_table)

    def defaults(probe: int | None, size: int) -> bytes:
        return b"" if probe is None else found[probe][:size]

    return Target(
        salt(schema),
        catalogue,
        NARROW_HANDLE_BITS if found[pointer][0] == 2 else WIDE_HANDLE_BITS,
        [defaults(fixed[type_.index], type_.size or type_.range_size) for type_ in catalogue.types],
        [
            defaults(elements[type_.index], type_.element_size).ljust(type_.element_size, b"\0")
            for type_ in catalogue.types
        ],
        _parts(found[window], found[pointer][0]) if catalogue.keeps_ranges else [],
    )


def _parts(window: bytes, pointer_size: int) -> list[Part]:
    start, bits = _WINDOW.unpack(window)
    if not bits:
        message = "this target has no far pointers, which stored pointers and arenas need"
        raise UserError(Diagnostic(message, help="they take GCC or Clang, and 32 bits or more"))
    is_inside = bits < 8 * pointer_size and 0 < start < 1 << 8 * pointer_size
    if not is_inside or bits < LEAST_WINDOW_BITS or start % (1 << bits):
        message = f"no window starts at {start:#x} and has {bits} bits"
        advice = "VNV_FAR_WINDOW must be a multiple of 1 << VNV_FAR_WINDOW_BITS, at least 16 MiB"
        raise UserError(Diagnostic(message, help=advice))
    return parts_of_window(start, bits)


def _schema_block(schema: Schema, description: Description) -> tuple[list[str], int]:
    """The initialisers of the stored schema up to its bit table, and how many bytes they give."""
    rows = []
    for compound in schema.objects:
        element = layout.size(compound.spelling, compound.tail, 1) if compound.tail else "0"
        rows.append(("0", layout.fixed_size(compound), element, "VNV_KIND_OBJECT"))
    for row in map(layout.type_row, schema.containers()):
        rows.append((row.length or "0", "0", row.element_size, row.kind))
    roots = description.nodes[len(rows) : len(rows) + len(schema.root_list())]

    count = len(rows) + (SCHEMA_IS_FORMAT_2 if schema.is_format_2 else 0)
    items = [f"VNV_U16_({count}), VNV_U16_({len(roots)}), VNV_U32_({description.size})"]
    for length, fixed, element, kind in rows:
        items.append(
            f"VNV_U32_({length}), VNV_U16_({fixed}), VNV_U16_({element}), VNV_U32_({kind})"
        )
    items += [f"VNV_U32_({root.child})" for root in roots]
    items += description.initialisers()
    lists_size = SCHEMA_TYPE.size * len(rows) + WORD_SIZE * len(roots)
    return items, SCHEMA_HEADER.size + lists_size + description.size
