"""The C expressions inside each getter and setter."""

from __future__ import annotations

from dataclasses import dataclass

from ..schema.model import Compound, Container, Field
from . import layout


@dataclass
class Index:
    """One index parameter of an accessor. `length` and `stride` are C expressions."""

    name: str
    length: str
    stride: str


@dataclass
class Accessor:
    """What the templates need for the getter and the setter of one member."""

    member: Field
    type: str
    offset: str
    indices: list[Index]
    size: str = ""  # of the bytes around a bit-field


def _index_names(rank: int) -> list[str]:
    return [f"{'ijkl'[level]}_" if level < 4 else f"i{level}_" for level in range(rank)]


def member_accessors(compound: Compound) -> list[Accessor]:
    owner = compound.spelling
    ranges = layout.bit_field_ranges(compound)
    accessors = []
    for member in compound.members():
        type_ = member.leaf_type(owner)
        if member.bits is not None:
            start, end = ranges[member]
            size = end if start == "0" else f"{end} - {start}"
            accessors.append(Accessor(member, type_, start, [], size))
            continue
        indices = []
        for level, name in enumerate(_index_names(member.rank)):
            macro = "VNV_MAX_LENGTH_" if member.is_flexible and level == 0 else "VNV_LENGTH_"
            length = f"{macro}({owner}, {layout.element(member, level)})"
            indices.append(Index(name, length, layout.size(owner, member, level + 1)))
        start = layout.offset(owner, member)
        accessors.append(Accessor(member, type_, start, indices))
    return accessors


def array_indices(array: Container) -> list[Index]:
    """For an array of the schema. Strides count elements; the last is 1, and is left empty."""
    lengths = array.lengths
    return [
        Index(name, lengths[level], " * ".join(lengths[level + 1 :]))
        for level, name in enumerate(_index_names(len(lengths)))
    ]
