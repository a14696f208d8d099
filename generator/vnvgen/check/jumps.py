"""Where a function's jumps go, and the rule that none may enter the scope of a guard."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from ..cparse.tree import Kind, Node
from . import rules, syntax
from .rules import Finding

_CASES = (Kind.CASE, Kind.DEFAULT)
_OF_INTEREST = frozenset((*_CASES, Kind.LABEL, Kind.GOTO, Kind.COMPUTED_GOTO, Kind.LABEL_ADDRESS))


class Jumps:
    def __init__(self, nodes: list[Node]) -> None:
        self._nodes = nodes
        self.targets: dict[Node, list[Node]] = defaultdict(list)  # of each goto and switch
        self.switch_of: dict[Node, Node] = {}
        found = [node for node in nodes if node.kind in _OF_INTEREST]
        labels: dict[str, list[Node]] = defaultdict(list)
        for node in found:
            if node.kind == Kind.LABEL:
                labels[node.name].append(node)
            elif node.kind in _CASES:
                self._add_case(node)
        taken = {n.name: labels[n.name] for n in found if n.kind == Kind.LABEL_ADDRESS}
        for node in found:
            if node.kind == Kind.GOTO:
                self.targets[node] = _nearest(node, labels[node.name])
            elif node.kind == Kind.COMPUTED_GOTO:
                self.targets[node] = [label for same in taken.values() for label in same]

    def _add_case(self, case: Node) -> None:
        node = case.parent
        while node.kind not in (Kind.SWITCH, Kind.FUNCTION):
            node = self.switch_of.get(node, node.parent)
        self.switch_of[case] = node
        self.targets[node].append(case)

    def into_guards(self) -> Iterator[Finding]:
        innermost = self._innermost_guards() if self.targets else {}
        for jump, targets in self.targets.items():
            for target in targets:
                guard = innermost.get(target)
                if (
                    guard
                    and jump.kind != Kind.COMPUTED_GOTO
                    and not syntax.is_in_scope(guard, jump)
                ):
                    is_goto = jump.kind == Kind.GOTO
                    subject = "this goto" if is_goto else "the jump to this label"
                    message = f"{subject} skips the start of {_describe(guard)}, but not its end"
                    notes = ((guard, "it starts here, and ends with its block"),)
                    yield Finding(
                        rules.JUMP_INTO_GUARD, jump if is_goto else target, message, notes
                    )

    def _innermost_guards(self) -> dict[Node, Node]:
        """The innermost guard at each label. Scopes nest, so a jump that starts inside that one
        starts inside all the others too."""
        innermost = {}
        guards: list[Node] = []
        for node in self._nodes:
            if node.kind == Kind.VARIABLE and syntax.cleanup_of(node):
                guards.append(node)
            elif node.kind == Kind.LABEL or node.kind in _CASES:
                while guards and not syntax.is_in_scope(guards[-1], node):
                    guards.pop()
                if guards:
                    innermost[node] = guards[-1]
        return innermost


def _nearest(jump: Node, labels: list[Node]) -> list[Node]:
    """With `__label__`, several blocks may each have a label of one name."""
    node = jump
    while len(labels) > 1 and node.kind != Kind.FUNCTION:
        node = node.parent
        inside = [label for label in labels if node.start <= label.start < node.end]
        if inside:
            return inside[:1]
    return labels


def _describe(variable: Node) -> str:
    if variable.type.handle:
        return f"the scoped handle '{variable.name}'"
    if syntax.is_guard(variable.type):
        return f"the guard '{variable.name.removesuffix(syntax.GUARD_SUFFIX)}'"
    return "a VNV_ATOMIC block"
