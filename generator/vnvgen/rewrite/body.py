"""The edits to one function that must wait until all of its accesses are known.

`code` explains the notation of the examples.
"""

from __future__ import annotations

import re

from ..cparse.context import outermost
from ..cparse.tree import Kind, Node
from ..cparse.unit import Unit
from .arguments import PinningCall
from .edits import Edits
from .spelling import Spelling
from .syntax import Refusal, gives_bit_field

_UNNAMED_TYPE = re.compile(r"\((?:unnamed|anonymous) ")


class Body:
    """One function, or other top-level declaration, that is being rewritten."""

    def __init__(self, unit: Unit, root: Node, *, for_reading: bool) -> None:
        self.root = root
        self._nodes = unit.nodes(root)
        self.spelling = Spelling(unit, self._nodes, for_reading=for_reading)
        self.accesses: set[Node] = set()
        self.blocks: set[Node] = set()  # the expressions that become statement expressions
        self._guards: dict[Node, list[str]] = {}
        self._shared: dict[Node | None, str] = {}
        self._calls: dict[Node, PinningCall] = {}

    def call(self, node: Node) -> PinningCall:
        if node not in self._calls:
            self._calls[node] = PinningCall(node, self.spelling)
        return self._calls[node]

    def guard(self, scope: Node, *, shared_with: Node | None = None) -> str:
        """The name of a guard that lasts for this expression. It is new unless it is shared."""
        if shared_with in self._shared:
            return self._shared[shared_with]
        name = self.spelling.new_name("pin")
        if shared_with:
            self._shared[shared_with] = name
        self._guards.setdefault(scope, []).append(name)
        self.blocks.add(scope)
        return name

    def finish(self, edits: Edits) -> list[Refusal]:
        """Rewrites the calls that get an address, and declares the guards of each expression.

           n = strcmp(p->name, q->name) + 1;
        => n = ({
               GUARD(pin1);
               GUARD(pin2);
               (strcmp((&node_pin_(p, &pin1, OFFSET(name), sizeof MEMBER(name),
                   VNV_READS_)->name[0]), (&node_pin_(q, &pin2, OFFSET(name), sizeof MEMBER(name),
                   VNV_READS_)->name[0])));
           }) + 1;
        """
        for node, call in self._calls.items():
            if code := call.code(self.accesses):
                edits.replace_inside_wrappings(node, code)
        for scope, guards in self._guards.items():
            declarations = "".join(map(self.spelling.guard, guards))
            shared = (name for name in guards if name in self._shared.values())
            declarations += "".join(f"void *{name}_start = 0; " for name in shared)
            promote = "+" if gives_bit_field(scope) else ""
            edits.wrap(scope, f"__extension__({{ {declarations}{promote}(", "); })")
        return self._keep_literals_alive(edits) if self.blocks else []

    def _keep_literals_alive(self, edits: Edits) -> list[Refusal]:
        """A compound literal lives until its block ends, and the blocks added here end too soon.

        So one whose address is taken is copied to a variable of the user's own block.

           draw(&p->at, &(point){1, 2});
        => char literal2[sizeof(__typeof__(point))]
               __attribute__((__aligned__(__alignof__(__typeof__(point)))));
           ({
               GUARD(pin1);
               (draw((&node_pin_(p, &pin1, OFFSET(at), sizeof MEMBER(at), VNV_WRITES_)->at),
                   &(*(__typeof__(point) *)__builtin_memcpy(literal2, &(point){1, 2},
                   sizeof literal2))));
           });
        """
        refusals = []
        for literal in self._nodes:
            if literal.kind != Kind.COMPOUND_LITERAL or not _is_addressed(literal):
                continue
            statement, is_enclosed = literal, False
            while statement.parent.kind != Kind.BLOCK and statement is not self.root:
                statement = statement.parent
                is_enclosed = is_enclosed or statement in self.blocks
            if is_enclosed and _UNNAMED_TYPE.search(literal.type.spelling):
                message = "a literal whose type has no name cannot stand beside this access"
                refusals.append(Refusal(literal, message, "put it in a variable, or name its type"))
            elif is_enclosed:
                name = self.spelling.new_name("literal")
                type_ = f"__typeof__({literal.type.spelling})"
                align = f"__attribute__((__aligned__(__alignof__({type_}))))"
                copy = f"(*({type_} *)__builtin_memcpy({name}, &"
                edits.wrap(literal, copy, f", sizeof {name}))")
                edits.wrap(statement, f"char {name}[sizeof({type_})] {align}; ", "")
        return refusals


def _is_addressed(literal: Node) -> bool:
    node = outermost(literal)
    while node.parent.kind == Kind.MEMBER:
        node = outermost(node.parent)
    return node.type.is_array or node.parent.operator == "&"
