"""The borrow checker. Each module calls only those below it.

analysis                        which functions to follow, and in what order
handle_types, jumps, skipped    the rules that need no flow
statements, scopes              control flow
expressions, calls              evaluation
assignments, memory, ownership  what each operation does, and the rules that it can break
frame, state, summary           what is known
conversions, initialisers       what casts, operators and braces do to a value
values, terms, ranges           what it is made of
interface, library              what the generated functions and the C library do
rules, syntax, shared_map       the rules' names, questions about the tree, and a container
"""

from __future__ import annotations

from functools import lru_cache

from ..cparse.tree import Node
from ..cparse.unit import Unit
from ..diagnostics import Diagnostic
from . import library, syntax
from .analysis import Analysis
from .rules import diagnose
from .summary import ArgumentEffects

_analysis = lru_cache(maxsize=1)(Analysis)


def check_unit(unit: Unit) -> list[Diagnostic]:
    analysis = _analysis(unit)
    return [*diagnose(unit, analysis.findings()), *analysis.skipped.warnings()]


def argument_effects(unit: Unit, call: Node) -> ArgumentEffects:
    function = syntax.callee(call)
    if summary := _analysis(unit).summary(function):
        return summary.argument_effects(call.children[1:])
    behaviour = library.behaviour(unit, function)
    if behaviour is None:
        return ArgumentEffects(set(), set(), set())
    end = behaviour.stores_end_in
    ends = call.children[1:][end : end + 1] if end is not None else []
    keeps = behaviour.keeps or not all(map(syntax.is_null, ends))
    returned = set() if behaviour.returns_into is None else {behaviour.returns_into}
    return ArgumentEffects({0} if keeps else set(), returned, set(behaviour.writes))
