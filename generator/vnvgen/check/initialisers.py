"""Matches the expressions of an initialiser list to the parts that they initialise."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ..cparse.tree import Kind, Node
from ..cparse.types import Category, Declaration, Type
from .syntax import Sort, sort_of
from .values import ANY, Path


class _Level(NamedTuple):
    """An aggregate, and the position in it of the part that comes next."""

    type: Type
    position: int = 0
    is_sure: bool = True  # false if the position rests on a size that libclang has guessed

    def part(self) -> Type | None:
        if self.type.is_array:
            is_full = self.type.length is not None and self.position >= self.type.length
            return None if is_full else self.type.target
        members = _members(self.type)
        return members[self.position].type if self.position < len(members) else None

    def step(self) -> Path:
        if self.type.is_array:
            return (self.position if self.is_sure else ANY,)
        name = _members(self.type)[self.position].name
        return (ANY,) if self.type.is_union else (name,) if name else ()

    def following(self) -> _Level:
        is_full = not self.type.is_array and self.type.is_union
        return self._replace(position=len(self.type.fields) if is_full else self.position + 1)


def parts(braces: Node) -> Iterator[tuple[Path, Type | None, Node]]:
    """Each expression with the path and type of its part; no type if it fits none."""
    if sort_of(braces.type) is not Sort.AGGREGATE:
        yield from (((), braces.type, child) for child in braces.children)
        return
    levels = [_Level(braces.type)]
    for child in braces.children:
        value = child.children[-1] if child.kind == Kind.DESIGNATED else child
        if value is not child:
            levels = _designated(braces.type, child.children[:-1])
        while levels and levels[-1].part() is None:
            levels.pop()
            levels[-1:] = [level.following() for level in levels[-1:]]
        part = levels[-1].part() if levels else None
        while part and _lacks_braces(part, value):
            levels.append(_Level(part))
            part = levels[-1].part()
        if part is None:
            yield (), None, value
            continue
        yield tuple(step for level in levels for step in level.step()), part, value
        levels[-1] = levels[-1].following()


def _members(compound: Type) -> list[Declaration]:
    return [field for field in compound.fields if field.name or field.bit_width is None]


def _lacks_braces(part: Type, value: Node) -> bool:
    """Whether `value` starts to fill a struct or an array whose own braces are left out."""
    if sort_of(part) is not Sort.AGGREGATE or value.kind == Kind.INITIALISER_LIST:
        return False
    if part.category is Category.COMPOUND:
        return value.type.canonical != part.canonical
    return not value.type.is_array or sort_of(part.target) is Sort.AGGREGATE


def _designated(type: Type, designators: list[Node]) -> list[_Level]:
    levels: list[_Level] = []
    for designator in designators:
        current = levels[-1].part() if levels else type
        if current is None or sort_of(current) is not Sort.AGGREGATE:
            break  # the second bound of `[first ... last]`
        if current.is_array:
            levels.append(
                _Level(current, designator.value or 0, designator.exact_value is not None)
            )
        elif designator.declaration in (members := _members(current)):
            levels.append(_Level(current, members.index(designator.declaration)))
    return levels
