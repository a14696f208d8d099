"""Keeps a callee inside the one element of a VNV_ARRAY whose address it is given.

The next element may not be in memory at all. A callee that is sure to go there is refused. One
whose body is in this unit ("seen") gets run-time checks. For any other there is a warning.
"""

from __future__ import annotations

from typing import NamedTuple

from ..check.syntax import callee as callee_of
from ..cparse.tree import Node
from ..cparse.types import Category, Type
from ..cparse.unit import Unit
from . import buffers
from .buffers import Claim, Size
from .footprints import Footprints
from .pointer_flow import ParameterUsage, PointerFlow, PointerFlows, takes_one_item


class Check(NamedTuple):
    """Inside a callee: a pointer that came in through `parameter` must still be in its element."""

    parameter: Node
    pointer: Node
    size: Size | None  # how much a call touches through it; None if it is dereferenced
    is_passed_on: bool = False  # to a function that has checks of its own


class Verdict(NamedTuple):
    leaves: bool = False  # the callee is sure to leave the element
    stated: Size | None = None  # a size in the call, to be checked where the element is lent
    checks: tuple[Check, ...] = ()
    unseen: Node | None = None  # where the address goes out of sight, if that deserves a warning


class Elements:
    def __init__(self, unit: Unit, flows: PointerFlows, footprints: Footprints) -> None:
        self._unit = unit
        self._flows = flows
        self._footprints = footprints

    def judge(self, call: Node, argument: Node, element: Type) -> Verdict:
        """Whether this argument, the address of an element, may go to this call, and with what
        checks."""
        flow = self._flows.of(call, argument)
        if self._leaves(call, argument, flow, element):
            return Verdict(leaves=True)
        footprint = self._footprints.of(call, argument)
        if footprint and (constant := footprint.constant) is not None:
            if constant <= element.size:
                return Verdict()
            if footprint.factors and footprint.claim is not Claim.IF_VALID:
                return Verdict(leaves=True)

        stated, unseen, checks = None, [], []
        if not self._flows.parameter(call, argument):
            stated = self._stated_size(call, argument)
            if self._deserves_warning(call, argument, element):
                unseen.append(argument)
        for usage in flow.usages:
            unseen += self._out_of_sight(usage, element)
            needed = self._checks(usage, element)
            if needed and usage.is_mixed:
                unseen.append(usage.parameter)
            else:
                checks += needed
        # A callee finds its element from the pointer that it gets. Given a pointer to the end of
        # one element, it would check against the next, so no checks are made in that case.
        if ends := [each for usage in flow.usages for each in self._possible_ends(usage)]:
            return Verdict(stated=stated, unseen=ends[0])
        return Verdict(stated=stated, checks=tuple(checks), unseen=next(iter(unseen), None))

    def _out_of_sight(self, usage: ParameterUsage, element: Type) -> list[Node]:
        """Where the pointer can no longer be followed, and that deserves a warning. Storing a
        pointer to a struct does not, as long as it keeps its type or is a `void *`."""
        found = [
            each for call, each in usage.unseen_calls if self._deserves_warning(call, each, element)
        ]
        if is_scalar(element):
            found += usage.lost + [argument for _, argument in usage.returned]
            return [*found, usage.parameter] if usage.takes_member_address else found
        usual = (element.canonical, "void")
        found += [n for n in usage.lost if (n.type.target or element).canonical not in usual]
        return found + [each for call, each in usage.returned if self._flows.of(call, each).stride]

    def _possible_ends(self, usage: ParameterUsage) -> list[Node]:
        """Pointers that have moved, perhaps to the element's end, and are then passed to a function
        that may use them to go forwards or backwards."""
        return [
            argument
            for call, argument in usage.seen_calls
            if usage.may_have_moved(argument) and not self._footprints.of(call, argument)
        ]

    def _leaves(self, call: Node, argument: Node, flow: PointerFlow, element: Type) -> bool:
        """Whether the callee steps by whole elements, casts to a larger type, or is given a
        constant size that is too large."""
        if max(flow.stride, flow.compared, flow.widest - 1) >= element.size:
            return True
        passings = list(flow.unseen_calls)
        if callee_of(call) in self._unit.functions:
            size = buffers.size_of_buffer(self._unit, call, argument)
            stated = buffers.constants(buffers.possible_lengths(self._unit, call, argument)) or [0]
            goes_on = flow.stride or any(self._stated_size(*passing) for passing in passings)
            if goes_on and max(*stated, (size and size.constant) or 0) > element.size:
                return True
        else:
            passings.append((call, argument))
        return any(self._asks_too_much(*passing, element) for passing in passings)

    def _asks_too_much(self, call: Node, argument: Node, element: Type) -> bool:
        """A constant size beyond the element, or a string function on an element of one byte."""
        size = self._stated_size(call, argument)
        if size:
            return (size.constant or 0) > element.size
        callee = callee_of(call)
        is_of_library = callee is not None and (
            callee.name.startswith("__") or self._unit.lines.stretch(callee.offset).is_system
        )
        return is_of_library and buffers.library_name(call).startswith("str") and element.size == 1

    def _stated_size(self, call: Node, argument: Node) -> Size | None:
        size = buffers.size_of_buffer(self._unit, call, argument)
        return size or buffers.count_of_items(call, argument)

    def _deserves_warning(self, call: Node, argument: Node, element: Type) -> bool:
        """For a callee that is not seen. A pointer to a struct is taken to mean one struct, unless
        another argument may be a count, or it has become a pointer to bytes or words."""
        size = self._stated_size(call, argument)
        is_known = size and (
            size.claim is not Claim.GUESS or buffers.is_generated(self._unit, call)
        )
        if takes_one_item(call) or (size and is_known and size.constant is not None):
            return False
        if is_scalar(element):
            return True
        if size is None or not size.factors:
            target = argument.type.target
            is_recast = target is not None and target.category is Category.INTEGER
            return is_recast or buffers.may_be_counted(call, argument)
        # A size in bytes is checked when the call is made, but it may be that of one item of many.
        is_in_bytes = buffers.points_to_bytes(argument) and b"/" not in size.factors[0].text
        if is_in_bytes or size.constant == element.size:
            return not is_known and buffers.may_be_counted(call, size.factors[0])
        return buffers.may_be_counted(call, argument)

    def _checks(self, usage: ParameterUsage, element: Type) -> list[Check]:
        """The checks for one function: none if the pointer keeps its place and its type."""
        parameter = usage.parameter
        checks = [
            Check(parameter, pointer, None)
            for pointer in usage.dereferenced
            if usage.stride or (pointer.type.target or element).canonical != element.canonical
        ]
        for call, argument in usage.unseen_calls:
            size = self._stated_size(call, argument)
            is_settled = size and size.constant is not None and self._unit.has_exact_layout
            if usage.may_have_moved(argument) or (size and not is_settled):
                checks.append(Check(parameter, argument, size or Size(Claim.AT_MOST)))
        for call, argument in usage.seen_calls:
            if usage.may_have_moved(argument) and (size := self._footprints.of(call, argument)):
                checks.append(Check(parameter, argument, size, is_passed_on=True))
        for call, argument in usage.member_calls:
            size = self._footprints.of(call, argument)
            if size and size.constant is None and size.claim is not Claim.IF_VALID:
                checks.append(Check(parameter, argument, size))
        return [check for check in checks if check.pointer.type.is_address]


def is_scalar(element: Type) -> bool:
    return element.category is not Category.COMPOUND
