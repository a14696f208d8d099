"""Random expressions over world/world.h. They write nothing, and every pointer in them is valid.

A pointer's kind says what it has behind it: one cell, 4 words, a row of 40 words, 16 bytes, or a
text in 12 bytes. Where it leads is decided when the program runs, by `dice` and by what was stored
before. Bytes never lie in padding, a pointer, a float or a text, so their values are the same on
every CPU.
"""

import random
from dataclasses import dataclass, field, replace

POINTER_TYPES = {
    "cell": "cell",
    "words": "int32_t",
    "row": "int32_t",
    "bytes": "uint8_t",
    "text": "char",
}

# The integers of a cell. {n} is an index below n.
CELL_INTEGERS = (
    *("key", "ttl", "seen", "tiny", "flags", "drift", "wide", "total", "at.x", "at.y"),
    *("blend.word", "blend.low", "blend.high", "blend.bytes[{4}]", "words[{4}]", "bytes[{16}]"),
)
PACKET_INTEGERS = ("tag", "length", "delta", "stamp")
OVERLAY_INTEGERS = ("kind", "bits", "half", "whole", "last")
_NODE_DISGUISES = (
    *("as_pointer(@)", "last_node(1, @)", "(churn(), @)", "({ i + 1; @; })", "(&*@)", "(&@[0])"),
    *("(@ + 0)", "((node *[]){@})[0]", "((dice[0] | 1) ? @ : NULL)", "(@ ?: head)"),
    *("(@ ?: (node *)head)", "((node *)((dice[0] | 1) ? @ : (void *)&lone))"),
)
NUMBER_TYPES = ("int8_t", "uint8_t", "int16_t", "uint16_t", "int32_t", "uint32_t", "int64_t")


@dataclass(frozen=True)
class Scope:
    """What an expression may name, and what it must be like."""

    variables: dict = field(default_factory=dict)  # expressions that are pointers, by kind
    counters: tuple = ()  # of the loops around it
    has_schema: bool = True
    is_lasting: bool = False  # a pointer that may be stored: persistent, and never freed
    is_steady: bool = False  # no write through a pointer can change its value or its address
    depth: int = 3

    def with_variable(self, kind, name):
        names = (*self.variables.get(kind, ()), name, name)
        return replace(self, variables={**self.variables, kind: names})

    @property
    def inner(self):
        return replace(self, depth=self.depth - 1)

    @property
    def lasting(self):
        return replace(self, is_lasting=True)

    @property
    def steady(self):
        return replace(self, is_steady=True)


class Expressions:
    def __init__(self, seed):
        self.random = random.Random(seed)

    def pick(self, *choices):
        """Each is a string or a function that makes one. None and False are left out."""
        choice = self.random.choice([choice for choice in choices if choice])
        return choice() if callable(choice) else choice

    def below(self, limit):
        return self.random.randrange(limit)

    def index(self, scope, limit):
        scope = replace(scope, is_lasting=False)
        return self.pick(
            str(self.below(limit)),
            str(limit - 1),
            *(f"({counter} % {limit})" for counter in scope.counters * 4),
            f"(i % {limit}u)",
            f"(dice[{self.below(8)}] % {limit})",
            f"((int)((j + dice[{self.below(8)}]) % {limit}))",
            scope.depth > 1
            and not scope.is_steady
            and (lambda: f"((uint32_t){self.integer_lvalue(scope.inner)} % {limit})"),
        )

    def indexed(self, scope, path):
        head, brace, rest = path.partition("{")
        limit, _, tail = rest.partition("}")
        return f"{head}{self.index(scope, int(limit))}{tail}" if brace else path

    def condition(self):
        return f"(dice[{self.below(8)}] & {1 << self.below(12)})"

    # ---- Handles and pointers

    def handle(self, scope):
        """An expression of the type node_handle."""
        inner, is_deep, is_free = scope.inner, scope.depth > 0, not scope.is_steady
        return self.pick(
            "head",
            *(() if scope.is_lasting else scope.variables.get("handle", ())),
            lambda: f"book.nodes[{self.index(inner, 6)}]",
            is_free and "current",
            is_deep and is_free and (lambda: f"{self.node(inner)}->next"),
            is_deep and is_free and self.below(2) and (lambda: f"successor({self.node(inner)})"),
            is_deep and (lambda: self._converted_to_handle(inner)),
        )

    def _converted_to_handle(self, scope):
        node, member = self.node(scope), self.pick("cell", "cell.words", "cursor")
        return self.pick(
            f"((node_handle){node})",
            f"((node_handle)(void *){node})",
            f"((node_handle)(uintptr_t){node})",
            f"((node_handle)((char *)&{node}->{member} - offsetof(node, {member})))",
            lambda: f"({self.condition()} ? {self.handle(scope)} : {self.handle(scope)})",
            f"as_handle({node})",
            f"((node_handle[]){{head, {node}}})[1]",
            f"((node){{.next = {node}}}).next",
            f"((node_handle)((char *)({node} + 1) - sizeof(node)))",
        )

    def node(self, scope):
        """A handle, or a far pointer to its object."""
        inner, is_deep = scope.inner, scope.depth > 0
        return self.pick(
            *(lambda: self.handle(scope),) * 3,
            *(() if scope.is_lasting else scope.variables.get("node", ())),
            is_deep and (lambda: f"((node *){self.handle(inner)})"),
            is_deep and (lambda: self.pick(*_NODE_DISGUISES).replace("@", self.node(inner))),
            is_deep
            and self.below(2)
            and (lambda: f"({self.condition()} ? {self.node(inner)} : {self.node(inner)})"),
        )

    def pointer(self, scope, kind):
        names = () if scope.is_lasting else scope.variables.get(kind, ())
        if names and (scope.depth <= 0 or not self.below(3)):
            return self.random.choice(names)
        if scope.depth > 0 and not self.below(4):
            return self._disguised(scope.inner, kind)
        return getattr(self, f"_{kind}_pointer")(scope.inner)

    def _disguised(self, scope, kind):
        pointer, type_ = self.pointer(scope, kind), POINTER_TYPES[kind]
        return self.pick(
            *(lambda: f"({self.condition()} ? {pointer} : {self.pointer(scope, kind)})",) * 3,
            f"(({type_} *)(void *){pointer})",
            f"(({type_} *)(uintptr_t){pointer})",
            f"(({type_} *)((char *)({pointer} + 1) - sizeof({type_})))",
            f"(({type_} *)same({pointer}))",
            f"(({type_} *)same_here({pointer}))",
            f"(&*{pointer})",
            f"(*({type_} (*)[1]){pointer} + 0)" if kind == "cell" else f"({{ {pointer}; }})",
            f"(({type_} *[]){{NULL, {pointer}}})[1]",
            f"(&{pointer}[1] - 1)",
        )

    def _part(self, scope, array, length, needed):
        """A pointer into an array, with `needed` elements behind it."""
        index = self.index(scope, length - needed + 1)
        return self.pick(f"(&{array}[{index}])", f"({array} + {index})")

    def _arrays(self, scope, needed, **lengths):
        """Choices for pick(). An array whose name has ram_ in it is not persistent."""
        return [
            lambda name=name, length=length: self._part(
                scope, name.replace("book_", "book."), length, needed
            )
            for name, length in lengths.items()
            if scope.has_schema and not (scope.is_lasting and "ram_" in name)
        ]

    def _cell_pointer(self, scope):
        has_schema, is_free = scope.has_schema, scope.has_schema and not scope.is_steady
        return self.pick(
            *self._arrays(scope, 1, cells=6, book_cells=2, pool_cells=3, ram_cells=3),
            *(has_schema and (lambda: f"(&{self.node(scope)}->cell)"),) * 2,
            has_schema and "(&lone)",
            is_free and (lambda: self.pick("favourite", lambda: f"{self.node(scope)}->peer")),
            not scope.is_lasting and "(&local_cell)",
            not has_schema and "given.cell",
            scope.depth > 0
            and (
                lambda: f"((cell *)((char *){self.member(scope, 'words')} - offsetof(cell, words)))"
            ),
        )

    def _words_pointer(self, scope):
        is_free = scope.has_schema and not scope.is_steady
        return self.pick(
            *self._arrays(scope, 4, words=100, book_words=40, pool_words=50, ram_words=44),
            lambda: self._part(scope, self.pointer(scope, "row"), 40, 4),
            *(lambda: self.member(scope, "words"),) * 2,
            scope.has_schema and (lambda: self._part(scope, f"grid[{self.index(scope, 9)}]", 7, 4)),
            *(is_free and (lambda: self.stored_cursor(scope)),) * 2,
            not scope.is_lasting and (lambda: self._part(scope, "local_words", 6, 4)),
            not scope.has_schema and "given.words",
        )

    def _row_pointer(self, scope):
        arrays = self._arrays(scope, 40, words=100, book_words=40, pool_words=50, ram_words=44)
        return self.pick(*arrays, not scope.has_schema and "given.row")

    def stored_cursor(self, scope):
        return self.pick(
            lambda: f"{self.node(scope)}->cursor",
            lambda: f"cursors[{self.index(scope, 40)}]",
            lambda: f"(*(cursors + {self.index(scope, 40)}))",
            "book.cursor",
        )

    def _bytes_pointer(self, scope):
        def inside(array, size):
            return self._part(scope, f"((uint8_t *){array})", size, 16)

        return self.pick(
            *self._arrays(scope, 16, bytes=300, book_bytes=150, pool_bytes=200, ram_bytes=40),
            lambda: self.member(scope, "bytes"),
            lambda: f"((uint8_t *){self.pointer(scope, 'words')})",
            scope.has_schema and (lambda: inside(self.pick("&totals", "&packets", "&words"), 300)),
            scope.has_schema and f"(bytes + {113 + self.below(15)})",  # over the end of a chunk
            not scope.has_schema and "given.bytes",
        )

    def _text_pointer(self, scope):
        return self.member(scope, "text")

    # ---- Lvalues

    def cell(self, scope):
        pointer = self.pointer(scope, "cell")
        if pointer.startswith("(&") and _is_one_operand(pointer[2:-1]):
            return pointer[2:-1]
        return self.pick(f"(*{pointer})", f"{pointer}[0]")

    def member(self, scope, path):
        path = self.indexed(scope, path)
        return self.pick(
            lambda: f"{self.cell(scope)}.{path}", lambda: f"{self.pointer(scope, 'cell')}->{path}"
        )

    def element(self, scope, kind, length):
        pointer, index = self.pointer(scope, kind), self.index(scope, length)
        return self.pick(
            *(f"{pointer}[{index}]",) * 2,
            f"(*{pointer})",
            f"(*({pointer} + {index}))",
            f"{index}[{pointer}]",
            f"({pointer} + {length})[{-1 - self.below(length)}]",
        )

    def packet(self, scope):
        return self.pick(
            lambda: self.member(scope, "packet"),
            scope.has_schema and (lambda: f"packets[{self.index(scope, 20)}]"),
        )

    def integer_lvalue(self, scope):
        inner, choose = scope.inner, self.random.choice
        return self.pick(
            *(lambda: self.member(inner, choose(CELL_INTEGERS)),) * 4,
            *(lambda: self.element(inner, "words", 4),) * 2,
            lambda: self.element(inner, "bytes", 16),
            lambda: f"{self.packet(inner)}.{choose(PACKET_INTEGERS)}",
            *(lambda: f"((overlay *){self.pointer(inner, 'bytes')})->{choose(OVERLAY_INTEGERS)}",)
            * 2,
            lambda: f"(*(volatile int32_t *){self.pointer(inner, 'words')})",
            *(scope.has_schema and (lambda: self._named_integer(inner)),) * 2,
        )

    def _named_integer(self, scope):
        return self.pick(
            "counter",
            lambda: self.indexed(scope, self.pick("words[{100}]", "totals[{40}]", "bytes[{300}]")),
            lambda: f"grid[{self.index(scope, 9)}][{self.index(scope, 7)}]",
            lambda: f"{self.node(scope)}->{self.pick('mark', 'colour')}",
            lambda: self.pick("(*{}).mark", "{}[0].colour").format(self.node(scope)),
        )

    def float_lvalue(self, scope):
        return self.pick(
            *(lambda: self.member(scope.inner, self.pick("weight", "ratio")),) * 3,
            scope.has_schema and "level",
        )

    # ---- Values

    def integer(self, scope):
        inner = scope.inner
        if scope.depth <= 1:
            return self.integer_lvalue(scope) if self.below(2) else self.number()
        return self.pick(
            *(lambda: self.integer_lvalue(scope),) * 4,
            *(self.number,) * 2,
            lambda: f"({self.integer(inner)} {self.pick(*'+-*^|&<')} {self.integer(inner)})",
            lambda: f"({self.random.choice(NUMBER_TYPES)}){self.integer(inner)}",
            lambda: self._choice(inner),
            lambda: self._comparison(inner),
            lambda: self._call(inner),
            lambda: f"(int64_t)({self.float_lvalue(scope)} * 16)",
        )

    def number(self):
        return self.pick("i", "j", f"dice[{self.below(8)}]", f"({self.below(600) - 300})", "~0ull")

    def _choice(self, scope):
        one, other = self.integer(scope), self.integer(scope)
        return self.pick(
            f"({self.condition()} ? {one} : {other})",
            f"({one} {self.pick('&&', '||')} {other})",
            f"(churn(), {one})",
            scope.has_schema and f"(maybe ? maybe[{self.below(4)}] : {one})",
        )

    def _comparison(self, scope):
        kind, equals = self.pick("cell", "words", "bytes"), self.pick("==", "!=")
        order = self.pick("<", "<=", ">", ">=", "-")

        def within_one():
            base = self.pointer(scope, "words")
            return f"(int)(&{base}[{self.index(scope, 5)}] {order} ({base} + {self.below(5)}))"

        return self.pick(
            lambda: f"({self.pointer(scope, kind)} {equals} {self.pointer(scope, kind)})",
            within_one,
            scope.has_schema and (lambda: f"({self.node(scope)} {equals} {self.node(scope)})"),
            scope.has_schema and (lambda: f"((void *){self.node(scope)} {equals} (void *)head)"),
            scope.has_schema
            and (lambda: self.pick("!{}", "(bool){}", "({} != NULL)").format(self.node(scope))),
        )

    def _call(self, scope):
        def pointer(kind):
            return self.pointer(scope, kind)

        return self.pick(
            "churn()",
            lambda: f"sum_of({pointer('words')}, {self.below(5)})",
            lambda: f"sum_of_firsts(2, {pointer('words')}, {pointer('words')})",
            lambda: f"turned({self.cell(scope)}).words[1]",
            lambda: f"(uint32_t)strlen({pointer('text')})",
            lambda: f"sign(memcmp({pointer('bytes')}, {pointer('bytes')}, {self.below(17)}))",
            lambda: f"sign(strcmp({pointer('text')}, {pointer('text')}))",
            lambda: f"(uint32_t)sizeof {self.cell(scope)}.bytes",
            scope.has_schema and (lambda: f"node_get_mark({self.node(scope)})"),
            scope.has_schema and (lambda: f"words_get({self.index(scope, 100)})"),
        )


def _is_one_operand(text):
    """Whether `.member` can follow it: all but its brackets is a name, or a path of members."""
    depth, outside = 0, ""
    for character in text:
        depth += character in "(["
        outside += character * (depth == 0)
        depth -= character in ")]"
        if depth < 0:
            return False
    return not set(outside.replace("->", "")) & set(" *&")
