"""Decides which functions of a unit need their flow followed, and does callees before callers."""

from __future__ import annotations

import sys
from collections import Counter, defaultdict, deque
from ctypes import ArgumentError
from functools import cache, cached_property

from ..cparse.tree import Kind
from ..cparse.types import Declaration
from ..cparse.unit import Unit
from . import syntax
from .far_types import FarTypeCheck
from .handle_types import TypeCheck
from .interface import Interface
from .jumps import Jumps
from .rules import Finding
from .skipped import Skipped
from .summary import Summary

_MOST_VISITS = 4  # to one function of a recursive group
_DEEPEST_RECURSION = 10_000  # Python's frames: about four for each level of nesting in the C


class Analysis:
    def __init__(self, unit: Unit) -> None:
        self._unit = unit
        self._interface = Interface(unit)
        self._summaries: dict[Declaration, Summary] = {}
        self._flow_findings: dict[Declaration, list[Finding]] = {}
        self.skipped = Skipped(unit)
        self._callees = cache(self._find_callees)
        self._jumps = cache(lambda function: Jumps(unit.nodes(unit.functions[function])))

    def findings(self) -> list[Finding]:
        unit, found, followed = self._unit, [], []
        check_types = FarTypeCheck if unit.is_far else TypeCheck
        for function, root in unit.functions.items():
            types = check_types(self._interface, root, unit.nodes(root))
            found += types.findings
            has_cleanup = b"cleanup(" in root.text
            if has_cleanup:
                found += self._jumps(function).into_guards()
            if has_cleanup or types.needs_flow_check or b"_acquire_" in root.text:
                followed.append(function)
        for root in unit.roots:
            # Only an address can break a rule. In a far file, that of a function can.
            if root.kind == Kind.VARIABLE and (b"=" if unit.is_far else b"&") in root.text:
                found += check_types(self._interface, root, [root, *unit.nodes(root)]).findings
        self._follow([*followed, *self._functions_that_delete()])
        return found + [finding for each in self._flow_findings.values() for finding in each]

    def summary(self, function: Declaration | None) -> Summary | None:
        """None unless the function is defined in this unit."""
        if function is None or function not in self._unit.functions:
            return None
        self._follow([function])
        return self._summaries.get(function)

    def _find_callees(self, function: Declaration) -> list[Declaration]:
        unit = self._unit
        calls = (node for node in unit.nodes(unit.functions[function]) if node.kind == Kind.CALL)
        return [f for f in dict.fromkeys(map(syntax.callee, calls)) if f and f in unit.functions]

    @cached_property
    def _callers(self) -> dict[Declaration, list[Declaration]]:
        callers = defaultdict(list)
        for function in self._unit.functions:
            for callee in self._callees(function):
                callers[callee].append(function)
        return callers

    def _functions_that_delete(self) -> list[Declaration]:
        """The functions that delete an object, or hand a handle to one that does."""
        functions, names_object = self._unit.functions, self._interface.names_object
        found = [function for function, root in functions.items() if b"_delete" in root.text]
        seen = set(found)
        for function in found:
            parameters = function.type.parameters
            if any(map(names_object, parameters)) or any(map(syntax.points_to_handle, parameters)):
                found += [caller for caller in self._callers[function] if caller not in seen]
                seen.update(self._callers[function])
        return found

    def _follow(self, functions: list[Declaration]) -> None:
        """Walks these functions and their callees. In a recursion, a function is walked again
        when the summary of one that it calls has changed."""
        pending = deque(self._callees_first(functions))
        waiting = set(pending)
        self._summaries.update((function, Summary()) for function in pending)
        visits: Counter[Declaration] = Counter()
        while pending:
            function = pending.popleft()
            waiting.remove(function)
            visits[function] += 1
            if self._walk(function):
                again = [
                    f
                    for f in self._callers[function]
                    if f not in waiting and 0 < visits[f] < _MOST_VISITS
                ]
                pending.extendleft(again)
                waiting.update(again)

    def _callees_first(self, functions: list[Declaration]) -> list[Declaration]:
        order, seen = [], set()
        stack = [(function, False) for function in reversed(functions)]
        while stack:
            function, is_finished = stack.pop()
            if is_finished:
                order.append(function)
            elif function not in seen and function not in self._flow_findings:
                seen.add(function)
                stack.append((function, True))
                stack += [(callee, False) for callee in self._callees(function)]
        return order

    def _walk(self, function: Declaration) -> bool:
        """Walks one function, first quickly and then thoroughly if need be. Returns whether its
        summary has changed."""
        from .frame import Frame  # imported late, to save a file without guards the time
        from .statements import Walker

        root = self._unit.functions[function]
        if root in self.skipped:
            return self._give_up(function)
        nodes = self._unit.nodes(root)
        jumps, is_called = self._jumps(function), bool(self._callers[function])
        earlier = self._summaries.get(function, Summary())
        limit = sys.getrecursionlimit()
        sys.setrecursionlimit(max(limit, _DEEPEST_RECURSION))
        try:
            for is_thorough in (False, True):
                frame = Frame(
                    self._interface,
                    self._summaries,
                    nodes,
                    is_called=is_called,
                    is_thorough=is_thorough,
                )
                Walker(frame, jumps).walk(root)
                if not (frame.findings or frame.needs_thorough_walk):
                    break
        except (RecursionError, ArgumentError):  # ctypes reports deep recursion as the latter
            self.skipped.add_too_deep(root)
            return self._give_up(function)
        finally:
            sys.setrecursionlimit(limit)
        self._flow_findings[function] = frame.findings
        self._summaries[function] = frame.summary
        return frame.summary.comparable() != earlier.comparable()

    def _give_up(self, function: Declaration) -> bool:
        """Treats the function as if it were defined in another file. Returns whether it had a
        summary."""
        self._flow_findings[function] = []
        return self._summaries.pop(function, None) is not None
