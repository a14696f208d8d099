"""Small questions about what an expression does, and the error for one that cannot be rewritten."""

from __future__ import annotations

from ..cparse.context import outermost
from ..cparse.tree import Kind, Node

STEPS = {"++": "+", "--": "-", "post++": "+", "post--": "-"}
ORDERINGS = ("<", ">", "<=", ">=")
CHOICES = (Kind.GENERIC, Kind.CHOOSE)
COMPLEX_PARTS = ("__real", "__imag")
_TESTS = frozenset((*ORDERINGS, "==", "!=", "&&", "||", "!", "%"))
_HAS_SIDE_EFFECTS = (Kind.CALL, Kind.COMPOUND_ASSIGNMENT, Kind.STATEMENT_EXPRESSION, Kind.OPAQUE)


class Refusal(Exception):
    """This access cannot be rewritten into something that means the same."""

    def __init__(self, node: Node, message: str, advice: str, note: tuple[Node, str] | None = None):
        self.node, self.message, self.advice, self.note = node, message, advice, note


def update_of(node: Node) -> Node | None:
    """The assignment, increment or decrement whose target this is."""
    parent = node.parent
    kind = parent.kind
    if kind == Kind.UNARY:
        return parent if parent.operator in STEPS else None
    if kind == Kind.COMPOUND_ASSIGNMENT or (kind == Kind.BINARY and parent.operator == "="):
        return parent if parent.children[0] is node else None
    return None


def is_dereference(node: Node) -> bool:
    """`*`, `[]` or `->`."""
    is_star = node.kind == Kind.UNARY and node.operator == "*"
    return is_star or node.kind == Kind.INDEX or node.operator == "->"


def is_address(node: Node) -> bool:
    """Whether this is a pointer or an array, also one that has been cast to an integer."""
    node = node.bare()
    if node.kind == Kind.CAST and not node.type.target:
        node = node.children[-1]
    return node.type.target is not None


def address_taken(lvalue: Node) -> Node | None:
    """The `&` whose operand this is."""
    user = outermost(lvalue).parent
    return user if user.kind == Kind.UNARY and user.operator == "&" else None


def loses_address(operation: Node) -> bool:
    """Whether no address can be made of this operator's result, as with `==`, `%` or `& 3`."""
    is_mask = operation.kind == Kind.BINARY and operation.operator == "&"
    mask = operation.children[1].value if is_mask else None
    return operation.operator in _TESTS or (mask is not None and 0 <= mask < 4096)


def function_of(node: Node) -> Node:
    while node.parent is not node:
        node = node.parent
    return node


def is_in_static_initialiser(node: Node) -> bool:
    while node.parent is not node:
        node = node.parent
        if node.kind == Kind.VARIABLE and node.declaration:
            return not node.declaration.is_automatic
    return False


def has_side_effects(node: Node) -> bool:
    for part in node.walk():
        kind = part.kind
        if kind in _HAS_SIDE_EFFECTS:
            return True
        if (kind == Kind.BINARY or kind == Kind.UNARY) and (
            part.operator == "=" or part.operator in STEPS
        ):
            return True
    return False


def is_repeatable(node: Node) -> bool:
    """Whether evaluating it twice is as good as once."""
    node = node.bare()
    return node.kind == Kind.INTEGER or (node.kind == Kind.NAME and not node.type.is_volatile)


def gives_bit_field(node: Node) -> bool:
    """Whether this reads or updates a bit-field. Its value then needs a unary `+` before it can
    leave a block or initialise an `__auto_type`."""
    node = node.bare()
    if node.children and update_of(node.children[0]):
        node = node.children[0].bare()
    return node.kind == Kind.MEMBER and bool(node.declaration and node.declaration.bit_width)
