"""A callee's footprint: how many bytes from a pointer it can touch, where that is certain.

    static void put32(uint8_t *at, uint32_t word) { memcpy(at, &word, 4); }           // 4 bytes
    static void put(void *at, const void *from, size_t n) { memcpy(at, from, n); }    // n bytes

Only these bytes get dirty, and a write to any other would be lost. So a single use of the pointer
that is not understood here means that there is no footprint.
"""

from __future__ import annotations

from ..check.syntax import CASTS, pointer_and_index
from ..check.syntax import callee as callee_of
from ..cparse.context import converted, is_discarded, outermost
from ..cparse.tree import Kind, Node
from ..cparse.types import Category, Storage
from ..cparse.unit import Unit
from .buffers import Claim, Size, constants, pointee_size, size_of_buffer, stride_of
from .pointer_flow import PointerFlows, parameters_of
from .syntax import address_taken, function_of, is_dereference, update_of

_NOTHING = Size(Claim.AT_MOST)
_TESTS = ("==", "!=", "!", "&&", "||")
_DEEPEST = 32  # calls and copies, one inside the other


class Footprints:
    def __init__(self, unit: Unit, flows: PointerFlows) -> None:
        self._unit = unit
        self._flows = flows
        # The footprint of each parameter and local variable. Its factors are parameters of the
        # function that declares it.
        self._known: dict[Node, Size | None] = {}
        self._depth = 0

    def of(self, call: Node, argument: Node) -> Size | None:
        """None if it is not certain. The factors of the size are arguments of this call."""
        if callee_of(call) not in self._unit.functions:
            size = size_of_buffer(self._unit, call, argument)
            return size if size and size.claim is not Claim.GUESS else None
        parameter = self._flows.parameter(call, argument)
        size = self._of_variable(parameter) if parameter else None
        if not (parameter and size):
            return None
        passed = dict(zip(parameters_of(parameter.parent), call.children[1:], strict=False))
        if not all(factor in passed for factor in size.factors):
            return None
        return size._replace(factors=tuple(passed[factor] for factor in size.factors))

    def _of_variable(self, variable: Node) -> Size | None:
        is_possible = self._unit.has_exact_layout and self._depth < _DEEPEST
        if variable not in self._known and is_possible and variable.type.is_address:
            self._known[variable] = None  # the answer for a recursive call
            self._depth += 1
            uses = (use for use in self._flows.uses_of(variable) if use.is_evaluated)
            self._known[variable] = _largest([self._of_use(use) for use in uses])
            self._depth -= 1
        return self._known.get(variable)

    def _of_use(self, name: Node) -> Size | None:
        pointer, offset = _past_constant_moves(name)
        user = pointer.parent
        if is_dereference(user):
            steps = pointer_and_index(user)[1].value if user.kind == Kind.INDEX else 0
            if steps is None or steps < 0 or not (pointee_size(pointer) and stays_inside(user)):
                return None
            return Size(Claim.AT_MOST, least=offset + (steps + 1) * pointee_size(pointer))
        if user.kind == Kind.CALL and pointer is not user.children[0]:
            return _shifted(self._of_call(user, pointer), offset)
        if user.kind == Kind.VARIABLE and user.declaration:
            is_local = user.declaration.storage is Storage.LOCAL and b"cleanup" not in user.text
            return _shifted(self._of_variable(user), offset) if is_local else None
        return _NOTHING if _is_only_tested(pointer) else None

    def _of_call(self, call: Node, argument: Node) -> Size | None:
        """The footprint of passing the pointer on, in terms of the caller's own parameters."""
        is_used_again = call.type.holds_address and not is_discarded(call)
        size = None if is_used_again else self.of(call, argument)
        if size is None:
            return None
        if constants(size.factors) is not None:
            return Size(Claim.AT_MOST, least=size.constant or 0)
        factors, is_tested = [], size.claim is Claim.IF_VALID
        for factor in size.factors:
            parameter = _parameter_named(factor.bare())
            uses = [outermost(use) for use in self._flows.uses_of(parameter)] if parameter else []
            if not parameter or any(update_of(use) or address_taken(use) for use in uses):
                return None
            factors.append(parameter)
            is_tested |= len(uses) > 1
        claim = Claim.IF_VALID if is_tested else Claim.AT_MOST
        return size._replace(claim=claim, factors=tuple(factors))


def stays_inside(lvalue: Node) -> bool:
    """Whether this is read or assigned, itself or a member of it, and no address gets out."""
    node = outermost(lvalue)
    while True:
        if node.type.is_array:
            element = converted(node).parent
            index = pointer_and_index(element)[1].value if element.kind == Kind.INDEX else None
            if index is None or not 0 <= index < (node.type.length or 0):
                return False
            node = outermost(element)
        elif node.parent.kind == Kind.MEMBER:
            node = outermost(node.parent)
        else:
            return node.parent.kind == Kind.IMPLICIT_CAST or update_of(node) is not None


def _past_constant_moves(pointer: Node) -> tuple[Node, int]:
    """Goes outwards through casts, `+ 2` and `&pointer[2]`. Gives the expression that it ends at,
    and the bytes that were added."""
    offset = 0
    while True:
        pointer = outermost(pointer)
        user = pointer.parent
        is_sum = user.kind == Kind.BINARY and user.operator == "+"
        address = address_taken(user) if user.kind == Kind.INDEX else None
        steps = pointer_and_index(user)[1].value if is_sum or address else None
        if user.kind in CASTS and user.type.is_address:
            pointer = user
        elif steps is not None and steps >= 0 and stride_of(pointer):
            offset += steps * stride_of(pointer)
            pointer = address or user
        else:
            return pointer, offset


def _is_only_tested(pointer: Node) -> bool:
    user = pointer.parent
    if user.kind in CASTS:
        return user.type.category in (Category.VOID, Category.BOOL)
    is_condition = user.kind in (Kind.IF, Kind.CONDITIONAL) and pointer is user.children[0]
    return is_condition or user.operator in _TESTS


def _parameter_named(name: Node) -> Node | None:
    parameters = parameters_of(function_of(name)) if name.kind == Kind.NAME else []
    return next((each for each in parameters if each.declaration is name.declaration), None)


def _shifted(size: Size | None, offset: int) -> Size | None:
    if size is None:
        return None
    skipped = size.skipped + offset if size.factors else 0
    return size._replace(least=size.least + offset, skipped=skipped)


def _largest(sizes: list[Size | None]) -> Size | None:
    """One size that covers all of these, or None if there is none.

    A pointer with no use at all has none either: it may be meant for assembly, or for another
    definition that replaces the function.
    """
    known = [size for size in sizes if size]
    varying = {size._replace(least=0) for size in known if size.factors}
    if not known or len(known) < len(sizes) or len(varying) > 1:
        return None
    return next(iter(varying), _NOTHING)._replace(least=max(size.least for size in known))
