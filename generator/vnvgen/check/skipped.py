"""Warns of the functions that cannot be checked, such as those that libclang could not read, if
they use the heap."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from ..cparse.definitions import Definition, definitions
from ..cparse.tokens import words
from ..cparse.tree import Kind, Node
from ..cparse.types import Category, Declaration, Storage, Type
from ..cparse.unit import Unit
from ..diagnostics import Diagnostic, is_allowed
from . import syntax
from .rules import UNCHECKED_FUNCTION

# After other errors Clang may have dropped a statement, and the rest would be misjudged.
_LEAVES_TREE_WHOLE = re.compile(
    r"cannot assign to|read-only variable|incompatible (?:integer to|pointer to|function pointer)"
)
_DECLARES = (Kind.VARIABLE, Kind.PARAMETER, Kind.TYPEDEF, Kind.ENUMERATOR)
_SPLIT_IT = "split its most deeply nested part into several statements or functions"


class Skip(NamedTuple):
    definition: Definition
    root: Node | None  # unless libclang has dropped it
    at: int
    reason: str
    help: str = UNCHECKED_FUNCTION.help


class Skipped:
    def __init__(self, unit: Unit) -> None:
        self._unit = unit
        self._errors = [error for error in unit.errors if not _LEAVES_TREE_WHOLE.match(error[1])]
        has_any = self._errors or unit.unreadable_names
        self._skips = list(self._unreadable()) if has_any else []
        self._roots = {skip.root for skip in self._skips}

    def __contains__(self, root: Node) -> bool:
        return root in self._roots

    def add_too_deep(self, root: Node) -> None:
        name = os.fsencode(root.name)
        definition = Definition(name, root.start, root.children[-1].start, root.end)
        self._skips.append(Skip(definition, root, root.start, "it nests too deeply", _SPLIT_IT))
        self._roots.add(root)

    def warnings(self) -> list[Diagnostic]:
        found = []
        for skip in self._skips:
            if self._names_heap(skip) or self._is_lent_to(skip):
                place = self._unit.location(skip.at)
                name = skip.definition.name.decode(errors="replace")
                message = f"'{name}' uses the heap, but is not checked: {skip.reason}"
                rule = UNCHECKED_FUNCTION.name
                if not is_allowed(rule, place):
                    found.append(Diagnostic(message, place, skip.help, (), rule, "warning"))
        # Code that is simply wrong is better explained by the compiler.
        return [] if found and self._errors and self._unit.is_refused_by_compiler else found

    def _unreadable(self) -> Iterator[Skip]:
        roots = {root.children[-1].start: root for root in self._unit.functions.values()}
        invalid = set(map(os.fsencode, self._unit.unreadable_names))
        for definition in definitions(self._unit):
            root = roots.get(definition.body)
            inside = [
                error for error in self._errors if definition.start <= error[0] < definition.end
            ]
            if inside:
                yield Skip(definition, root, inside[0][0], f"libclang says: {inside[0][1]}")
            elif uses := [use for use in self._outer_names(definition, root) if use[0] in invalid]:
                name, at = next((use for use in uses if use[0] != definition.name), uses[0])
                reason = f"libclang cannot read the declaration of '{os.fsdecode(name)}'"
                yield Skip(definition, root, at, reason)
            elif root is None:
                reason = "libclang lost it after an error in the code before"
                yield Skip(definition, root, definition.body, reason)

    def _outer_names(self, definition: Definition, root: Node | None) -> list[tuple[bytes, int]]:
        """The words that may name something at file scope, with their offsets."""
        nodes = self._unit.nodes(root) if root else []
        own = {os.fsencode(node.name) for node in nodes if node.kind in _DECLARES}
        found = words(self._unit.text, definition.start, definition.end)
        return [(word, at) for word, at, is_member in found if not is_member and word not in own]

    def _names_heap(self, skip: Skip) -> bool:
        if skip.root and any(node.type.handle for node in self._unit.nodes(skip.root)):
            return True
        names, members = self._ways_to_heap
        found = words(self._unit.text, skip.definition.start, skip.definition.end)
        return any(is_member and word in members for word, _, is_member in found) or any(
            word in names for word, _ in self._outer_names(skip.definition, skip.root)
        )

    @cached_property
    def _ways_to_heap(self) -> tuple[set[bytes], set[bytes]]:
        """The names at file scope, and the members, through which code can reach the heap."""
        names: set[bytes] = set()
        members: set[bytes] = set()
        for declaration in self._unit.declarations():
            if _leads_to_handle(declaration.type) or self._is_vnvs(declaration):
                names.add(os.fsencode(declaration.name))
            members.update(_members_with_handles(declaration.type))
        return names, members

    def _is_vnvs(self, declaration: Declaration) -> bool:
        is_code = declaration.storage in (Storage.FUNCTION, Storage.GLOBAL)
        if not (is_code or syntax.is_guard(declaration.type)) or declaration.offset < 0:
            return False
        is_builtin = declaration.name.startswith("__")  # declared where it is first used
        return self._unit.lines.stretch(declaration.offset).is_vnvs and not is_builtin

    def _is_lent_to(self, skip: Skip) -> bool:
        """Whether another function may pass it an address in the heap."""
        name = skip.definition.name
        for root in self._unit.functions.values():
            if name not in root.text:
                continue
            has_guards = b"_acquire_" in root.text
            for call in self._unit.nodes(root):
                if call.kind == Kind.CALL and call.children[0].bare().text == name:
                    for argument in call.children[1:]:
                        if argument.type.is_address and (
                            (has_guards and not syntax.is_never_null(argument))
                            or any(map(self._is_in_heap, argument.walk()))
                        ):
                            return True
        return False

    def _is_in_heap(self, node: Node) -> bool:
        return bool(node.type.handle) or (node.kind == Kind.NAME and node.name in self._unit.arrays)


def _leads_to_handle(type: Type) -> bool:
    if type.category is Category.FUNCTION:
        return _leads_to_handle(type.result)
    return bool(type.handle) or (type.target is not None and _leads_to_handle(type.target))


def _members_with_handles(type: Type) -> Iterator[bytes]:
    for field in type.fields if type.category is Category.COMPOUND else ():
        if _leads_to_handle(field.type):
            yield os.fsencode(field.name)
        elif not field.name or "(" in field.type.spelling:  # not declared at file scope
            yield from _members_with_handles(field.type)
