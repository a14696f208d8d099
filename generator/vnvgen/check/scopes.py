"""The open blocks, their variables, and the jumps that are on their way out of them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ..cparse.tree import Node
from ..cparse.types import Declaration
from . import ownership, syntax
from .frame import Frame
from .state import State
from .values import NOTHING


class Landing:
    """Where jumps lead: a label, or else a place in the block that is open at `depth`. `state`
    joins the states of all jumps that have arrived."""

    def __init__(self, depth: int = 0, label: Node | None = None) -> None:
        self.depth = depth
        self.label = label
        self.state = State(is_reachable=False)
        self.is_passed = False  # a label that the walk has left behind
        self.has_changed = False  # since it was passed


class _Scope(NamedTuple):
    node: Node
    variables: list[Declaration]
    leaving: dict[Landing, State]


class Scopes:
    """Jumps to one landing are merged before their variables end, as a compiler shares cleanups."""

    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        self._open: list[_Scope] = []

    def landing(self) -> Landing:
        return Landing(len(self._open))

    def open(self, node: Node) -> None:
        self._open.append(_Scope(node, [], {}))

    def declare(self, variable: Declaration, node: Node) -> None:
        self._open[-1].variables.append(variable)
        self._frame.variables[variable] = node

    def jump(self, landing: Landing, state: State) -> None:
        scope, label = self._open[-1], landing.label
        if label:
            skips_none = not scope.variables or self._survives(scope.variables[-1], label)
            has_arrived = skips_none and _holds(scope, label)
        else:
            has_arrived = landing.depth == len(self._open)
        if has_arrived:
            _arrive(landing, state)
        else:
            earlier = scope.leaving.get(landing)
            scope.leaving[landing] = earlier.joined(state) if earlier else state

    def close(self) -> None:
        frame, scope = self._frame, self._open.pop()
        self._end(scope.variables, scope.node)
        ordinary = frame.state
        for landing, frame.state in scope.leaving.items():
            label = landing.label
            ending = (v for v in scope.variables if not (label and self._survives(v, label)))
            self._end(ending, scope.node)
            if label and _holds(scope, label):
                _arrive(landing, frame.state)
            else:
                self.jump(landing, frame.state)
        frame.state = ordinary
        for variable in scope.variables:
            del frame.variables[variable]

    def _survives(self, variable: Declaration, label: Node) -> bool:
        return syntax.is_in_scope(self._frame.variables[variable], label)

    def _end(self, variables: Iterable[Declaration], scope: Node) -> None:
        frame = self._frame
        state = frame.state
        for variable in reversed([*variables]) if state.is_reachable else ():
            state.put(variable, NOTHING)
            if variable in frame.borrows_in:
                ownership.end(frame, frame.borrows_in[variable], scope)
            if frame.interface.names_object(variable.type):
                state.forget_handle(frame.terms.variable(variable))


def _holds(scope: _Scope, label: Node) -> bool:
    return scope.node.start <= label.start < scope.node.end


def _arrive(landing: Landing, state: State) -> None:
    earlier = landing.state
    landing.state = earlier.joined(state, widen=landing.is_passed)
    landing.has_changed |= landing.is_passed and not landing.state.equals(earlier)
