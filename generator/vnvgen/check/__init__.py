"""The borrow checker: finds pointers that outlive their guard, and handles that are misused.

It walks each function that needs it along all paths. Every value has a set of *traits*, such as
"borrowed from this guard" or "deleted here", and a rule is broken when a value with the wrong trait
is used. A function's *summary* lists its *effects* on its arguments, so that a call can be checked
without its body. When in doubt, the checker accepts.

Start with `values` and `state`. Each module calls only those in its own row or below.

analysis                        which functions to follow, and in what order
handle_types, far_types, jumps  the rules that need no walk along paths
skipped                         the functions that cannot be checked
statements, scopes              control flow
expressions, calls              evaluation
assignments, memory, ownership  what each operation does, and the rules that it can break
frame, state, summary           what is known: of a function, at one point, and to its callers
conversions, initialisers       what casts, operators and braces do to a value
values, addresses, extents      traits; what a pointer leads into, and to which bytes of it
terms, ranges                   names for expressions; what is known of an integer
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
    has_rules_to_break = unit.objects or unit.arrays or syntax.GUARD_SUFFIX.encode() in unit.text
    if not has_rules_to_break:  # a far file need know nothing of vnv
        return []
    analysis = _analysis(unit)
    return [*diagnose(unit, analysis.findings()), *analysis.skipped.warnings()]


def argument_effects(unit: Unit, call: Node) -> ArgumentEffects:
    """For the rewriter: which pointers this call is known to keep, return or write through."""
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
