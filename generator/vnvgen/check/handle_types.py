"""The rules that types alone decide: a handle is of one type, and is no address."""

from __future__ import annotations

from collections.abc import Iterator

from ..cparse.tree import Kind, Node
from ..cparse.types import Category, Type
from . import addresses, initialisers, library, rules, syntax
from .interface import Interface, Verb
from .rules import Finding, quoted
from .syntax import POINTERS, Sort, sort_of
from .values import ANY

_ARITHMETIC = frozenset(("+", "-", "+=", "-=", *syntax.STEPS))
_OPERATIONS = (Kind.BINARY, Kind.COMPOUND_ASSIGNMENT, Kind.UNARY)
_OF_INTEREST = frozenset(
    (*_OPERATIONS, Kind.INDEX, Kind.CALL, Kind.VARIABLE, Kind.RETURN, Kind.CAST, Kind.CONDITIONAL)
) | {Kind.INITIALISER_LIST}


class TypeCheck:
    """Checks one function, or one variable at file scope, on construction."""

    def __init__(self, interface: Interface, function: Node, nodes: list[Node]) -> None:
        self.findings: list[Finding] = []
        # Set if the function does something that types cannot judge, so that its paths must be
        # walked. It may turn an address into a number or a handle, turn a handle into another type,
        # put an address into memory of another type or into a stored pointer, or pass the same
        # handle twice in one call.
        self.needs_flow_check = False
        self._interface = interface
        self._function = function
        self._ram = addresses.Ram(interface, nodes)
        for node in nodes:
            if node.kind in _OF_INTEREST:
                self._check(node)

    def _check(self, node: Node) -> None:
        kind, children = node.kind, node.children
        if kind in _OPERATIONS:
            operator = node.operator
            if operator == "=":
                self._convert(children[1], children[0].type)
                if children[0].type.is_address:
                    self._note_pointer_store(*children)
            elif operator in _ARITHMETIC:
                self._refuse_arithmetic(node, "do arithmetic on")
            elif operator in syntax.COMPARISONS:
                self._check_same_type(*children)
        elif kind == Kind.INDEX:
            self._refuse_arithmetic(node, "index")
        elif kind == Kind.CONDITIONAL:
            self._check_same_type(*children[1:])
        elif kind == Kind.CAST:
            if children[-1].kind != Kind.INTEGER:  # skips NULL, which guard macros use a lot
                self._convert(children[-1], node.type, node)
        else:
            for value, wanted in self._conversions(node):
                self._convert(value, wanted)
            if kind == Kind.CALL:
                self._check_format(node)
                handles = [argument.text for argument in children[1:] if argument.type.handle]
                self.needs_flow_check |= len(set(handles)) < len(handles)
                if children[-1].type.is_address and b"_set" in children[0].text:
                    operation = self._interface.operation(syntax.callee(node))
                    self.needs_flow_check |= bool(operation and operation.verb is Verb.SET)

    def _note_pointer_store(self, target: Node, source: Node) -> None:
        if target.bare().kind == Kind.MEMBER:
            self.needs_flow_check |= syntax.is_in_union(target.bare())
        self.needs_flow_check |= self._may_store_pointer(target) and self._ram.holds(source)

    def _may_store_pointer(self, target: Node) -> bool:
        return addresses.is_in_heap(self._interface, target)

    def _check_format(self, call: Node) -> None:
        arguments = call.children[1:]
        if len(arguments) > len(syntax.parameters(call)) and (function := syntax.callee(call)):
            for argument in library.followed_by_format(function, arguments):
                if argument.type.handle:
                    name = quoted(argument, "this")
                    message = f"{name} is a handle, but '{function.name}' uses it as an address"
                    self._report(rules.HANDLE_AS_MEMORY, argument, message)

    def _conversions(self, node: Node) -> Iterator[tuple[Node, Type]]:
        if node.kind == Kind.CALL:
            yield from zip(node.children[1:], syntax.parameters(node), strict=False)
        elif node.kind == Kind.RETURN:
            yield from ((value, self._function.type.result) for value in node.children)
        elif node.kind == Kind.VARIABLE:
            if sort_of(node.type) is not Sort.AGGREGATE and (initialiser := node.initialiser):
                yield initialiser, node.type
        elif not syntax.is_guard(node.type):
            for path, part, value in initialisers.parts(node):
                if part:
                    self.needs_flow_check |= part.is_address and ANY in path
                    yield value, part

    def _convert(self, value: Node, wanted: Type, cast: Node | None = None) -> None:
        given = value.bare().type.decayed
        source, target = sort_of(given), sort_of(wanted)
        if source is Sort.HANDLE:
            self._convert_handle(value, given, wanted, cast)
        elif source is Sort.INTEGER:
            if (
                target is Sort.HANDLE
                and not cast
                and value.value != 0
                and not syntax.is_null(value)
            ):
                self._wrong_type(value, given, wanted)
        elif source not in POINTERS:
            return
        elif target is Sort.HANDLE and source is Sort.POINTER and not cast:
            self._wrong_type(value, given, wanted)
        elif target in (Sort.HANDLE, Sort.INTEGER):
            self.needs_flow_check |= not syntax.is_null(value)
        elif given.target and wanted.target:
            if wanted.target.holds_address:
                self.needs_flow_check |= _is_plain_memory(syntax.uncast(value).type)
            if cast:
                return
            if target is Sort.VOID_POINTER:
                self.needs_flow_check |= given.target.holds_address
            elif source is Sort.POINTER and given.target.handle != wanted.target.handle:
                self._wrong_type(value, given, wanted)

    def _convert_handle(self, value: Node, given: Type, wanted: Type, cast: Node | None) -> None:
        target = sort_of(wanted)
        if target is Sort.POINTER:
            message = (
                f"{quoted(value, 'this')} is a handle, not an address of type '{wanted.spelling}'"
            )
            self._report(rules.HANDLE_AS_MEMORY, value, message)
        elif are_different_handles(given, wanted) and not cast:
            self._wrong_type(value, given, wanted)
        elif target is Sort.VOID_POINTER or are_different_handles(given, wanted):
            self.needs_flow_check = True

    def _check_same_type(self, left: Node, right: Node) -> None:
        one, other = left.bare().type, right.bare().type
        is_mixed = {sort_of(one), sort_of(other)} == {Sort.HANDLE, Sort.POINTER}
        if is_mixed or are_different_handles(one, other):
            self._wrong_type(right, other, one)

    def _refuse_arithmetic(self, node: Node, verb: str) -> None:
        for operand in node.children:
            if operand.type.handle:
                name = quoted(operand, "this handle")
                message = f"cannot {verb} {name}: a handle names one object, and has no neighbours"
                self._report(rules.HANDLE_ARITHMETIC, node, message)

    def _wrong_type(self, value: Node, given: Type, wanted: Type) -> None:
        message = f"expected '{wanted.spelling}', but {quoted(value, 'this')} is '{given.spelling}'"
        one, other = given.target, wanted.target
        is_its_address = one and other and one.canonical == other.canonical and not one.target
        rule = rules.ADDRESS_AS_HANDLE if is_its_address else rules.WRONG_HANDLE_TYPE
        self._report(rule, value.bare(), message)

    def _report(self, rule: rules.Rule, at: Node, message: str) -> None:
        if at.is_evaluated:
            self.findings.append(Finding(rule, at, message))


def _is_plain_memory(pointer: Type) -> bool:
    """Whether it points to what could be a part of an object."""
    target = pointer.target
    return target is not None and target.category is not Category.VOID and not target.holds_address


def are_different_handles(one: Type, other: Type) -> bool:
    return bool(one.handle and other.handle and one.handle != other.handle)
