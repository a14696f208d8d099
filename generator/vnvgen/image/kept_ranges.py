"""Chooses the part and the ranges of a new image: those of the inspected one, if they can stay."""

from __future__ import annotations

from typing import Any, NamedTuple

from .addresses import NoRoom, Part, Range, RangeTable
from .encode import address_of
from .target import Target
from .values import BadValue


class NewRanges(NamedTuple):
    table: RangeTable
    why_moved: str  # why they are not those of an inspected image; empty if they are


def choose_ranges(target: Target, sections: dict[str, Any], far_part: int | None) -> NewRanges:
    """`far_part` is as in vnv_config."""
    roots = target.catalogue.roots
    old = _inspected_table(sections["ranges"], target) if "ranges" in sections else None
    if far_part or not old or old.part not in target.parts:
        part = target.parts[(far_part or 1) - 1]
    else:
        part = old.part
    image = sections.get("image")
    fingerprint = image.get("fingerprint") if isinstance(image, dict) else None

    if not old:
        why_moved = "the section 'ranges' of vnvgen inspect is missing"
    elif old.part not in target.parts:
        why_moved = "this target has another window"
    elif old.part != part:
        why_moved = "--far-part names another part"
    elif fingerprint != f"{target.catalogue.fingerprint:08x}":
        why_moved = "the schema or its layout is not that of the inspected image"
    else:
        why_moved = ""
    table = old if old and not why_moved else RangeTable.empty(part, roots)
    if any(table.faults()):
        raise _edited()
    try:
        table.fill_in()
    except NoRoom as error:
        message = f"the heap's part of the window has too few addresses for '{error}'"
        advice = "give a lower --far-part, or the firmware a larger VNV_FAR_WINDOW_BITS"
        raise BadValue(message, advice) from None
    return NewRanges(table, why_moved)


def _inspected_table(section: Any, target: Target) -> RangeTable:
    try:
        given = {name: Range(*map(address_of, each)) for name, each in section["roots"].items()}
        ranges = {root: given.get(root.name, Range()) for root in target.catalogue.roots}
        return RangeTable(
            Part(*map(address_of, section["part"])), address_of(section["next"]), ranges
        )
    except (BadValue, AttributeError, KeyError, TypeError):
        raise _edited() from None


def _edited() -> BadValue:
    advice = "remove this section, and the heap gets new ranges"
    return BadValue("this is not as vnvgen inspect wrote it", advice, ("ranges",))
