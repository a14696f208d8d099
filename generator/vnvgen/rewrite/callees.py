"""What a function does with an address that it is passed: its effects, and how far it reaches."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..check import argument_effects
from ..check.library import is_like_printf
from ..check.syntax import callee as callee_of
from ..cparse.context import converted, is_discarded
from ..cparse.tree import Kind, Node
from ..cparse.types import Category, Declaration, Type
from ..cparse.unit import Unit
from . import buffers
from .buffers import Claim, Size
from .elements import Elements
from .footprints import Footprints
from .pointer_flow import PointerFlows

_ALLOCATES = re.compile(r"__attribute__\(\((?:__)?malloc")
_STORES_COUNT = re.compile(rb'%(?:[\d$hljzt]|"\s*")*n')
ANY_SIZE = 2**32  # larger than any object


class PointerEffects(NamedTuple):
    writes: bool
    returns: bool  # the result may point into the same object
    keeps: bool  # the address is stored somewhere that outlives the call


class Reach(NamedTuple):
    size: int  # bytes, at least
    stated: Size | None  # the size that the other arguments seem to give


class Callees:
    """Answers for every call of one unit, and remembers what it has found."""

    def __init__(self, unit: Unit) -> None:
        self._unit = unit
        self._flows = PointerFlows(unit)
        self.footprints = Footprints(unit, self._flows)
        self.elements = Elements(unit, self._flows, self.footprints)

    @property
    def has_exact_layout(self) -> bool:
        """Asked only when needed: it scans the whole text, which a file without loans is spared."""
        return self._unit.has_exact_layout

    def effects(self, call: Node, argument: Node) -> PointerEffects:
        number = call.children.index(argument) - 1
        callee = callee_of(call)
        writes = not argument.type.points_to_const
        if writes and callee and number >= len(callee.type.parameters):
            writes = not self._only_prints(callee, call)
        effects = argument_effects(self._unit, call)
        returns = number in effects.returned or self._may_return(call, argument, set())
        return PointerEffects(writes or number in effects.written, returns, number in effects.kept)

    def _only_prints(self, callee: Declaration, call: Node) -> bool:
        """Whether a variadic function only reads its further arguments, like printf without %n."""
        formats = (argument.bare() for argument in call.children[1:])
        if any(f.kind == Kind.STRING and _STORES_COUNT.search(f.text) for f in formats):
            return False
        definition = self._unit.functions.get(callee)
        if definition is None or b"va_arg" in definition.text:
            return is_like_printf(callee)
        readers = [
            callee_of(node.parent)
            for node in self._unit.nodes(definition)
            if node.parent.kind == Kind.CALL
            and node is not node.parent.children[0]
            and "va_list" in node.bare().type.spelling
            and not buffers.library_name(node.parent).startswith("va_")
        ]
        return is_like_printf(callee) or (
            bool(readers) and all(reader and is_like_printf(reader) for reader in readers)
        )

    def _may_return(self, call: Node, argument: Node, seen: set[Node]) -> bool:
        """Whether the result may point into the argument, in ways that the checker does not follow.

        A function of the C library that the checker does not list is taken to return only a buffer
        that it can write to.
        """
        if call in seen or not _may_point_into(call.type, argument.bare().type):
            return False
        seen.add(call)
        callee = callee_of(call)
        if callee is None:
            return True
        if callee in self._unit.functions:
            passed_on = (converted(node) for node in self._flows.uses(call, argument))
            return any(
                node.parent.kind == Kind.CALL
                and not is_discarded(node.parent)
                and self._may_return(node.parent, node, seen)
                for node in passed_on
            )
        if _ALLOCATES.search(callee.printed):
            return False
        is_users = self._unit.is_users(callee.offset) and not callee.name.startswith("__")
        return is_users or not argument.type.points_to_const

    def reach(self, call: Node, argument: Node, *, is_array: bool) -> Reach:
        """How far the callee seems to go from the address of a member.

        With `is_array` the whole array is lent anyway, so moving the pointer is no sign of going
        beyond the member.
        """
        unit, flow = self._unit, self._flows.of(call, argument)
        inner = [
            s.constant for each in flow.unseen_calls if (s := buffers.size_of_buffer(unit, *each))
        ]
        least = max(flow.widest, 2 * flow.stride, *(size or 0 for size in inner))
        if not self.has_exact_layout and (inner or flow.rests_on_layout):
            return Reach(ANY_SIZE, None)
        may_move = (
            flow.stride
            or None in inner
            or any(buffers.possible_lengths(unit, *e) for e in flow.unseen_calls)
        )
        stated = buffers.size_of_buffer(unit, call, argument)
        if not (stated or is_array) and (may_move or callee_of(call) not in unit.functions):
            lengths = buffers.possible_lengths(unit, call, argument)
            if len(lengths) > 1 or (may_move and not lengths):
                known = buffers.constants(lengths) if self.has_exact_layout else None
                return Reach(max(least, *(known or [ANY_SIZE])), None)
            stated = Size(Claim.GUESS, lengths) if lengths else None
        return Reach(max(least, (stated and stated.constant) or 0), stated)


def _may_point_into(result: Type, argument: Type) -> bool:
    """Whether a result of this type could point into an argument of that one."""
    if not result.holds_address:
        return False
    if result.target and result.target.category is Category.COMPOUND and argument.target:
        return result.target.canonical == argument.target.canonical
    return True
