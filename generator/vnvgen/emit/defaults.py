"""The C initialisers of new objects, elements, arrays and variables."""

from __future__ import annotations

from functools import cache

from ..schema.model import Array, Compound, Container, Type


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


def list_of(container: Container) -> tuple[str, str] | None:
    """The brackets and the initialiser of the constant that a new array or variable starts with.

    An array's first length is left open, so that the constant ends with the last row that is given.
    """
    if container.kind == "variable":
        value = container.default or initialiser(container.type)
        return ("", value) if value else None
    if not container.default:
        return None
    return "[]" + "".join(f"[{length}]" for length in container.lengths[1:]), container.default


def designators(compound: Compound) -> list[str]:
    """`.member = value` for each member that does not start as zeros."""
    parts = []
    for member in compound.initialised():
        if member.anonymous:
            parts += designators(member.anonymous)
        elif value := member.default or initialiser(member.type):
            parts.append(f".{member.name} = {value}")
    return parts
