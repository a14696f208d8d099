"""Saves the variables that are bound to a register for an `asm`, around the accesses after them.

An access becomes a call, and a call may overwrite such a register. `code` explains the notation of
the examples.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..check.syntax import is_in_scope
from ..cparse.context import is_discarded, outermost
from ..cparse.tree import Kind, Node
from ..cparse.types import Category, Storage
from ..cparse.unit import Unit
from .edits import Edits, quote
from .syntax import Refusal, gives_bit_field, update_of

_BINDING = re.compile(rb"\b(?:asm|__asm|__asm__)\s*\(")
_GIVES_VALUE = frozenset(
    (Kind.IMPLICIT_CAST, Kind.CAST, Kind.CALL, Kind.BINARY, Kind.COMPOUND_ASSIGNMENT, Kind.UNARY)
) | {Kind.CONDITIONAL, Kind.OR_ELSE, Kind.OPAQUE}


def keep_registers(unit: Unit, edits: Edits) -> Iterator[Refusal]:
    """Must run after all other edits, since it wraps the expressions that have one."""
    for root in unit.roots:
        if b"register" in root.text and (variables := _bound_variables(unit, root)):
            for node, live in list(_expressions_to_wrap(root, variables, edits)):
                if fixed := [variable for variable in live if variable.type.is_const]:
                    yield Refusal(
                        node,
                        f"this access may overwrite the register that holds `{fixed[0].name}`",
                        "read it into a variable before that one is declared, or remove the const",
                    )
                else:
                    _save_around(node, live, edits)


def _bound_variables(unit: Unit, root: Node) -> list[Node]:
    """Only those that are operands of an `asm`: the compiler promises nothing for others."""
    nodes = unit.nodes(root)
    statements = (node for node in nodes if node.kind == Kind.ASM)
    operands = {operand.bare().declaration for node in statements for operand in node.children}
    return [
        node
        for node in nodes
        if node.kind == Kind.VARIABLE
        and node.declaration in operands
        and node.declaration
        and node.declaration.storage is Storage.LOCAL
        and _BINDING.search(_declarator(unit, node))
    ]


def _declarator(unit: Unit, variable: Node) -> bytes:
    start = variable.declaration.offset if variable.declaration else variable.start
    return re.split(rb"[=,;]", unit.text[start : variable.parent.end], maxsplit=1)[0]


def _expressions_to_wrap(
    root: Node, variables: list[Node], edits: Edits
) -> Iterator[tuple[Node, list[Node]]]:
    """The largest expressions that have an edit and can be put into a block, each with the
    variables that hold a value there."""
    pending = [root]
    while pending:
        node = pending.pop()
        if not edits.outermost(quote(node)) or not node.is_evaluated:
            continue
        live = [each for each in variables if is_in_scope(each, node) and each.end <= node.start]
        live = [each for each in live if not each.type.is_const or _is_used_from(each, node)]
        if not live or not _fits_in_block(node, live):
            pending += node.children
        elif node.value is None:
            yield node, live


def _is_used_from(variable: Node, place: Node) -> bool:
    """Whether it is named at `place` or later, or anywhere in a loop around `place`."""
    start = place.start
    while place.parent is not place and place.start > variable.start:
        if place.kind in (Kind.FOR, Kind.WHILE, Kind.DO):
            start = place.start
        place = place.parent
    return any(name.start >= start for name in _uses(place, [variable]))


def _fits_in_block(node: Node, live: list[Node]) -> bool:
    """Whether it means the same inside a statement expression that works on saved copies."""
    if node.kind not in _GIVES_VALUE or (node.kind == Kind.UNARY and node.operator == "*"):
        return False
    if any(part.kind in (Kind.ASM, Kind.COMPOUND_LITERAL) for part in node.walk()):
        return False
    return not any(update_of(outermost(name)) for name in _uses(node, live))


def _uses(node: Node, variables: list[Node]) -> list[Node]:
    wanted = {variable.declaration for variable in variables}
    return [part for part in node.walk() if part.kind == Kind.NAME and part.declaration in wanted]


def _save_around(node: Node, live: list[Node], edits: Edits) -> None:
    """The copies are volatile, or the optimiser would drop them as needless.

       register int a __asm__("r10") = 1;
       register int c __asm__("r11") = p->key + a;
       __asm__("" : : "r"(a), "r"(c));
    => register int a __asm__("r10") = 1;
       register int c __asm__("r11") = ({
           __typeof__(a) volatile vnv_a_saved_ = a;
           __auto_type vnv_result_ = (node_get_key(p) + vnv_a_saved_);
           a = vnv_a_saved_;
           vnv_result_;
       });
       __asm__("" : : "r"(a), "r"(c));

       register int a __asm__("r10") = 1;
       p->key = 0;
       __asm__("" : : "r"(a));
    => register int a __asm__("r10") = 1;
       ({ __typeof__(a) volatile vnv_a_saved_ = a; (void)(node_set_key(p, 0)); a = vnv_a_saved_; });
       __asm__("" : : "r"(a));
    """
    names = [variable.name for variable in live]
    saves = "".join(f"__typeof__({each}) volatile vnv_{each}_saved_ = {each}; " for each in names)
    restores = "".join(f"{each} = vnv_{each}_saved_; " for each in names)
    for name in _uses(node, live):
        edits.replace(name.start, name.end, [f"vnv_{name.name}_saved_"])
    if is_discarded(node) or node.type.category is Category.VOID:
        edits.wrap(node, f"__extension__({{ {saves}(void)(", f"); {restores}}})")
    else:
        hold = f"__auto_type vnv_result_ = {'+' * gives_bit_field(node)}("
        edits.wrap(node, f"__extension__({{ {saves}{hold}", f"); {restores}vnv_result_; }})")
