"""Finds every access of a unit, and decides what becomes of it.

`code` explains the notation of the examples.
"""

from __future__ import annotations

import os
import re
from collections import defaultdict
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from ..check.syntax import is_null
from ..cparse.context import converted, outermost
from ..cparse.tree import Kind, Node
from ..cparse.unit import Unit
from ..diagnostics import Diagnostic, UserError, is_allowed
from .body import Body
from .callee_checks import add_checks
from .callees import Callees
from .code import Access
from .edits import Code, Edits, Quote, quote
from .elements import Check
from .far.file import FarFile, refuse_target
from .far.handles import handle_of
from .far.library import Library
from .far.routes import far_lvalue, is_persistent
from .far.straight import Way, refuse_escape, way_of
from .far.support import Support
from .lent_range import LentRange
from .loan import plan_loan
from .places import Place, place_at
from .registers import keep_registers
from .shared_loans import SharedLoan, shared_loans
from .syntax import (
    CHOICES,
    COMPLEX_PARTS,
    Refusal,
    address_taken,
    gives_bit_field,
    is_dereference,
    is_in_static_initialiser,
    update_of,
)

UNCHECKED_ADDRESS = "unchecked-address"

_NARROWEST_FAR_POINTER = 4
_MAY_BE_UNEVALUATED = re.compile(rb"sizeof|typeof|_Generic|[aA]lignof")


class Rewriting(NamedTuple):
    edits: Edits
    warnings: list[Diagnostic]
    support: Support


def rewrite(unit: Unit, *, for_reading: bool = False) -> Rewriting:
    """Raises UserError with every access that has to be refused.

    `for_reading` writes macros such as offsetof, which preprocessed text can no longer use.
    """
    return _Rewriter(unit, for_reading).run()


def compilable_text(unit: Unit, rewriting: Rewriting) -> bytes:
    """The preprocessed text with the edits made, and line markers that keep the user's lines."""
    text = rewriting.edits.apply(Quote(1, len(unit.text)), unit.lines.marker)
    for name in map(os.fsencode, unit.arrays):
        # Drop the typedef of an array's shape if nothing uses it: a 16-bit target may refuse it.
        if text.count(name + b"_shape_") == 1:
            text = re.sub(rb"typedef \w+ %s_shape_[^;\n]*;" % name, b"", text)
    return rewriting.support.around(text, unit.command)


class _Rewriter:
    def __init__(self, unit: Unit, for_reading: bool) -> None:
        self._unit = unit
        self._edits = Edits(unit.text)
        self._for_reading = for_reading
        self._callees = Callees(unit)
        self._refusals: list[Diagnostic] = []
        self._warnings: list[Diagnostic] = []
        self._accessors_at = cache(lambda name: unit.text.find(os.fsencode(f"{name}_pin_(")))
        self._bodies: dict[Node, Body] = {}
        self._checks: dict[Node, dict[Check, None]] = defaultdict(dict)
        self._shared: dict[Node, SharedLoan] = {}  # of the function that is being rewritten
        self._support = Support(unit, self._edits, for_reading=for_reading)
        self._library = Library(unit, self._edits, self._support)
        self._far: FarFile | None = None
        if unit.is_far:
            refuse_target(unit)
            parts = (self._edits, self._support, self._library, self._require_accessors)
            self._far = FarFile(unit, *parts)

    def run(self) -> Rewriting:
        arrays = [os.fsencode(name) for name in self._unit.arrays]
        may_access = re.compile(b"|".join([rb"->|\*", *map(re.escape, arrays)]))
        for root in self._unit.roots:
            if may_access.search(self._unit.text, root.start, root.end):
                self._rewrite_declaration(root)
            if self._far:
                for refusal in self._far.rewrite(self._body(root)):
                    self._report(refusal)
        if self._far:
            self._far.finish()
        for root, checks in self._checks.items():
            is_declared = b"vnv_stay_in_element_" in self._unit.text[: root.start]
            add_checks(self._body(root), list(checks), self._edits, is_declared=is_declared)
        for body in self._bodies.values():
            for refusal in body.finish(self._edits):
                self._report(refusal)
        self._library.finish()
        for refusal in keep_registers(self._unit, self._edits):
            self._report(refusal)
        if self._refusals:
            raise UserError(*dict.fromkeys(self._refusals))
        return Rewriting(self._edits, list(dict.fromkeys(self._warnings)), self._support)

    def _body(self, root: Node) -> Body:
        if root not in self._bodies:
            self._bodies[root] = Body(self._unit, root, for_reading=self._for_reading)
        return self._bodies[root]

    def _rewrite_declaration(self, root: Node) -> None:
        origins = self._starts_of_accesses(root)
        if not origins:
            return
        body = self._body(root)
        may_be_unevaluated = _MAY_BE_UNEVALUATED.search(self._unit.text, root.start, root.end)
        ways = {} if self._far else self._ways_to_far_code(origins)
        if not self._far:
            self._find_shared_loans([each for each in origins if each[0] not in ways])
        seen = set()
        for origin, name in origins:
            if (origin.start, origin.end) in seen:  # libclang visits some types twice
                continue
            seen.add((origin.start, origin.end))
            try:
                self._require_accessors(origin, name)
                if may_be_unevaluated and not origin.is_evaluated:
                    self._rewrite_unevaluated(origin, name)
                else:
                    self._require_run_time(root, origin)
                    if origin in ways:
                        self._send_straight(body, origin, name, ways)
                    else:
                        self._rewrite_access(body, origin, name)
                    body.accesses.add(origin)
            except Refusal as refusal:
                self._report(refusal)

    def _starts_of_accesses(self, root: Node) -> list[tuple[Node, str]]:
        """Each `handle->member`, `*handle` and name of an array, with the name of its object type
        or array."""
        arrays = self._unit.arrays
        text = root.text
        has_arrays = any(os.fsencode(name) in text for name in arrays)
        found = []
        for node in self._unit.nodes(root):
            kind = node.kind
            if kind == Kind.MEMBER or (kind == Kind.UNARY and node.operator == "*"):
                name = handle_of(node.children[0]) if node.children else None
                if name:
                    found.append((node, name))
            elif has_arrays and is_persistent(self._unit, node):
                found.append((node, node.name))
        return found

    def _find_shared_loans(self, origins: list[tuple[Node, str]]) -> None:
        loans = []
        for origin, name in origins:
            if origin.kind == Kind.NAME and not origin.type.is_array and origin.is_evaluated:
                with suppress(Refusal):  # it comes again when the access is rewritten
                    place = place_at(origin, name)
                    if place.is_pointer:
                        loans.append((place, plan_loan(place, self._callees)))
        self._shared = shared_loans(loans)

    def _require_accessors(self, origin: Node, name: str) -> None:
        if not 0 <= self._accessors_at(name) < origin.start:
            raise Refusal(
                origin,
                f"the accessors of `{name}` have not been declared at this point",
                "include the generated header (NAME_vnv.h) first; code that uses handles cannot "
                "stand in the schema itself",
            )

    def _require_run_time(self, root: Node, origin: Node) -> None:
        if root.kind != Kind.FUNCTION or is_in_static_initialiser(origin):
            raise Refusal(
                origin,
                "an object can be reached only while a function runs, once its heap is open",
                "assign this in a function; for a member's offset, use offsetof()",
            )
        base = origin.children[0].bare() if origin.children else origin
        if base.kind == Kind.CAST and is_null(base):
            raise Refusal(origin, "this handle is NULL", "for a member's offset, use offsetof()")

    def _rewrite_unevaluated(self, origin: Node, name: str) -> None:
        """Inside sizeof or typeof only the type matters. vnv_type_only_() has no definition, so if
        it were ever called, the program would not link.

           size = sizeof p->name;
        => size = sizeof ((node_value_ *)vnv_type_only_(p))->name;

           size = sizeof *p;
        => size = sizeof *((node_value_ *)vnv_type_only_(p));

           size = sizeof history[0];
        => size = sizeof (*(history_shape_ *)vnv_type_only_(0))[0];
        """
        if origin.kind == Kind.NAME:
            code = f"(*({name}_shape_ *)vnv_type_only_(0))"
            self._edits.replace(origin.start, origin.end, [code])
        else:
            handle = origin.children[0]
            while origin.kind == Kind.MEMBER and not origin.name:  # an anonymous struct or union
                origin = origin.parent
            pointer: Code = [f"(({name}_value_ *)vnv_type_only_(", quote(handle), "))"]
            use = [*pointer, f"->{origin.name}"] if origin.kind == Kind.MEMBER else ["*", *pointer]
            self._edits.replace(origin.start, origin.end, use)

    def _rewrite_access(self, body: Body, origin: Node, name: str) -> None:
        """Chooses between a read, an update and a loan. `&*handle` as a handle needs none.

           q = &*p;
        => q = (p);
        """
        user = outermost(origin).parent
        if origin.kind == user.kind == Kind.UNARY and user.operator == "&" and user.type.handle:
            self._edits.replace(user.start, user.end, ["(", quote(origin.children[0]), ")"])
            return
        if self._far and origin.kind == Kind.NAME:
            self._far.addressed.add(origin)
            return
        place = place_at(origin, name)
        access = Access(place, body.spelling)
        if place.is_pointer or _is_used_in_place(place):
            if self._far:
                self._far.addressed.add(origin)
            else:
                self._lend(body, place, access)
            return
        if self._far:
            self._far.finished.add(place.node)
        else:
            _refuse_following(place)
        node = update_of(outermost(place.node)) or place.node
        if not self._unit.is_misread(node):  # else it fails to compile, and the launcher says why
            code = access.read() if node is place.node else access.update(node)
            self._edits.replace(node.start, node.end, code)
            if access.makes_block:
                body.blocks.add(node)

    def _ways_to_far_code(self, origins: list[tuple[Node, str]]) -> dict[Node, Way]:
        """Of the addresses that become far pointers although this is no far file."""
        if self._unit.pointer_size < _NARROWEST_FAR_POINTER:
            return {}
        found = {origin: way_of(self._unit, self._library, origin) for origin, _ in origins}
        ways = {origin: way for origin, way in found.items() if way}
        names = dict(origins)
        far = {
            origin: way
            for origin, way in ways.items()
            if way.is_to_span or (way.calls and not self._can_be_lent(origin, names[origin]))
        }
        related = {way.relation for way in far.values()} - {None}
        return far | {origin: way for origin, way in ways.items() if way.relation in related}

    def _can_be_lent(self, origin: Node, name: str) -> bool:
        """Whether a call of the C library is sure to stay in the object, element or member."""
        if origin.kind != Kind.NAME:
            return True
        try:
            place = place_at(origin, name)
            loan = plan_loan(place, self._callees)
        except Refusal:
            return False
        is_sure = loan.stated is None or loan.stated.size.constant is not None
        return not (place.is_variable or loan.unseen) and (is_sure or not place.is_whole_element)

    def _send_straight(self, body: Body, origin: Node, name: str, ways: dict[Node, Way]) -> None:
        """An address that the C library or a span takes as a far pointer."""
        way = ways[origin]
        related = [
            other for other in ways.values() if way.relation and other.relation is way.relation
        ]
        refuse_escape(self._unit, origin, way, is_related=len({each.end for each in related}) > 1)
        if origin.kind == Kind.NAME:
            self._edits.replace(origin.start, origin.end, [far_lvalue(name)])
        else:
            self._edits.wrap(origin.children[0], f"{name}_far_(", ")")
        for call in way.calls:
            self._library.rename(body.root, call.children[0].bare(), is_called=True)

    def _lend(self, body: Body, place: Place, access: Access) -> None:
        """Pins the object for as long as the expression needs its address."""
        loan = plan_loan(place, self._callees)
        lifetime = loan.lifetime
        if self._unit.is_misread(lifetime.scope):
            return
        if loan.unseen:
            self._warn_unchecked(place, loan.unseen)
        for check in loan.checks:
            self._checks[check.parameter.parent][check] = None
        shared = self._shared.get(place.node)
        guard = body.guard(lifetime.scope, shared_with=shared.first if shared else None)
        stated: Code = []
        if loan.stated and not shared:
            size, sized_call = loan.stated
            stated = body.call(sized_call).size(size) if sized_call else [f"{size.least}U"]
        early, code = access.in_place(
            guard, LentRange(place, loan, stated, body.spelling, self._edits), shared
        )
        self._edits.replace(place.node.start, place.node.end, code)
        for call, argument in lifetime.calls:
            body.call(call).add(argument, early)
            early = []
        if lifetime.is_assigned:
            self._evaluate_value_first(body, lifetime.scope)
        if node := lifetime.dereference:
            before, after = access.bounds_check(guard, loan)
            if node.kind == Kind.MEMBER:
                self._edits.wrap(node.children[0], before, after)
            else:
                self._edits.wrap(node, f"(*{before}&", f"{after})")

    def _evaluate_value_first(self, body: Body, assignment: Node) -> None:
        """A call on the right runs before the target is pinned, since it may recurse and fill the
        cache with pins.

           *(uint16_t *)p->name = roll();
        => ({
               GUARD(pin1);
               (({
                   __auto_type value2 = (roll());
                   ((*({
                       __auto_type at3 = (&*(uint16_t *)(&node_pin_(p, &pin1, OFFSET(name[0]),
                           vnv_reach_(2U, 2U, sizeof(node_value_) - (OFFSET(name[0]))),
                           VNV_WRITES_)->name[0]));
                       vnv_confine_(&pin1, OFFSET(name), sizeof MEMBER(name), (uintptr_t)at3,
                           sizeof *at3);
                       at3;
                   })) = value2);
               }));
           });
        """
        target, value = assignment.children
        if any(node.kind == Kind.CALL for node in value.walk()):
            name = body.spelling.new_name("value")
            hold = f"__extension__({{ __auto_type {name} = {'+' * gives_bit_field(value)}("
            store: Code = [quote(target), f" {assignment.operator} {name}); }})"]
            code = [hold, quote(value), f"); {'+' * gives_bit_field(assignment)}(", *store]
            self._edits.replace(assignment.start, assignment.end, code)

    def _warn_unchecked(self, place: Place, unseen: Node) -> None:
        here, there = self._unit.location(place.node), self._unit.location(unseen)
        if is_allowed(UNCHECKED_ADDRESS, here):
            return
        name = place.name
        message = (
            f"only this one element of `{name}` is in memory, and the code that gets its address "
            "cannot be checked"
        )
        advice = (
            f"for several elements, use VNV_SPAN_READ or VNV_SPAN_WRITE, copy them with "
            f"{name}_read() and {name}_write(), or compile both files with --far; for one, "
            f"pass a variable or the pointer of {name.upper()}_WRITE(w, the index), or end the "
            f"line with /* vnv: allow({UNCHECKED_ADDRESS}) */"
        )
        notes = () if there[:2] == here[:2] else ((there, "it goes out of sight here"),)
        self._warnings.append(
            Diagnostic(message, here, advice, notes, UNCHECKED_ADDRESS, "warning")
        )

    def _report(self, refusal: Refusal) -> None:
        locate = self._unit.location
        notes = ((locate(refusal.note[0]), refusal.note[1]),) if refusal.note else ()
        self._refusals.append(
            Diagnostic(refusal.message, locate(refusal.node), refusal.advice, notes)
        )


def _refuse_following(place: Place) -> None:
    """A stored pointer is far, so only a far file can go through it."""
    user = converted(place.node).parent
    if place.type.is_address and is_dereference(user) and not address_taken(user):
        raise Refusal(
            place.node,
            "a stored pointer is a far pointer, which this file cannot follow",
            "compile the file with --far, or open a VNV_SPAN_READ or VNV_SPAN_WRITE on it",
        )


def _is_used_in_place(place: Place) -> bool:
    """Whether a copy will not do: for an operand of `asm`, `__real` or `__imag`, and for an arm of
    _Generic whose result is used as an lvalue."""
    node = outermost(place.node)
    is_chosen = node.parent.kind in CHOICES
    while node.parent.kind in CHOICES:
        node = outermost(node.parent)
    user = node.parent
    if user.kind == Kind.ASM or (user.kind == Kind.UNARY and user.operator in COMPLEX_PARTS):
        return True
    return is_chosen and (user.kind == Kind.MEMBER or user.operator == "&" or bool(update_of(node)))
