"""Lets a loop remember where in the cache it is, so that most of its accesses need no look-up.

A *run* is a local copy of a shortcut. It stays right only while nothing is swapped or written back.
So a loop has runs only if all that could do that is a far access of its own, which then forgets
them all. Runs go to the accesses whose addresses seem to move in small steps. A wrong guess there
costs a few instructions, and nothing else.

   void add(void) { while (n--) i += *from++; }
=> void add(void) { struct vnv_run_ runs1[10];
       { if (vnv_forget_runs_(runs1)) {} else while (n--) i += ({
               __auto_type at2 = (from++);
               __typeof__((void)0, (*at2)) value3;
               if (vnv_goes_far_(at2)) (void)(vnv_far_read_(&value3, &(*at2), sizeof value3,
                   __alignof__(value3), runs1 + 0) && vnv_forget_runs_(runs1));
               else value3 = (*at2);
               value3;
           });
       } }
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from ...check.syntax import CASTS, callee, pointer_and_index
from ...cparse.context import outermost
from ...cparse.tree import Kind, Node
from ...cparse.types import Category, Declaration
from ...cparse.unit import Unit
from ..body import Body
from ..edits import Edits, Quote
from ..syntax import STEPS, update_of
from .functions import Functions
from .origins import Origins
from .routes import Route, is_persistent, is_step, route_to, unwrapped

LOOPS = (Kind.FOR, Kind.WHILE, Kind.DO)
LARGE_STRUCT = 32  # bytes
_MOST_RUNS = 10  # as many as vnv_forget_runs_() clears
_LARGEST_STEP = 64  # bytes
_IS_ARITHMETIC = re.compile(
    r"__builtin_(?:expect|constant_p|bswap\d+|(?:clz|ctz|popcount)l*)|l*abs|"
    r"(?:__builtin_)?(?:fabs|sqrt|sin|cos|tan|atan2?|exp|log|pow|floor|ceil|round|fmin|fmax)[fl]?"
)
_SAME_RUN = re.compile(rb"\+\+|--|[-+]\s*\d+|[\s()]")


class Site(NamedTuple):
    """What an access in a loop with runs is told."""

    reading: str  # a pointer to the run for its read, or "0"
    writing: str
    loop: Loop


class Loop:
    """The outermost loop around some accesses that has nothing else in it that can swap."""

    def __init__(self, statement: Node, body: Body) -> None:
        self.statement = statement
        self.name = body.spelling.new_name("runs")
        self.runs: dict[object, int] = {}

    def run_for(self, key: object) -> str:
        if key not in self.runs and len(self.runs) == _MOST_RUNS:
            return "0"
        return f"{self.name} + {self.runs.setdefault(key, len(self.runs))}"

    @property
    def forget(self) -> str:
        return f"vnv_forget_runs_({self.name})"


class Loops:
    def __init__(self, unit: Unit, edits: Edits, origins: Origins, functions: Functions) -> None:
        self._unit = unit
        self._edits = edits
        self._origins = origins
        self._functions = functions
        self._loops: dict[Node, Loop | None] = {}
        self._is_harmless: dict[Declaration, bool] = {}
        self._updates_in = cache(_updates_in)

    def site(self, body: Body, route: Route, *, reads: bool, writes: bool) -> Site | None:
        """None if the access is in no loop that has runs."""
        around = list(_loops_around(route.lvalue))
        loop = next(filter(None, (self._loop(body, each) for each in reversed(around))), None)
        if loop is None:
            return None
        if not self._moves_in_steps(route, self._updates_in(around[0])):
            return Site("0", "0", loop)
        indices = (pointer_and_index(step)[1] for step in route.steps if step.kind == Kind.INDEX)
        place = tuple(_SAME_RUN.sub(b"", part.text) for part in (route.base, *indices))
        key = (place, route.lvalue.type.canonical, route.bit_field and route.bit_field.name)
        reading = loop.run_for((key, "read")) if reads else "0"
        return Site(reading, loop.run_for((key, "write")) if writes else "0", loop)

    def finish(self, body: Body) -> None:
        """A loop's text may lack its last semicolon, so nothing is put behind it."""
        loops = [loop for loop in self._loops.values() if loop]
        self._loops.clear()
        if not loops:
            return
        for loop in loops:
            self._edits.wrap(loop.statement, f"if ({loop.forget}) {{}} else ", "")
        runs = ", ".join(f"{loop.name}[{_MOST_RUNS}]" for loop in loops)
        block = body.root.children[-1]
        self._edits.wrap(Quote(block.start, block.start + 1), f"{{ struct vnv_run_ {runs}; ", "")
        self._edits.wrap(Quote(block.end - 1, block.end), "", " }")

    # ---- Can anything else swap?

    def _loop(self, body: Body, statement: Node) -> Loop | None:
        if statement not in self._loops:
            line = self._unit.text[max(statement.start - 200, 0) : statement.start]
            has_pragma = re.search(rb"#pragma.*\n(?:#.*\n|\s)*$", line)
            is_fit = not has_pragma and b"cleanup" not in statement.text
            is_fit = is_fit and not any(self._disturbs(n, statement) for n in statement.walk())
            self._loops[statement] = Loop(statement, body) if is_fit else None
        return self._loops[statement]

    def _disturbs(self, node: Node, loop: Node) -> bool:
        """Whether it may swap by other means than a far access, or is a way into the loop."""
        kind = node.kind
        if kind == Kind.LABEL:
            return True
        if kind in (Kind.CASE, Kind.DEFAULT):
            while node.kind != Kind.SWITCH and node is not loop:
                node = node.parent
            return node is loop
        if kind == Kind.BINARY and node.operator == "=":
            return node.type.category is Category.COMPOUND and node.type.size > LARGE_STRUCT
        return self._calls_heap(node)

    def _calls_heap(self, node: Node) -> bool:
        if node.kind == Kind.CALL:
            return not self._is_harmless_call(node)
        is_of_handle = is_step(node) and any(child.type.handle for child in node.children)
        return is_of_handle or node.kind in (Kind.OPAQUE, Kind.ASM)

    def _is_harmless_call(self, call: Node) -> bool:
        function = callee(call)
        if function is None:
            return False
        if function.is_noreturn:
            return True
        if not self._functions.is_far(function):
            is_of_numbers = all(not each.type.target for each in call.children[1:])
            return is_of_numbers and _IS_ARITHMETIC.fullmatch(function.name) is not None
        if function not in self._is_harmless:
            self._is_harmless[function] = False  # the answer for a recursive call
            definition = self._unit.functions[function]
            self._is_harmless[function] = b"cleanup" not in definition.text and not any(
                map(self._may_swap, self._unit.nodes(definition))
            )
        return self._is_harmless[function]

    def _may_swap(self, node: Node) -> bool:
        if is_persistent(self._unit, node) or self._calls_heap(node):
            return True
        return is_step(node) and self._origins.may_lead_far(route_to(node))

    # ---- Does the address move in small steps?

    def _moves_in_steps(self, route: Route, updates: dict[Declaration, list[Node]]) -> bool:
        def varies(value: Node) -> bool:
            return any(n.kind == Kind.NAME and n.declaration in updates for n in value.walk())

        def is_steady(value: Node, followed: frozenset[Declaration]) -> bool:
            value = unwrapped(value)
            kind, operands = value.kind, value.children
            if not varies(value):
                return True
            if kind == Kind.NAME and (name := value.declaration):
                return name in followed or all(
                    is_steady(each, followed | {name}) for each in updates[name]
                )
            if value.operator in ("*", "<<") and kind == Kind.BINARY:
                is_small = any(0 < (each.value or 0) <= 8 for each in operands)
                return is_small and all(is_steady(each, followed) for each in operands)
            if value.type.is_array or (kind == Kind.UNARY and value.operator == "&"):
                return is_steady_route(
                    route_to(value if value.type.is_array else operands[0]), followed
                )
            is_sum = value.operator in ("+", "-", "&", "%", "/", ">>", *STEPS)
            return (is_sum or kind in CASTS) and all(is_steady(each, followed) for each in operands)

        def is_steady_route(way: Route, followed: frozenset[Declaration]) -> bool:
            for step in way.steps:
                index = pointer_and_index(step)[1] if step.kind == Kind.INDEX else None
                is_far_apart = index and step.type.size > _LARGEST_STEP and varies(index)
                if is_far_apart or (index and not is_steady(index, followed)):
                    return False
            return way.is_named or is_steady(way.base, followed)

        return is_steady_route(route, frozenset())


def _loops_around(node: Node) -> Iterator[Node]:
    """From the inside out."""
    while node.parent is not node:
        node = node.parent
        if node.kind in LOOPS:
            yield node


def _updates_in(loop: Node) -> dict[Declaration, list[Node]]:
    """The variables that change from one round to the next, each with the values it is given."""
    updates: dict[Declaration, list[Node]] = defaultdict(list)
    start = loop.for_parts()[0] if loop.kind == Kind.FOR else None
    for node in (n for part in loop.children if part is not start for n in part.walk()):
        if node.kind == Kind.VARIABLE and node.declaration:
            updates[node.declaration] += filter(None, [node.initialiser])
        elif node.kind == Kind.NAME and node.declaration and (update := update_of(outermost(node))):
            updates[node.declaration] += update.children[1:] if update.operator == "=" else []
    return dict(updates)
