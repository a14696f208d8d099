"""Turns the note of each VNV_DEFAULT into an initialiser, and has libclang try it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..cparse import clang
from . import cursors
from .faults import Faults, shorten
from .header_parser import HeaderParser, Probe
from .header_types import handle_target, is_number, is_pointer
from .model import (
    Array,
    Compound,
    Container,
    Enum,
    Field,
    Scalar,
    Type,
    fits_float,
    integer_range,
)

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


def resolve_defaults(
    compounds: Iterable[Compound], containers: list[Container], parser: HeaderParser, faults: Faults
) -> None:
    """Each default gets two probes: one stores it, and one gives its value or its length alone."""
    seen: set[Compound] = set()
    named = (compound for compound in compounds if compound.spelling)
    holders: list[tuple[Field | Container, str]] = [
        pair for compound in named for pair in _with_defaults(compound, compound.spelling, seen)
    ]
    holders += [(each, "") for each in containers if each.default and each.spelling]
    spellings = parser.best_spellings(str(holder.default) for holder, _ in holders)
    trials = []
    for holder, owner in holders:
        holder.default = spellings[str(holder.default)]
        trials += _trials(holder, owner)
    probes = parser.probe(trials, _WARNINGS)
    for (holder, _), stored, alone in zip(holders, probes[::2], probes[1::2], strict=True):
        if problem := _problem(holder, alone) or stored.error or _address_in(stored):
            message = f"bad default {shorten(str(holder.default))} for '{holder.name}': {problem}"
            faults.add(holder.location, message)
        elif _is_list(holder) and alone.value == 0:
            holder.default = None  # C has no constant of no elements


def _is_list(holder: Field | Container) -> bool:
    return isinstance(holder, Container) and holder.kind == "array"


def _trials(holder: Field | Container, owner: str) -> list[tuple[str, str]]:
    """The type and the initialiser of each probe."""
    default = str(holder.default)
    if isinstance(holder, Field):
        stored = _trial_struct(holder, owner), f"{{.{holder.name} = {default}}}"
        return [stored, ("__auto_type", _value_expression(holder.type, default))]
    if not _is_list(holder):
        stored = f"__typeof__({holder.spelling})", default
        return [stored, ("__auto_type", _value_expression(holder.type, default))]
    # The length stays open, as in the generated constant: the whole array may be too large for C.
    row = "".join(f"[{length}]" for length in holder.lengths[1:])
    items = default if default.startswith("{") else f"{{{default}}}"
    count = f"sizeof(({holder.spelling}[]{row}){items}) / sizeof({holder.spelling}{row})"
    return [(f"__typeof__({holder.spelling}[]{row})", default), ("__auto_type", count)]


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


def _value_expression(type_: Type, default: str) -> str:
    """An expression for a number's value or a string's size. For other defaults it is no number."""
    if default.startswith("{"):
        return '""'
    if isinstance(type_, Array):
        is_text = isinstance(type_.element, Scalar) and type_.element.kind == "char"
        return f"sizeof({default})" if is_text else '""'
    return f"({default})"


def _address_in(stored: Probe) -> str:
    """The problem, if the initialiser gives any pointer another value than NULL."""
    waiting = [clang.initialiser(stored.cursor)] if stored.cursor else []
    while waiting:
        part = waiting.pop()
        type_ = clang.cursor_type(part)
        if part.kind not in cursors.EXPRESSIONS or is_number(type_) or handle_target(type_):
            continue
        if is_pointer(type_):
            if not cursors.is_null(part):
                return "a pointer can only start as NULL"
        elif part.kind == cursors.NAME:  # of a constant, which brings its own initialiser
            waiting.append(clang.initialiser(clang.referenced(part)))
        else:
            waiting += clang.children(part)
    return ""


def _problem(member: Field | Container, alone: Probe) -> str:
    type_, value = member.type, alone.value
    if value is None:
        return ""
    if isinstance(type_, Array):
        if value <= (type_.length or 0):
            return ""
        if str(member.default).startswith("{"):
            return f"{value} values for an array of {type_.length}"
        return "it does not fit with its terminator"
    if isinstance(type_, Enum):
        is_named = value in type_.values.values()
        return "" if is_named or "|" in str(member.default) else "no enumerator has this value"
    if not isinstance(type_, Scalar) or type_.kind == "char":
        return ""
    if type_.kind == "float":
        return "" if fits_float(type_, value) else "it is out of range"
    low, high = integer_range(type_, member.bits if isinstance(member, Field) else None)
    return "" if low <= value <= high else f"it is out of range, which is {low} to {high}"
