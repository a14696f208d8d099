"""The rules, under names that never change, and how a finding becomes a diagnostic."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ..cparse.tree import Node
from ..cparse.unit import Unit
from ..diagnostics import Diagnostic, is_allowed


class Rule(NamedTuple):
    name: str
    help: str
    far_help: str = ""  # what a file that is not far could do if it were


ESCAPING_BORROW = Rule(
    "escaping-borrow",
    "copy the data out, or keep the handle and take a guard where it is needed",
    "an address that is taken without a guard may be kept",
)
USE_AFTER_RELEASE = Rule(
    "use-after-release", "copy the data out while the guard is held, or take a new guard"
)
WRITE_THROUGH_READ_GUARD = Rule(
    "write-through-read-guard", "take a write guard instead, or change a copy"
)
DISCARDED_CONST = Rule(
    "discarded-const", "make it a pointer to const, or take a write guard if it is written through"
)
GUARD_CONFLICT = Rule(
    "guard-conflict", "go through the guard that is open, or end it first with VNV_DROP"
)
GUARD_NAMES_ITSELF = Rule("guard-names-itself", "give the new guard another name")
DELETE_UNDER_GUARD = Rule("delete-under-guard", "end the guard first, with VNV_DROP or a block")
USE_AFTER_DELETE = Rule("use-after-delete", "read what you need before the object is deleted")
DOUBLE_DELETE = Rule(
    "double-delete", "set the handle to NULL after the first delete; deleting NULL does nothing"
)
ESCAPING_SCOPED_HANDLE = Rule(
    "escaping-scoped-handle", "make an object that must outlive the block with its _new() function"
)
SCOPED_HANDLE_DELETED = Rule(
    "scoped-handle-deleted", "leave the delete out, or make the object with its _new() function"
)
WRONG_HANDLE_TYPE = Rule(
    "wrong-handle-type", "use a handle of the right type, or the function for this handle's type"
)
ADDRESS_AS_HANDLE = WRONG_HANDLE_TYPE._replace(
    far_help="an object's address converts to its handle"
)
RAM_AS_HANDLE = WRONG_HANDLE_TYPE._replace(
    help="make the object with its _new() function, or use a pointer, which may also point to RAM"
)
MIXED_POINTEES = WRONG_HANDLE_TYPE._replace(
    help="declare both as handles or both as pointers, or convert by assigning one to the other"
)
MIXED_FUNCTION_TYPES = WRONG_HANDLE_TYPE._replace(
    help="write a function of the expected type that calls this one"
)
HANDLE_AS_MEMORY = Rule(
    "handle-as-memory",
    "take a guard to get an address, or copy with _load() and _store()",
    "a handle converts to its object's address",
)
HANDLE_ARITHMETIC = Rule(
    "handle-arithmetic",
    "keep handles in an array or link the objects; for a table, use VNV_ARRAY",
    "arithmetic that stays within the object works",
)
JUMP_INTO_GUARD = Rule("jump-into-guard", "put the guard and its uses in a block of their own")
POINTER_IN_OBJECT = Rule(
    "pointer-in-object",
    "store a handle, an index or the data itself",
    "a member that is declared as a pointer can hold the address of persistent data",
)
RAM_IN_STORED_POINTER = Rule(
    "pointer-in-object",
    "store the address of persistent data, taken without a guard or a span in a far file (--far)",
)
UNCHECKED_FUNCTION = Rule(
    "unchecked-function",
    "write this part as Clang reads it, or move it into a function that does not use the heap; "
    "to accept the risk, end this line with /* vnv: allow(unchecked-function) */",
)

Note = tuple[Node | int, str]

_LONGEST_QUOTE = 40
_SMALLEST_FAR_POINTER = 4  # bytes


class Finding(NamedTuple):
    rule: Rule
    at: Node
    message: str
    notes: tuple[Note, ...] = ()


def quoted(node: Node, otherwise: str) -> str:
    """An expression for a message, unless it is long or a macro has made it unreadable."""
    text = node.bare().text.decode(errors="replace")
    is_readable = len(text) <= _LONGEST_QUOTE and text.isprintable()
    return f"'{text}'" if is_readable else otherwise


def diagnose(unit: Unit, findings: Iterable[Finding]) -> list[Diagnostic]:
    """In source order, one for each rule and line, without those that a comment allows."""
    diagnostics: dict[tuple[str, int, str], Diagnostic] = {}
    for rule, at, message, notes in sorted(findings, key=lambda f: (f.at.start, f.rule, f.message)):
        place = unit.location(at)
        key = (place.file, place.line, rule.name)
        if key not in diagnostics and not is_allowed(rule.name, place):
            placed = tuple((unit.location(where), text) for where, text in notes)
            diagnostics[key] = Diagnostic(message, place, _help(unit, rule), placed, rule.name)
    return list(diagnostics.values())


def _help(unit: Unit, rule: Rule) -> str:
    if rule.far_help and not unit.is_far and unit.pointer_size >= _SMALLEST_FAR_POINTER:
        return f"{rule.help}; in a file that is compiled with --far, {rule.far_help}"
    return rule.help
