"""Offsets and sizes within an object or an element, as C for the target's compiler to work out."""

from __future__ import annotations

from ..cparse.types import Declaration, Type
from .bit_fields import neighbours_of
from .edits import Code
from .places import Index, Place, Step
from .spelling import Spelling

Indices = dict[int, str]  # the checked value of each index, by its position in the path


class Layout:
    """In each method, `steps` is a path from the start of the object or the element."""

    def __init__(self, place: Place, spelling: Spelling) -> None:
        self._place = place
        self._spelling = spelling
        self.value_type = f"{place.name}_value_"
        self.rest = f"({spelling.size_type})-1"  # as a size: up to the end of the object

    def member(self, steps: list[Step]) -> str:
        return self._spelling.member(self.value_type, path_of(steps))

    def offset(self, steps: list[Step], indices: Indices | None = None) -> str:
        return self._spelling.offset(self.value_type, path_of(steps, indices))

    def size(self, steps: list[Step]) -> str:
        """A whole object is copied without its flexible array member, but is lent with it."""
        if steps:
            last = steps[-1]
            is_flexible = isinstance(last, Declaration) and _is_flexible(last.type)
            return self.rest if is_flexible else f"sizeof {self.member(steps)}"
        if flexible := self._flexible_member:
            is_copy = not (self._place.steps or self._place.is_pointer)
            return self.offset([flexible]) if is_copy else self.rest
        return f"sizeof({self.value_type})"

    def left_in(self, member: list[Step], indices: Indices) -> str:
        """The bytes from the place to the end of a member that it lies in."""
        steps, size = self._place.steps, self.size(member)
        skipped = f"{self.offset(steps, indices)} - {self.offset(member, indices)}"
        return size if len(member) == len(steps) else f"({size} - ({skipped}))"

    def around_bit_field(self, indices: Indices) -> str:
        """The offset and the size of the bytes between the neighbours of the place."""
        outer = self._place.steps[:-1]
        path = path_of(outer, indices) + "." * bool(outer)
        first = self.offset(outer, indices)
        before, after = neighbours_of(self._place.node)
        start, end = first, f"{first} + {self.size(outer)}"
        if before:
            named = self._spelling.member(self.value_type, f"{path_of(outer)}.{before}".lstrip("."))
            start = f"{self._spelling.offset(self.value_type, path + before)} + sizeof {named}"
        if after:
            end = self._spelling.offset(self.value_type, path + after)
        return f"{start}, {end} - ({start})"

    def object_size(self, handle: Code) -> Code:
        flexible = self._flexible_member
        if flexible is None:
            return [f"sizeof({self.value_type})"]
        length: Code = [f"{self._place.name}_length(", *handle, ")"]
        return [f"{self.offset([flexible])} + sizeof *{self.member([flexible])} * ", *length]

    @property
    def _flexible_member(self) -> Declaration | None:
        """The object's flexible array member."""
        compound = self._place.handle.type.target if self._place.handle else None
        last = compound.fields[-1] if compound and compound.fields else None
        return last if last and _is_flexible(last.type) else None


def _is_flexible(member: Type) -> bool:
    return member.is_array and member.length is None


def path_of(steps: list[Step], indices: Indices | None = None) -> str:
    """As in `path[i].x`. Without `indices`, every index is 0."""
    parts = (
        f"[{indices[number] if indices else 0}]" if isinstance(step, Index) else f".{step.name}"
        for number, step in enumerate(steps)
    )
    return "".join(parts)[1:]
