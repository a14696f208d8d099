"""Rewrites a call that is passed an address, so that its other arguments come before the pin.

Otherwise `printf("%s %d", p->name, depth(p->next))` would keep one object pinned for each level of
a recursion, and soon fill the cache. `code` explains the notation of the examples.
"""

from __future__ import annotations

from collections.abc import Container

from ..cparse.tree import Kind, Node
from ..cparse.types import Storage
from .buffers import Size
from .edits import Code, quote
from .spelling import Spelling
from .syntax import gives_bit_field, has_side_effects

_VARIABLES = (Storage.LOCAL, Storage.PARAMETER, Storage.STATIC_LOCAL, Storage.GLOBAL)


class PinningCall:
    """Collects what must be evaluated before one call, and then writes the call."""

    def __init__(self, call: Node, spelling: Spelling) -> None:
        self._call = call
        self._spelling = spelling
        # For each argument that holds a pin: the declarations of its handle and indices.
        self._pinned: dict[Node, Code] = {}
        self._held: dict[Node, str] = {}
        self._checks: Code = []
        self._passed: dict[Node, Code] = {}
        self._conversions: list[str] = []

    def add(self, argument: Node, prelude: Code) -> None:
        """This argument holds a pin, and `prelude` declares what the pin needs."""
        self._pinned.setdefault(argument, []).extend(prelude)

    def hold(self, argument: Node) -> str:
        """The temporary that this argument is put in before anything is pinned."""
        if argument not in self._held:
            self._held[argument] = self._spelling.new_name("argument")
        return self._held[argument]

    def size(self, size: Size) -> Code:
        """The C that works out a size from this call's arguments, each still evaluated only once.

           fwrite(p->path, sizeof(point), i++, stdout);
        => ({
               GUARD(pin1);
               (({
                   __auto_type argument2 = (i++);
                   fwrite((&node_pin_(p, &pin1, OFFSET(path[0]),
                       (size_t)(sizeof(point)) * (size_t)argument2, VNV_READS_)->path[0]),
                       sizeof(point), argument2, stdout);
               }));
           });
        """
        cast = f"({self._spelling.size_type})"
        code: Code = []
        for factor in size.factors:
            is_constant = factor.value is not None and not has_side_effects(factor)
            value: Code = ["(", quote(factor), ")"] if is_constant else [self.hold(factor)]
            code += [" * " * bool(code), cast, *value]
        if size.unit != 1:
            code.append(f" * {size.unit}U")
        if size.skipped:
            code.append(f" + {size.skipped}U")
        if code and size.least:
            return ["(", *code, f" > {size.least}U ? ", *code, f" : {size.least}U)"]
        return code or [f"{size.least}U"]

    def check(self, statement: Code) -> None:
        """Adds a statement that runs just before the call, and may use the temporaries."""
        self._checks += statement

    def pass_as(self, argument: Node, code: Code) -> None:
        """The callee gets this in place of the argument, which is held."""
        self._passed[argument] = code

    def convert_result(self, conversion: str) -> None:
        """`{}` in it stands for the call's result, which is a pointer."""
        self._conversions.append(conversion)

    def code(self, accesses: Container[Node]) -> Code | None:
        """None if the call can stay as it is.

           printf("%s %d", p->name, roll());
        => ({
               GUARD(pin1);
               (({
                   __auto_type argument2 = (roll());
                   printf("%s %d", (&node_pin_(p, &pin1, OFFSET(name), sizeof MEMBER(name),
                       VNV_READS_)->name[0]), argument2);
               }));
           });
        """
        callee, *arguments = self._call.children
        others = [argument for argument in arguments if argument not in self._pinned]
        may_swap = any(
            node.kind == Kind.CALL or node in accesses for other in others for node in other.walk()
        )
        prelude: Code = []
        held = self._held
        if callee in held:
            prelude += [f"__auto_type {held[callee]} = (", quote(callee), "); "]
        for argument in reversed(arguments) if self._spelling.is_right_to_left else arguments:
            if argument in self._pinned:
                prelude += self._pinned[argument]
            elif may_swap and _can_be_held(argument):
                self.hold(argument)
            if argument in held:
                promote = "+" * gives_bit_field(argument)
                prelude += [f"__auto_type {held[argument]} = {promote}(", quote(argument), "); "]
        prelude += self._checks
        if not prelude:
            return None
        call: Code = [held.get(callee) or quote(callee), "("]
        for number, each in enumerate(arguments):
            call += [", " * bool(number), *self._passed.get(each, [held.get(each) or quote(each)])]
        call.append(")")
        if self._conversions:
            result = converted = self._spelling.new_name("result")
            for conversion in self._conversions:
                converted = conversion.format(converted)
            call = [f"__auto_type {result} = ", *call, f"; (__typeof__({result})){converted}"]
        return ["__extension__({ ", *prelude, *call, "; })"]


def _can_be_held(argument: Node) -> bool:
    """Whether it can move into a temporary. A constant cannot, as a builtin may require one. Nor
    can an array in a returned struct, which dies at the end of its expression."""
    nodes = list(argument.walk())
    if any(n.kind == Kind.MEMBER and n.operator == "." and n.type.is_array for n in nodes):
        return False
    return any(map(_varies, nodes))


def _varies(node: Node) -> bool:
    if node.kind == Kind.NAME and node.declaration:
        return node.declaration.storage in _VARIABLES and node.is_evaluated
    return node.kind == Kind.CALL and node.is_evaluated
