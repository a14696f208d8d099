"""Where a bit-field lies. It has no offset, so its bytes are those between its neighbours."""

from __future__ import annotations

from ..cparse.tree import Kind, Node
from ..cparse.types import Category, Declaration, Type


def neighbours_of(access: Node) -> tuple[str, str]:
    """The members before and after it, in the nearest struct or union that is not anonymous."""
    base = access.children[0]
    while base.kind == Kind.MEMBER and not base.name:
        base = base.children[0]
    return _neighbours(base.type.target or base.type, access.declaration)


def _neighbours(compound: Type, field: Declaration | None) -> tuple[str, str]:
    """The nearest members before and after a bit-field that have an offset; "" if there is none."""
    fields = compound.fields
    for number, member in enumerate(fields):
        inner = ("", "")
        if member is not field:
            if member.name or not _has_member(member.type, field):
                continue
            inner = _neighbours(member.type, field)
        if compound.is_union:
            return inner
        plain = [each.name if each.bit_width is None else "" for each in fields]
        before = next(filter(None, reversed(plain[:number])), "")
        return inner[0] or before, inner[1] or next(filter(None, plain[number + 1 :]), "")
    return "", ""


def _has_member(compound: Type, field: Declaration | None) -> bool:
    return compound.category is Category.COMPOUND and any(
        member is field or (not member.name and _has_member(member.type, field))
        for member in compound.fields
    )
