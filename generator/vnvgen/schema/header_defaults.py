"""Turns the note of each VNV_DEFAULT into an initialiser, and has libclang try it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from .faults import Faults, shorten
from .header_parser import HeaderParser, Probe
from .model import Array, Compound, Enum, Field, Scalar, fits_float, integer_range

# Each of these makes a default an error.
_WARNINGS = (
    "bitfield-constant-conversion",
    "constant-conversion",
    "enum-conversion",
    "excess-initializers",
    "float-overflow-conversion",
    "initializer-overrides",
    "int-conversion",
    "integer-overflow",
    "literal-conversion",
    "literal-range",
    "pointer-bool-conversion",
    "sign-conversion",
    "string-conversion",
)


def resolve_defaults(compounds: Iterable[Compound], parser: HeaderParser, faults: Faults) -> None:
    """Each default gets two probes: one stores it in its member, and one gives its value alone."""
    seen: set[Compound] = set()
    named = (compound for compound in compounds if compound.spelling)
    members = [
        pair for compound in named for pair in _with_defaults(compound, compound.spelling, seen)
    ]
    spellings = parser.best_spellings(str(member.default) for member, _ in members)
    trials = []
    for member, owner in members:
        member.default = spellings[str(member.default)]
        trials.append((_trial_struct(member, owner), f"{{.{member.name} = {member.default}}}"))
        trials.append(("__auto_type", _value_expression(member)))
    probes = parser.probe(trials, _WARNINGS)
    for (member, _), stored, alone in zip(members, probes[::2], probes[1::2], strict=True):
        if problem := _problem(member, alone) or stored.error:
            message = f"bad default {shorten(str(member.default))} for '{member.name}': {problem}"
            faults.add(member.location, message)


def _with_defaults(
    compound: Compound, owner: str, seen: set[Compound]
) -> Iterator[tuple[Field, str]]:
    """Each member that has a default, with the C type that it is a member of."""
    if compound in seen:
        return
    seen.add(compound)
    for member in compound.members():
        if member.default and not member.is_flexible:
            yield member, owner
        if isinstance(member.leaf, Compound):
            yield from _with_defaults(member.leaf, member.leaf_type(owner), seen)


def _trial_struct(member: Field, owner: str) -> str:
    """The type to try a default in.

    It is a struct of this member alone if that can be written. libclang fills in every member of
    each trial, which is slow for a large struct.
    """
    if member.bits is None:
        return f"struct {{ __typeof__((({owner} *)0)->{member.name}) {member.name}; }}"
    if member.spelling:
        return f"struct {{ {member.spelling} {member.name} : {member.bits}; }}"
    return owner


def _value_expression(member: Field) -> str:
    """An expression for a number's value or a string's size. For other defaults it is no number."""
    if member.is_string and member.rank == 1 and not str(member.default).startswith("{"):
        return f"sizeof({member.default})"
    return '""' if member.rank or str(member.default).startswith("{") else f"({member.default})"


def _problem(member: Field, alone: Probe) -> str:
    type_, value = member.type, alone.value
    if value is None:
        return ""
    if isinstance(type_, Array):
        return "" if value <= (type_.length or 0) else "it does not fit with its terminator"
    if isinstance(type_, Enum):
        is_named = value in type_.values.values()
        return "" if is_named or "|" in str(member.default) else "no enumerator has this value"
    if not isinstance(type_, Scalar) or type_.kind == "char":
        return ""
    if type_.kind == "float":
        return "" if fits_float(type_, value) else "it is out of range"
    low, high = integer_range(type_, member.bits)
    return "" if low <= value <= high else f"it is out of range, which is {low} to {high}"
