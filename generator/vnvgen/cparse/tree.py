"""A light syntax tree over libclang's cursors.

Building it costs one callback for each node. A node's type, offsets and the rest are fetched from
libclang when they are first asked for.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, Final

from . import clang
from .extensions import has_static_storage
from .survey import GAP
from .types import Category, Declaration, Type, TypeTable


class Kind:
    """The kinds of node: libclang's CXCursorKind numbers, and at the end some that it lacks.

    They are plain numbers because an Enum is slower. Comments list the node's children.
    """

    STRUCT: Final = 2
    UNION: Final = 3
    ENUM: Final = 5
    FIELD: Final = 6
    ENUMERATOR: Final = 7
    FUNCTION: Final = 8  # the parameters, then the body
    VARIABLE: Final = 9  # expressions in its type, then `initialiser`
    PARAMETER: Final = 10
    TYPEDEF: Final = 20
    DESIGNATOR: Final = 47  # `.name` in an initialiser, or in offsetof

    IMPLICIT_CAST: Final = 100  # also the reading of an lvalue, and decay
    NAME: Final = 101
    MEMBER: Final = 102  # the base; `operator` is "." or "->"
    CALL: Final = 103  # the callee, then the arguments
    INTEGER: Final = 106  # also true, false and nullptr
    FLOAT: Final = 107
    STRING: Final = 109
    CHARACTER: Final = 110
    PARENTHESES: Final = 111
    UNARY: Final = 112  # `operator` is "post++" and "post--" for the postfix forms
    INDEX: Final = 113  # in source order, so the pointer may be second
    BINARY: Final = 114  # also "=" and ","
    COMPOUND_ASSIGNMENT: Final = 115
    CONDITIONAL: Final = 116
    CAST: Final = 117  # expressions in the type, then the operand
    COMPOUND_LITERAL: Final = 118  # expressions in the type, then the list
    INITIALISER_LIST: Final = 119
    LABEL_ADDRESS: Final = 120
    STATEMENT_EXPRESSION: Final = 121
    GENERIC: Final = 122  # the unevaluated selector, then every arm
    SIZEOF: Final = 136  # also _Alignof; unevaluated, but for the lengths of arrays

    ATTRIBUTED_STATEMENT: Final = 200
    LABEL: Final = 201  # the statement
    BLOCK: Final = 202
    CASE: Final = 203  # the value or two, then the statement
    DEFAULT: Final = 204
    IF: Final = 205  # the condition, then one or two statements
    SWITCH: Final = 206
    WHILE: Final = 207
    DO: Final = 208  # the body, then the condition
    FOR: Final = 209  # those of its four parts that are there; see for_parts()
    GOTO: Final = 210  # a reference to the label
    COMPUTED_GOTO: Final = 211
    CONTINUE: Final = 212
    BREAK: Final = 213
    RETURN: Final = 214
    ASM: Final = 215
    DECLARATIONS: Final = 231

    TYPEOF: Final = 150  # the unevaluated operand
    OR_ELSE: Final = 151  # the two operands of `a ?: b`
    DESIGNATED: Final = 152  # designators and indices, then the value
    CHOOSE: Final = 153  # __builtin_choose_expr: the condition, then both arms
    # Other builtins, a static compound literal, and what Clang kept of an expression with an error.
    OPAQUE: Final = 154


_EXPRESSIONS = range(100, 200)
_FIRST_ATTRIBUTE, _LAST_ATTRIBUTE, _TYPE_REFERENCE = 400, 499, 43
_BOOL_LITERAL, _NULLPTR = 130, 131
_REFERENCES = (Kind.NAME, Kind.MEMBER, Kind.DESIGNATOR)
# libclang gives a parameter that is written as an array an array's type, though it is a pointer.
# Only nodes of these kinds can really have an array's type.
_MAY_BE_ARRAYS = frozenset(
    (Kind.MEMBER, Kind.INDEX, Kind.STRING, Kind.COMPOUND_LITERAL, Kind.INITIALISER_LIST)
) | {Kind.VARIABLE, Kind.FIELD, Kind.TYPEDEF, Kind.FUNCTION, Kind.GENERIC, Kind.CHOOSE}
_UNARY = ["", "post++", "post--", *(clang.text_of(clang.unary_spelling(n)) for n in range(3, 15))]
_BINARY = ["", *(clang.text_of(clang.binary_spelling(n)) for n in range(1, 34))]
_IN_MACRO = 1 << 31
_TYPEOF = re.compile(rb"typeof(?:_unqual)?(?:__)?%s(?=\()" % GAP)
_ADDRESS_OF_POINTEE = re.compile(rb"(?<!&)&(?:%s\()*%s\*" % (GAP, GAP))
# Clang forgets the size_t in the prototypes of the functions that it has built in.
_SHOWS_SIZE = re.compile(rb"sizeof|^(?:memset|memcpy|memmove|fread)\b")
_DIRECTIVE = re.compile(rb"\n#.*")


class Node:
    """`start` and `end` are byte offsets in the preprocessed text."""

    __slots__ = (
        *("_cursor", "_tree", "children", "kind", "parent"),
        *("declaration", "end", "name", "operator", "start", "type"),
    )

    _cursor: clang.Cursor
    _tree: Tree
    kind: int
    parent: Node  # a root is its own
    children: list[Node]
    start: int
    end: int
    type: Type
    operator: str  # "" if it has none
    name: str  # of what it declares or refers to; of a label
    declaration: Declaration | None  # what it declares or refers to

    if not TYPE_CHECKING:

        def __getattr__(self, attribute: str) -> Any:
            """Fetches an attribute on its first use, and sets it for later ones."""
            if attribute not in _FETCHERS:
                raise AttributeError(attribute)
            value = _FETCHERS[attribute](self)
            setattr(self, attribute, value)
            return value

    def __repr__(self) -> str:
        return f"<node {self.kind} {self.text[:40]!r}>"

    @property
    def text(self) -> bytes:
        return self._tree.text[self.start : self.end]

    @property
    def is_expression(self) -> bool:
        return self.kind in _EXPRESSIONS

    @property
    def value(self) -> int | None:
        """Of an integer expression that Clang can fold. It may rest on a guessed sizeof."""
        return 0 if self._cursor.kind == _NULLPTR else clang.integer_value(self._cursor)

    @property
    def exact_value(self) -> int | None:
        """Like `value`, but None if the real compiler might work out another."""
        value = self.value
        is_sure = value is None or self.kind == Kind.INTEGER or self._tree.has_exact_layout()
        return value if is_sure or not _rests_on_layout(self._cursor) else None

    @property
    def initialiser(self) -> Node | None:
        has_one = self.children and clang.initialiser(self._cursor).kind in _EXPRESSIONS
        return self.children[-1] if has_one else None

    @property
    def is_evaluated(self) -> bool:
        """False in sizeof, typeof and the selector of _Generic, unless an array's length varies."""
        node = self
        while node.parent is not node:
            parent = node.parent
            kind = parent.kind
            if kind == Kind.GENERIC:
                if node is parent.children[0]:
                    return False
            elif kind == Kind.SIZEOF:
                if node.end == parent.end and not node.type.is_variable_array:
                    return False
            elif kind == Kind.TYPEOF:
                operand = node.type.target if node.type.is_address else node.type
                if not (operand and operand.is_variable_array):
                    return False
            node = parent
        return True

    def bare(self) -> Node:
        """Without parentheses and implicit casts."""
        node = self
        while node.kind == Kind.IMPLICIT_CAST or node.kind == Kind.PARENTHESES:
            node = node.children[0]
        return node

    def walk(self) -> Iterator[Node]:
        """This node and all below it, parents first, in source order."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending += node.children[::-1]

    def for_parts(self) -> tuple[Node | None, Node | None, Node | None, Node]:
        """The start, condition, step and body of a `for` statement."""
        parts: list[Node | None] = [None, None, None]
        position, part = self.start, 0
        for child in self.children[:-1]:
            part += _DIRECTIVE.sub(b"", self._tree.text[position : child.start]).count(b";")
            parts[min(part, 2)] = child
            part += child.kind == Kind.DECLARATIONS  # it includes its semicolon
            position = child.end
        return parts[0], parts[1], parts[2], self.children[-1]


def _rests_on_layout(expression: clang.Cursor) -> bool:
    """Whether a constant depends on a size or an offset, also through the constants that it
    names."""
    pending, seen = [expression], set()
    while pending:
        cursor = pending.pop()
        kind = cursor.kind
        if kind in (Kind.SIZEOF, Kind.DESIGNATOR, Kind.MEMBER, Kind.GENERIC, Kind.CALL):
            return True
        if kind == Kind.CAST and clang.pointee(clang.canonical(clang.cursor_type(cursor))).kind:
            return True  # as in `(size_t)((item *)0 + 1)`
        if kind == Kind.NAME:
            cursor = clang.referenced(cursor)
            if cursor.kind == Kind.ENUMERATOR:  # it may count on from those before it
                cursor = clang.lexical_parent(cursor)
            if cursor.declaration in seen:
                continue
            seen.add(cursor.declaration)
        pending += clang.children(cursor)
    return False


def _fetch_extent(node: Node) -> Node:
    extent = clang.cursor_extent(node._cursor)
    start, end, first_code = extent.start, extent.end, node._tree.first_code
    if first_code <= start < _IN_MACRO and first_code <= end < _IN_MACRO:
        node.start, node.end = start - first_code, end - first_code
    else:
        node.start = clang.offset_of(clang.extent_start(extent))
        node.end = clang.offset_of(clang.extent_end(extent))
    return node


def _fetch_type(node: Node) -> Type:
    found = node._tree.table.type(clang.cursor_type(node._cursor))
    kind = node.kind
    if found.is_array or found.category is Category.FUNCTION:
        if kind == Kind.NAME and node.declaration:
            return node.declaration.type
        if kind == Kind.PARENTHESES or node.operator == "__extension__":
            return node.children[0].type
        return found if kind in _MAY_BE_ARRAYS or node.operator == "*" else found.decayed
    return found


def _fetch_operator(node: Node) -> str:
    kind = node.kind
    if kind == Kind.BINARY or kind == Kind.COMPOUND_ASSIGNMENT:
        return _BINARY[int(clang.binary_operator(node._cursor))]
    if kind == Kind.UNARY:
        return _UNARY[int(clang.unary_operator(node._cursor))]
    if kind == Kind.MEMBER and node.children:
        return "->" if node.children[0].type.category is Category.POINTER else "."
    return ""


def _fetch_declaration(node: Node) -> Declaration | None:
    cursor = clang.referenced(node._cursor) if node.kind in _REFERENCES else node._cursor
    return node._tree.table.declaration(cursor) if cursor.kind <= Kind.TYPEDEF else None


def _fetch_name(node: Node) -> str:
    if node.declaration:
        return node.declaration.name
    if node.kind in (Kind.GOTO, Kind.LABEL_ADDRESS) and node.children:
        return node.children[0].name
    return clang.name_of(node._cursor)


_FETCHERS: dict[str, Callable[[Node], object]] = {
    "start": lambda node: _fetch_extent(node).start,
    "end": lambda node: _fetch_extent(node).end,
    "type": _fetch_type,
    "operator": _fetch_operator,
    "declaration": _fetch_declaration,
    "name": _fetch_name,
}


class Tree:
    """Builds the nodes of one translation unit."""

    def __init__(
        self, text: bytes, first_code: int, table: TypeTable, is_exact: Callable[[], bool]
    ) -> None:
        self.text = text
        self.has_exact_layout = is_exact
        self.first_code = first_code
        self.table = table

    def offset_of(self, position: clang.Position) -> int:
        offset: int = position.code - self.first_code
        return offset if 0 <= offset <= len(self.text) else clang.offset_of(position)

    def root(self, cursor: clang.Cursor) -> Node:
        """A node for a top-level declaration, without children until build()."""
        node = Node()
        node._cursor, node._tree, node.kind = cursor, self, cursor.kind
        node.parent, node.children = node, []
        return node

    def build(self, root: Node, *, has_errors: bool) -> list[Node]:
        """Builds everything below `root`, and returns it: parents first, in source order."""
        nodes: list[Node] = []
        latest = {root._cursor.declaration: root}

        def visit(cursor: clang.Cursor, above: clang.Cursor, _: object) -> int:
            kind = cursor.kind
            if kind == _TYPE_REFERENCE or _FIRST_ATTRIBUTE <= kind <= _LAST_ATTRIBUTE:
                return clang.NEXT_SIBLING
            own = cursor.statement if 100 <= kind < 400 else cursor.declaration
            outer = above.statement if 100 <= above.kind < 400 else above.declaration
            if own == outer:  # Clang's wrapper of a constant has the cursor of what it wraps
                return clang.DESCEND
            node = Node()
            node._cursor = cursor
            node._tree = self
            node.kind = Kind.INTEGER if _BOOL_LITERAL <= kind <= _NULLPTR else kind
            node.children = []
            node.parent = parent = latest.get(outer, root)
            parent.children.append(node)
            latest[own] = node
            nodes.append(node)
            return clang.DESCEND

        clang.visit_children(root._cursor, clang.Visitor(visit), None)
        text = root.text
        if b"typeof" in text:
            self._find_typeof_operands(root, nodes)
        may_be_opaque = has_errors or b"__builtin_" in text
        pruned = False
        for node in nodes:
            if node.kind == Kind.IMPLICIT_CAST and (may_be_opaque or len(node.children) != 1):
                node.kind = _classify(node)
                if node.kind == Kind.OR_ELSE:
                    del node.children[1:3]  # libclang lists the first operand three times
                    pruned = True
                elif node.kind == Kind.OPAQUE:
                    node.children.sort(key=lambda child: child.start)
            elif node.kind == Kind.COMPOUND_LITERAL and has_static_storage(node.text):
                node.type, node.kind = node.type, Kind.OPAQUE  # it does not end with its block
        if _ADDRESS_OF_POINTEE.search(text):
            self._retype_addresses(nodes)
        return list(root.walk())[1:] if pruned else nodes

    def _retype_addresses(self, nodes: list[Node]) -> None:
        """To Clang, `&*handle` has the handle's type. Where the code wants memory, as in
        `memset(&*handle, 0, size)`, this gives it the type of an address instead."""
        for node in nodes:
            if node.kind == Kind.UNARY and node.operator == "&" and node.type.handle:
                chain = [node]
                while chain[-1].parent.kind == Kind.PARENTHESES:
                    chain.append(chain[-1].parent)
                if _is_wanted_as_memory(chain[-1]):
                    address = self.table.type(clang.canonical(clang.cursor_type(node._cursor)))
                    for link in chain:
                        link.type = address

    def _find_typeof_operands(self, root: Node, nodes: list[Node]) -> None:
        operands = {match.end() for match in _TYPEOF.finditer(self.text, root.start, root.end)}
        for node in nodes:
            if node.kind == Kind.PARENTHESES and node.start in operands:
                node.kind = Kind.TYPEOF


def _is_wanted_as_memory(pointer: Node) -> bool:
    """Whether it becomes a typed pointer, or a `void *` that comes with a size. A `void *` alone
    may be meant to carry the handle."""
    user = pointer.parent
    while user.kind in (Kind.IMPLICIT_CAST, Kind.CAST, Kind.PARENTHESES):
        target = user.type.target
        if user.type.is_address and target and target.category is not Category.VOID:
            return True
        pointer, user = user, user.parent
    if user.kind != Kind.CALL:
        return False
    function = user.children[0].type
    number = user.children.index(pointer) - 1
    parameters = (function.target or function).parameters
    has_size = _SHOWS_SIZE.search(user.text) or any(type_.is_size for type_ in parameters[number:])
    return any(
        wanted.is_address and (wanted.canonical != "void *" or has_size)
        for wanted in parameters[number : number + 1]
    )


def _classify(node: Node) -> int:
    """libclang has one kind for implicit casts and for everything that it has no name for. This
    tells them apart by their shape."""
    children = node.children
    if len(children) == 1 and (children[0].start, children[0].end) == (node.start, node.end):
        is_sound = node.type.category is not Category.OTHER or node.type.size >= 0
        return Kind.IMPLICIT_CAST if is_sound or node.parent.kind == Kind.CALL else Kind.OPAQUE
    if len(children) == 4 and children[0].start == children[1].start == children[2].start:
        return Kind.OR_ELSE
    if len(children) == 3 and node.text.startswith(b"__builtin_choose_expr"):
        return Kind.CHOOSE
    if node.parent.kind == Kind.INITIALISER_LIST and node.type.category is Category.VOID:
        return Kind.DESIGNATED
    return Kind.OPAQUE
