"""The C initialisers of new objects and elements."""

from __future__ import annotations

from functools import cache

from ..schema.model import Array, Compound, Type


@cache
def initialiser(type_: Type) -> str | None:
    """The initialiser of a new value of this type, or None if that value is all zeros."""
    if isinstance(type_, Compound):
        parts = designators(type_)
    elif isinstance(type_, Array) and (element := initialiser(type_.element)):
        parts = [element] * (type_.length or 0)
    else:
        return None
    return "{" + ", ".join(parts) + "}" if parts else None


def designators(compound: Compound) -> list[str]:
    """`.member = value` for each member that does not start as zeros."""
    parts = []
    for member in compound.initialised():
        if member.anonymous:
            parts += designators(member.anonymous)
        elif value := member.default or initialiser(member.type):
            parts.append(f".{member.name} = {value}")
    return parts
