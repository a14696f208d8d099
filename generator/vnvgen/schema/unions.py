"""Limits the work that unions make for a migration.

The runtime compares a union member by member, and compares a shared type again wherever it is used.
For structs, the size of an object bounds that work. For unions it does not: thirty types, each a
union of three of the one before, take one byte and would keep a device busy for ever.
"""

from __future__ import annotations

from .faults import Faults
from .model import Compound, Schema, Type, leaf_of

MAX_IN_ONE_UNION = 100_000
MAX_IN_ALL_UNIONS = 2_000_000

_ADVICE = "store the bytes as an array of uint8_t, or split the union into object types"


def check_unions(schema: Schema, faults: Faults) -> None:
    counter = _Counter(faults)
    total = 0
    for declaration in schema.type_list():
        if isinstance(declaration, Compound):
            total += counter.count(declaration)[1]
        else:
            with faults.inside("", declaration.name, 1, declaration.location):
                total += counter.count(declaration.type)[1]
        if total > MAX_IN_ALL_UNIONS:
            excess = _too_many_members(total, MAX_IN_ALL_UNIONS)
            message = f"with '{declaration.name}', the schema's unions {excess}"
            faults.add(declaration.location, message, _ADVICE)
            return


def _too_many_members(count: int, limit: int) -> str:
    return (
        f"would make a migration compare {count:,} members, since a shared type counts at each "
        f"use; the limit is {limit:,}"
    )


class _Counter:
    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self._counts: dict[Compound, tuple[int, int]] = {}

    def count(self, type_: Type) -> tuple[int, int]:
        """The number of members at all levels, and how many of them are in unions.

        An array counts as one element.
        """
        compound = leaf_of(type_)
        if not isinstance(compound, Compound):
            return 0, 0
        if compound not in self._counts:
            self._counts[compound] = self._add_up(compound)
        return self._counts[compound]

    def _add_up(self, compound: Compound) -> tuple[int, int]:
        inner = []
        for member in compound.fields:
            with self._faults.inside(compound.name, member.name, member.rank, member.location):
                inner.append(self.count(member.type))
        members = sum(1 + count for count, _ in inner)
        if not compound.is_union:
            return members, sum(in_unions for _, in_unions in inner)
        if members <= MAX_IN_ONE_UNION:
            return members, members
        message = f"this union {_too_many_members(members, MAX_IN_ONE_UNION)}"
        self._faults.add(compound.location, message, _ADVICE)
        self._faults.raise_any()  # stop here, or each union around it would be reported too
        return 0, 0
