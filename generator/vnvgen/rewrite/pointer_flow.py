"""Follows a pointer through the functions of this unit: their variables, and the calls they make.

The order of statements is ignored: a variable that holds the pointer anywhere is taken to hold it
everywhere. A function is "seen" if its body is in this unit and is sure to be the one that runs.
"""

from __future__ import annotations

import os
import re
from collections import defaultdict
from functools import cache, cached_property

from ..check import argument_effects
from ..check.syntax import AUTOMATIC, CASTS, is_null, uncast
from ..check.syntax import callee as callee_of
from ..cparse.context import is_discarded, outermost
from ..cparse.tree import Kind, Node
from ..cparse.types import Category, Declaration, Storage
from ..cparse.unit import Unit
from .buffers import changes_pointee, pointee_size
from .syntax import (
    CHOICES,
    ORDERINGS,
    STEPS,
    address_taken,
    function_of,
    is_dereference,
    loses_address,
    update_of,
)

_MOVES = frozenset(("+", "-", "+=", "-=", *STEPS))
_HIDES_POINTER = (Kind.INITIALISER_LIST, Kind.DESIGNATED, Kind.ASM, *CHOICES)
_ONLY_ASKS = rb"__builtin_(?:(?:dynamic_)?object_size|constant_p|prefetch)\b"
_TAKES_ONE_ITEM = rb"__(?:atomic|c11_atomic|sync)_|__builtin_\w+_overflow|" + _ONLY_ASKS
# A declaration, or a pragma, after which a function's body in this file need not be what runs.
_REPLACEABLE = re.compile(rb"weak|naked")
_END_OF_DECLARATION = re.compile(rb"[;{}]|$")

Passing = tuple[Node, Node]  # a call, and the argument that holds the pointer


class ParameterUsage:
    """What one function does with one pointer parameter.

    `widest`, `stride` and `compared` are sizes of the type pointed to, or 0 if that never happens.
    """

    def __init__(self, parameter: Node) -> None:
        self.parameter = parameter
        self.widest = 0  # the largest type that it is ever a pointer to
        self.stride = 0  # the largest type by which it is moved or indexed
        self.compared = 0  # the largest type as which it is subtracted or ordered
        self.dereferenced: list[Node] = []  # the operands of `*`, `[]` and `->`
        self.unseen_calls: list[Passing] = []  # to code that is not seen
        self.seen_calls: list[Passing] = []  # to functions of this unit
        self.is_recast = False  # it becomes a pointer to another type, other than bytes
        self.returned: list[Passing] = []  # calls that may give it back as another type
        self.member_calls: list[Passing] = []  # calls that get the address of one of its members
        self.takes_member_address = (
            False  # such an address is taken, for a call or for anything else
        )
        self.lost: list[Node] = []  # where it cannot be followed, as when it is put into a struct
        self.is_mixed = False  # an expression that holds it may hold another pointer instead
        self.is_updated = False  # the parameter itself is assigned or moved

    def may_have_moved(self, pointer: Node) -> bool:
        name = uncast(pointer)
        is_parameter = name.kind == Kind.NAME and name.declaration is self.parameter.declaration
        return self.stride > 0 and (self.is_updated or not is_parameter)


class PointerFlow:
    """What a callee does with the pointer, together with all functions that it passes it on to."""

    def __init__(self, usages: list[ParameterUsage]) -> None:
        self.usages = usages
        self.widest = max((usage.widest for usage in usages), default=0)
        self.stride = max((usage.stride for usage in usages), default=0)
        self.compared = max((usage.compared for usage in usages), default=0)
        self.unseen_calls = [passing for usage in usages for passing in usage.unseen_calls]
        self.rests_on_layout = any(usage.is_recast for usage in usages)


class PointerFlows:
    """The flows of one unit, each worked out once."""

    def __init__(self, unit: Unit) -> None:
        self._unit = unit
        self._mentions: dict[Node, dict[Declaration | None, list[Node]]] = {}
        self._callbacks: dict[str, list[Node]] = {}
        self._is_what_runs = cache(self._find_if_it_runs)
        self._usages: dict[Node, ParameterUsage] = {}
        self._flows: dict[tuple[Node, ...], PointerFlow] = {}

    def of(self, call: Node, argument: Node) -> PointerFlow:
        """Empty if the callee is defined elsewhere."""
        parameters = tuple(self._parameters(call, argument))
        if parameters not in self._flows:
            usages: dict[Node, ParameterUsage] = {}
            pending = list(parameters)
            while pending:
                parameter = pending.pop()
                if parameter not in usages:
                    usage = usages[parameter] = self._usage(parameter)
                    for passing in (*usage.seen_calls, *usage.unseen_calls):
                        pending += self._parameters(*passing)
            self._flows[parameters] = PointerFlow(list(usages.values()))
        return self._flows[parameters]

    def parameter(self, call: Node, argument: Node) -> Node | None:
        """The parameter that takes this argument; None unless the callee is seen."""
        callee = callee_of(call)
        is_seen = callee in self._unit.functions and self._is_what_runs(callee)
        return next(iter(self._parameters(call, argument)), None) if is_seen else None

    def uses(self, call: Node, argument: Node) -> list[Node]:
        """The mentions of the parameter that takes this argument."""
        return [use for each in self._parameters(call, argument) for use in self.uses_of(each)]

    def uses_of(self, variable: Node) -> list[Node]:
        """The mentions of a variable in the function where this node declares or names it."""
        function = function_of(variable)
        if function not in self._mentions:
            self._mentions[function] = defaultdict(list)
            for node in self._unit.nodes(function):
                if node.kind == Kind.NAME:
                    self._mentions[function][node.declaration].append(node)
        return list(self._mentions[function][variable.declaration])

    def _find_if_it_runs(self, function: Declaration) -> bool:
        """False if the body was not read in full, or the linker may put another in its place."""
        is_replaceable = os.fsencode(function.name) in self._replaceable_names
        return not (is_replaceable or self._unit.is_misread(self._unit.functions[function]))

    @cached_property
    def _replaceable_names(self) -> set[bytes]:
        return replaceable_names(self._unit.text)

    def _usage(self, parameter: Node) -> ParameterUsage:
        """Visits each carrier, which is an expression that may have the pointer as its value."""
        if parameter in self._usages:
            return self._usages[parameter]
        usage = self._usages[parameter] = ParameterUsage(parameter)
        carriers: dict[Node, None] = {}
        pending = self.uses_of(parameter)
        usage.is_updated = any(update_of(outermost(use)) for use in pending)
        while pending:
            node = outermost(pending.pop())
            if node not in carriers:
                carriers[node] = None
                if node.is_evaluated:
                    _note_sizes(usage, node, node.parent)
                    pending += self._next_carriers(usage, node, node.parent)
        sources = [source for node in carriers for source in _sources(node.bare(), parameter)]
        variables = {node.bare().declaration for node in carriers if node.bare().kind == Kind.NAME}
        for node in self._unit.nodes(parameter.parent):
            if node.kind == Kind.VARIABLE and node.declaration in variables and node.initialiser:
                sources.append(node.initialiser)
        usage.is_mixed = self._unit.is_misread(parameter.parent) or not all(
            source in carriers or is_null(source) for source in sources
        )
        return usage

    def _next_carriers(self, usage: ParameterUsage, node: Node, parent: Node) -> list[Node]:
        """The expressions that the pointer goes on to from `node`."""
        kind, is_first = parent.kind, node is parent.children[0]
        if kind == Kind.CALL and not is_first:
            return self._passed(usage, parent, node)
        if kind == Kind.VARIABLE:
            return self.uses_of(parent)
        if parent.operator == "=" and not is_first:
            target = parent.children[0].bare()
            usage.lost += [] if _is_local(target) else [node]
            return [parent, *(self.uses_of(target) if target.kind == Kind.NAME else ())]
        if is_dereference(parent):
            if kind != Kind.MEMBER and (address := address_taken(parent)):
                return [address]
            if node.type.is_address:
                usage.dereferenced.append(node)
                _note_member_address(usage, parent)
            return []
        if kind == Kind.BLOCK and node is parent.children[-1]:
            return [parent.parent] if parent.parent.kind == Kind.STATEMENT_EXPRESSION else []
        if kind in CASTS:
            is_number = parent.type.category is Category.INTEGER
            return [parent] if parent.type.is_address or is_number else []
        if kind == Kind.CONDITIONAL or parent.operator == ",":
            return [] if is_first else [parent]
        if kind == Kind.OR_ELSE or (parent.operator in _MOVES and not _relates_two(parent)):
            return [parent]
        is_hidden = kind in _HIDES_POINTER or (kind == Kind.OPAQUE and not takes_one_item(parent))
        is_computed = parent.operator in ("&", "|", "^") and not loses_address(parent)
        usage.lost += [node] if is_hidden or is_computed else []
        return []

    def _passed(self, usage: ParameterUsage, call: Node, argument: Node) -> list[Node]:
        if re.match(_ONLY_ASKS, call.text):
            return []
        is_seen = self.parameter(call, argument) is not None
        (usage.seen_calls if is_seen else usage.unseen_calls).append((call, argument))
        if is_discarded(call) or not call.type.holds_address:
            return []
        if call.type.canonical == argument.type.canonical:
            return [call]
        if call.children.index(argument) - 1 in argument_effects(self._unit, call).returned:
            usage.returned.append((call, argument))
        return []

    def _parameters(self, call: Node, argument: Node) -> list[Node]:
        number = call.children.index(argument) - 1
        return [p for each in self._definitions(call) for p in parameters_of(each)[number:][:1]]

    def _definitions(self, call: Node) -> list[Node]:
        """The bodies that the call may run. For a call through a pointer, those are the functions
        of its type whose name stands somewhere without being called."""
        unit = self._unit
        if callee := callee_of(call):
            return [unit.functions[callee]] if callee in unit.functions else []
        pointer = call.children[0].type
        wanted = (pointer.target or pointer).canonical
        if wanted not in self._callbacks:
            self._callbacks[wanted] = [
                definition
                for function, definition in unit.functions.items()
                if function.type.canonical == wanted
                and re.search(
                    rb"\b%s\b(?!\s*\()" % re.escape(os.fsencode(function.name)), unit.text
                )
            ]
        return self._callbacks[wanted]


def replaceable_names(text: bytes) -> set[bytes]:
    """Every word of a declaration or pragma that says `weak` or `naked`."""
    names = set()
    for word in _REPLACEABLE.finditer(text):
        start = max(text.rfind(end, 0, word.start()) for end in (b";", b"{", b"}"))
        end = _END_OF_DECLARATION.search(text, word.end())
        words = re.findall(rb"\w+", text[start + 1 : end.start() if end else None])
        if any(each.strip(b"_") == word[0] for each in words):
            names.update(words)
    return names


def parameters_of(definition: Node) -> list[Node]:
    """A function's own parameters. If it returns a function pointer, libclang lists the parameters
    of that first."""
    found = [child for child in definition.children if child.kind == Kind.PARAMETER]
    count = len(definition.type.parameters)
    return found[-count:] if count else found


def takes_one_item(call: Node) -> bool:
    """Whether this is a builtin that never goes beyond what its pointers point to."""
    return re.match(_TAKES_ONE_ITEM, call.text) is not None


def _sources(carrier: Node, parameter: Node) -> list[Node]:
    """The expressions from which a carrier may get its value. `[parameter]` means that it could
    come from anywhere."""
    kind = carrier.kind
    if kind in (Kind.CONDITIONAL, Kind.OR_ELSE):
        return carrier.children[-2:]
    if kind == Kind.BINARY and carrier.operator in _MOVES:
        return [operand for operand in carrier.children if operand.type.is_address]
    if kind != Kind.NAME:
        return [parameter] if kind == Kind.CALL else []
    variable, user = carrier.declaration, outermost(carrier).parent
    is_own = variable and (variable is parameter.declaration or variable.storage is Storage.LOCAL)
    if not is_own or address_taken(carrier):
        return [parameter]
    return user.children[1:] if user.operator == "=" else []


def _is_local(node: Node) -> bool:
    variable = node.declaration if node.kind == Kind.NAME else None
    return variable is not None and variable.storage in AUTOMATIC


def _relates_two(operation: Node) -> bool:
    is_binary = operation.kind == Kind.BINARY and operation.operator in ("-", *ORDERINGS)
    return is_binary and all(operand.type.is_address for operand in operation.children)


def _note_member_address(usage: ParameterUsage, lvalue: Node) -> None:
    """Follows `pointer->member` on to its address, as in `memcpy(pointer->name + 1, ...)`."""
    node, is_address = outermost(lvalue), False
    while True:
        user = node.parent
        if user.kind == Kind.MEMBER or (is_address and is_dereference(user)):
            is_address = False
        elif node.type.is_array or address_taken(node):
            is_address = True
        elif not (is_address and user.type.is_address and user.kind in (*CASTS, Kind.BINARY)):
            break
        node = outermost(user)
    usage.takes_member_address |= is_address
    if is_address and user.kind == Kind.CALL and node is not user.children[0]:
        usage.member_calls.append((user, node))


def _note_sizes(usage: ParameterUsage, node: Node, parent: Node) -> None:
    size = pointee_size(node)
    usage.widest = max(usage.widest, size)
    usage.is_recast |= parent.kind in CASTS and changes_pointee(parent)
    is_indexed = parent.kind == Kind.INDEX and all(each.value != 0 for each in parent.children)
    if _relates_two(parent):
        usage.compared = max(usage.compared, size)
    elif is_indexed or parent.operator in _MOVES:
        usage.stride = max(usage.stride, size, 1)
