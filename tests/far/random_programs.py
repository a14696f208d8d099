"""Seeded far programs that are well defined under -fwrapv, whatever the order of evaluation.

Any two pointers may be equal. So a statement has one write to memory, unless C orders its writes,
and the expressions beside a call that writes are *steady*: no such write can change them.

A program is a function in a far file with the schema, and one that it calls in a far file without.
"""

from dataclasses import replace

from far.random_expressions import OVERLAY_INTEGERS, POINTER_TYPES, Expressions, Scope

_PRELUDE = """\
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *same_here(void *pointer) { return pointer; }
"""
_WITH_SCHEMA = """\
static node_handle as_handle(node *pointer) { return pointer; }
static node *as_pointer(node_handle h) { return h; }
static node *last_node(int count, ...)
{
    va_list list;
    va_start(list, count);
    node *last = va_arg(list, node *);
    va_end(list);
    return last;
}
"""
_LOCALS = """\
    uint32_t i = dice[0] >> 8, j = dice[1] >> 4;
    cell local_cell = example_cell;
    int32_t local_words[6] = {1, -2, 3, -4, 5, -6};
"""
_FINISH = "    see_cell(local_cell); see_bytes(local_words, sizeof local_words); see(i ^ j);\n"
# Too few random programs have these for a small batch to meet them.
_RARE = """\
static void program_0(void)
{
    node *returned = as_pointer(head);
    returned->mark++;
    (churn(), head + 0)->mark += 2;
    ({ head + 0; })->mark += 4;
    (&*(head + 0))->mark += 8;
}
"""
_STATEMENTS, _IN_LIBRARY = 6, 2

# For a loop whose counter n stays below 37.
_MOVING_BY_NAME = (
    *("words[n + 20]", "totals[n]", "bytes[n * 8]", "book.words[n]", "pool_words[n]", "counter"),
    *("packets[n / 2].stamp", "cells[n % 6].drift", "grid[n / 7][n % 7]", "cursors[n][1]"),
)
_STEPS_BY_NAME = (
    "cursors[n] = cursors[n + 1];",
    "cursors[n] = &words[n];",
    "packets[n / 2] = packets[n / 2 + 1];",
    "cells[n % 6].at = lone.at;",
    "{ node *p = book.nodes[n % 6]; p->mark += a[n]; current = p; }",
    "{ node *p = current; a[n] ^= p->cell.key; current = p->next; }",
)


class Statements(Expressions):
    def __init__(self, seed):
        super().__init__(seed)
        self._seed = seed
        self._names = 0
        self._assignable = []  # the variables that may be pointed elsewhere, with their kinds

    def program(self):
        """The text of both functions."""
        scope = Scope(has_schema=False)
        library = self._function(f"void library_{self._seed}(holder given)", scope, _IN_LIBRARY)
        main = self._function(f"static void program_{self._seed}(void)", Scope(), _STATEMENTS)
        return f"void library_{self._seed}(holder given);\n{main}", library

    def _function(self, head, scope, count):
        lines, self._assignable = [], []
        kinds = ["cell", "words", "row", "bytes", *["handle", "node"] * scope.has_schema]
        for kind in self.random.sample(kinds, 3 if scope.has_schema else 2):
            name = self._name(kind)
            lines.append(f"{_type_of(kind)}{name} = {self._any(replace(scope, depth=2), kind)};")
            scope = scope.with_variable(kind, name)
            self._assignable.append((kind, name))
        body = [self.statement(scope) for _ in range(count)]
        if scope.has_schema:
            body.insert(self.below(count), self._library_call(scope))
            body.insert(count // 2, f"if {self.condition()} restart(dice[{self.below(8)}]);")
        text = "".join(f"    {line}\n" for line in (*lines, *body))
        return f"{head}\n{{\n{_LOCALS}{text}{_FINISH}}}\n"

    def _name(self, stem):
        self._names += 1
        return f"{stem}_{self._names}"

    def _any(self, scope, kind):
        return self.node(scope) if kind in ("handle", "node") else self.pointer(scope, kind)

    def statement(self, scope, *, may_nest=True):
        kinds = [
            *(self._assignment,) * 6,
            *(self._ordered_writes, self._float_update, self._walk),
            *(self._struct_copy, self._c_library) * 2,
            *(self._repoint,) * bool(self._assignable),
            *(self._control, self._loop, self._loop) * may_nest,
        ]
        if scope.has_schema:
            kinds += [self._stored_pointer, self._span] * 2 + [self._near_code, self._guard]
            kinds += [self._temporary] * may_nest
        return self.random.choice(kinds)(scope)

    # ---- Reads and writes

    def _update(self, scope, target):
        value, operator = self.integer(scope), self.pick(*"+-*/%&|^", "<<", ">>", "step")
        if not self.below(4):
            return f"{target} = {value}"
        if operator == "step":
            return self.pick(f"{target}++", f"{target}--", f"++{target}", f"--{target}")
        if operator in ("<<", ">>"):
            value = f"{value} & 15"
        elif operator in ("/", "%"):
            value = self.pick("(int)({} & 15) + 1", "-2 - (int)({} & 7)").format(value)
        return f"{target} {operator}= {value}"

    def _write(self, scope):
        return self._update(scope, self.integer_lvalue(scope))

    def _assignment(self, scope):
        write = self._write(scope)
        return self.pick(f"{write};", f"{write};", f"see({write});", f"j += ({write});")

    def _ordered_writes(self, scope):
        def exchange():
            call = f"exchange({self.pointer(scope.inner, 'words')}, {self.integer(scope.inner)})"
            return f"{self.integer_lvalue(scope.steady)} = {call};"

        def chain():  # the two members cannot share a byte
            first, second = (self.member(scope.steady.inner, name) for name in ("total", "tiny"))
            return f"{first} = {second} {self.pick('=', '+=', '^=')} {self.number()};"

        def joined():
            one, other = self._write(scope.inner), self._write(scope.inner)
            return self.pick(
                f"see((({one}), ({other})));",
                f"see(({one}) {self.pick('&&', '||')} ({other}));",
                f"{self.condition()} ? (void)({one}) : (void)({other});",
            )

        return self.pick(exchange, chain, joined)

    def _float_update(self, scope):
        """The values stay small enough to convert to an integer."""
        target = self.float_lvalue(scope)
        small = f"(int8_t){self.integer(scope.inner)}"
        write = self.pick(
            f"{target} = {small} / 4.0",
            f"{target} {self.pick('+=', '-=')} {small}",
            f"{target} {self.pick('*= -0.75', '/= 2', '*= 0.5f')}",
            self.pick(f"{target}++", f"--{target}"),
            lambda: f"{target} = {self.float_lvalue(scope)}",
        )
        return self.pick(f"{write};", f"see((int64_t)(({write}) * 16));")

    def _walk(self, scope):
        kind, length = self.random.choice((("words", 4), ("bytes", 16)))
        type_, operator = POINTER_TYPES[kind], self.pick("=", "+=", "^=")
        one, other = self.pointer(scope, kind), self.pointer(scope, kind)
        loop = self.pick(
            f"for ({type_} *end = to + {length}; to < end;) *to++ {operator} *from++;",
            f"for (int n = {length}; n--;) to[n] {operator} from[{length - 1} - n];",
            f"to += {length}; for (int n = 0; n != {length}; n++) *--to {operator} from[n] + n;",
            f"for ({type_} **at = &to, *end = to + 3; *at != end; ++*at) **at {operator} *from;",
            f"for (int n = 0; n < {length}; n += 2) {{ j += to[n]++; j ^= from[n + 1]; }}",
        )
        return f"{{ {type_} *to = {one}; const {type_} *from = {other}; {loop} }}"

    def _loop(self, scope):
        """Over two rows that may overlap. It often has no call in it, so that the rewriter lets it
        keep its place in the cache."""
        rows = ", ".join(f"*{name} = {self.pointer(scope.inner, 'row')}" for name in ("a", "b"))
        inside = replace(scope, counters=("n",), depth=2).with_variable("words", "(a + n)")

        def moving():
            row, index = self.pick("a", "b"), self.pick("n", "n + 1", "39 - n", "n / 2", "3")
            return self.pick(
                *(f"{row}[{index}]",) * 4,
                f"((uint8_t *){row})[{self.pick(index, 'n * 4 + 1')}]",
                f"((overlay *)((char *){row} + n * 3))->{self.pick(*OVERLAY_INTEGERS)}",
                scope.has_schema and self.pick(*_MOVING_BY_NAME),
            )

        def step():
            return self.pick(
                *(lambda: f"{moving()} {self.pick('=', '+=', '^=')} {moving()} + {moving()};",) * 4,
                lambda: f"j = j * 3 + {self.pick('{}', '{}++', '--{}').format(moving())};",
                lambda: f"if ({moving()} % 7 == 1) {self.pick('continue', f'{moving()} = n')};",
                lambda: f"for (unsigned k = 0; k < 3; k++) b[n + k] -= {moving()};",
                lambda: self._assignment(inside),
                lambda: self.statement(inside, may_nest=False),
                scope.has_schema and (lambda: self.pick(*_STEPS_BY_NAME)),
            )

        body = " ".join(step() for _ in range(1 + self.below(3)))
        head = self.pick(
            "for (unsigned n = 0; n < 37; n++) { @ }",
            "for (unsigned n = 0; n < 37; n += 5) { @ }",
            "unsigned n = 37; while (n--) { @ }",
            "unsigned n = 36; do { @ } while (n--);",
        )
        return f"{{ int32_t {rows}; {head.replace('@', body)} }}"

    def _struct_copy(self, scope):
        inner = scope.inner

        def both(path):
            return f"{self.member(inner, path)} = {self.member(inner, path)};"

        def cell():
            return self.cell(inner)

        return self.pick(
            lambda: f"{cell()} = {cell()};",
            lambda: f"{cell()} = turned({cell()});",
            lambda: f"{cell()} = {self.condition()} ? {cell()} : {cell()};",
            lambda: f"see_cell({cell()} = {cell()});",
            lambda: f"{{ cell copy = {cell()}; copy.ttl++; {cell()} = copy; }}",
            lambda: f'{cell()} = (cell){{.key = {self.integer(inner)}, .text = "7up"}};',
            lambda: both(self.pick("at", "blend")),
            lambda: f"{self.member(inner, 'at')} = flipped({self.member(inner, 'at')});",
            lambda: f"{self.packet(inner)} = {self.packet(inner)};",
            lambda: (
                f"{{ overlay copy = *(overlay *){self.pointer(inner, 'bytes')}; "
                f"*(overlay *){self.pointer(inner, 'bytes')} = copy; }}"
            ),
            scope.has_schema and (lambda: self._node_copy(inner)),
        )

    def _node_copy(self, scope):
        return f"*{self.node(scope)} = *{self.node(scope)};"

    # ---- Pointers

    def _repoint(self, scope):
        kind, name = self.random.choice(self._assignable)
        return f"{name} = {self._any(scope, kind)};"

    def _stored_pointer(self, scope):
        inner, lasting = scope.inner, scope.lasting
        words, cell = self.pointer(lasting, "words"), self.pointer(lasting, "cell")
        node, to, source = self.node(lasting), self.below(20), self.below(20)
        return self.pick(
            *(lambda: f"{self.stored_cursor(inner)} = {words};",) * 2,
            lambda: f"{{ int32_t **at = &{self.stored_cursor(inner)}; *at = {words}; }}",
            lambda: (
                f"{{ int32_t **at = &{self.stored_cursor(inner)}; *at += 3; j ^= *(*at)--; "
                "*at -= 2; }"
            ),
            f"maybe = {self.condition()} ? {words} : NULL;",
            lambda: f"{self.pick('favourite', self.node(inner) + '->peer')} = {cell};",
            lambda: f"{self.node(inner)}->next = {node};",
            lambda: f"{{ node_handle *at = &{self.node(inner)}->next; *at = {node}; }}",
            f"current = {node};",
            f"memmove(cursors + {to}, cursors + {source}, 20 * sizeof *cursors);",
        )

    def _temporary(self, scope):
        """Memory that is freed again. No variable from outside may come to point to it."""
        outer, self._assignable = self._assignable, []
        name, count = self._name("temporary"), 2 + self.below(3)
        if self.below(2):
            kind = self.pick("handle", "node")
            start = f"{_type_of(kind)}{name} = node_new(); *{name} = *{self.node(scope.inner)};"
            end = f"see_cell({name}->cell); node_delete({name});"
        else:
            kind = "cell"
            make = self.pick("pool_malloc(sizeof(cell))", "pool_calloc(1, sizeof(cell))")
            start = f"cell *{name} = {make}; *{name} = {self.cell(scope.inner)};"
            end = (
                f"{name} = pool_realloc({name}, {count} * sizeof(cell)); "
                f"{name}[{count - 1}] = *{name}; see_cell({name}[{count - 1}]); pool_free({name});"
            )
        inside = replace(scope, variables={**scope.variables, kind: (name,) * 4})
        body = self.statement(inside, may_nest=False)
        self._assignable = outer
        return f"{{ {start} {body} {end} }}"

    # ---- Calls

    def _c_library(self, scope):
        inner, size = scope.inner, self.index(scope.inner, 17)
        one, other = self.pointer(inner, "bytes"), self.pointer(inner, "bytes")
        text, words = self.pointer(inner, "text"), self.pointer(inner, "words")
        return self.pick(
            f"memmove({one}, {other}, {size});",
            f"memset({one}, {self.number()}, {size});",
            f"{{ uint64_t v; memcpy(&v, {one} + 3, 8); memcpy({other} + 5, &v, 8); }}",
            f"{{ __typeof__(memmove) *move = memmove; move({one}, {other}, 9); }}",
            f"{{ uint8_t *in = {one}, *at = memchr(in, in[9], 16); see(at - in); ++*at; }}",
            f'see(snprintf({text}, 12, "%d:%x", (int16_t){self.number()}, (unsigned)j));',
            f"{{ char *text = {text}, *end; see(strtol(text, &end, 8)); see(end - text); }}",
            f'{{ char copy[16]; sprintf(copy, "<%.9s", {text}); '
            f"strcpy({self.pointer(inner, 'text')}, copy); }}",
            f'{{ char *text = {text}; text[5] = 0; see(*strcat(text, "-tail")); }}',
            f'strncpy({text}, "{self.below(999)} z", 11);',
            f'see(sscanf("{self.below(9999)}", "%d", (int *)&local_words[0]));'
            f' see(sscanf("200", "%c", (char *){one}));',
            f"{{ int32_t *in = {words}, key = in[1]; qsort(in, 4, sizeof *in, order); "
            "see(*(int32_t *)bsearch(&key, in, 4, sizeof *in, order)); }",
            scope.has_schema and (lambda: self._long_call(inner)),
            scope.has_schema and (lambda: self._long_call(inner)),
        )

    def _long_call(self, scope):
        """Over several chunks."""

        def part():
            array = self.pick("bytes", "pool_bytes", "(uint8_t *)&words", "(uint8_t *)&totals")
            return f"{array} + {self.index(scope, 50)}"

        array, size = self.pick("words", "book.words", "pool_words"), self.index(scope, 151)
        return self.pick(
            lambda: f"memmove({part()}, {part()}, {size});",
            lambda: f"memset({part()}, {self.number()}, {size});",
            lambda: f"see(sign(memcmp({part()}, {part()}, {size})));",
            f"qsort({array} + {self.below(10)}, {self.below(31)}, sizeof(int32_t), order);",
        )

    def _library_call(self, scope):
        name, kinds = f"library_{self._seed}", ("cell", "words", "bytes", "row")
        members = ", ".join(self.pointer(scope.inner, kind) for kind in kinds)
        return self.pick(
            f"{name}((holder){{{members}}});",
            f"{{ void (*volatile call)(holder) = {name}; holder h = {{{members}}}; call(h); }}",
        )

    def _near_code(self, scope):
        """It can be lent an object, but nothing else that is persistent."""
        lent = self.pick(
            *(lambda: f"{self.node(scope.inner)}->cell.bytes",) * 3,
            lambda: f"({self.condition()} ? ram_bytes : {self.node(scope.inner)}->cell.bytes)",
        )
        return self.pick(
            f"scramble({lent}, 16, {self.number()});",
            f"see(checksum({lent} + 1, 15));",
            f"*largest({lent}, 16) /= 2;",
            f"{{ __typeof__(scramble) *volatile call = scramble; call({lent}, 9, j); }}",
            lambda: f"see(visit({self.node(scope.inner)}, {self.integer(scope.inner)}));",
            f"see(fill_by_span(local_words, {self.number()}));",
            lambda: f"words_set({self.index(scope, 100)}, {self.integer(scope.inner)});",
        )

    # ---- Spans and guards. Only a cache with room for two lines allows other accesses under one.

    def _span(self, scope):
        inner, kind = scope.inner, self.pick("words", "bytes", "long")
        if kind == "long":
            array = self.pick("bytes", "book.bytes", "pool_bytes")
            start, count = f"&{array}[{self.index(inner, 50)}]", 1 + self.below(100)
        else:
            start, count = self.pointer(inner, kind), 4 if kind == "words" else 16
        last, size = count - 1, f"{count} * sizeof *span"
        write = f"VNV_SPAN_WRITE(span, start, {count});"
        read = f"VNV_SPAN_READ(span, start, {count});"
        body = self.pick(
            f"{write} scramble((uint8_t *)span, {size}, j);",
            f"{write} span[{last}] += span[0]; j += span[{last}]++;",
            f"{read} see(checksum((const uint8_t *)span, {size}));",
            lambda: f"{read} if (is_roomy) see(span[{last}] + start[0] + {self.integer(inner)});",
        )
        return f"{{ {'int32_t' if kind == 'words' else 'uint8_t'} *start = {start}; {body} }}"

    def _guard(self, scope):
        inner = scope.inner
        member = self.pick("key", "drift", "total", "packet.length", "words[2]")
        body = self.pick(
            lambda: f"NODE_WRITE(guard, {self.node(inner)}); guard->cell.{member} += j;",
            lambda: f"CELLS_WRITE(guard, {self.index(inner, 6)}); guard->{member} ^= j;",
            f"LONE_WRITE(guard); guard->{member}--;",
            lambda: (
                f"NODE_READ(guard, {self.node(inner)}); see(guard->cell.{member}); "
                f"if (is_roomy) see({self.integer(inner)});"
            ),
        )
        return f"{{ {body} }}"

    def _control(self, scope):
        body = self.statement(scope, may_nest=False)
        return self.pick(
            lambda: f"if ({self.integer(scope.inner)} & 1) {{ {body} }}",
            f"for (int pass = 0; pass < 3; pass++, i += 7) {{ {body} }}",
            lambda: (
                f"switch ({self.integer(scope.inner)} & 3) {{ case 0: break; case 1: i++; "
                f"default: {{ {body} }} }}"
            ),
            scope.has_schema and f"{body} checkpoint();",
        )


def _type_of(kind):
    return "node_handle " if kind == "handle" else f"{POINTER_TYPES.get(kind, kind)} *"


def batch(seeds):
    """The two far files, by their names. Seed 0 stands for the statements in _RARE."""
    programs = (Statements(seed).program() if seed else (_RARE, "") for seed in seeds)
    mains, libraries = zip(*programs, strict=True)
    table = "".join(f"{{{seed}, program_{seed}}}, " for seed in seeds)
    listing = f"const program programs[] = {{{table}{{0, NULL}}}};\n"
    return {
        "programs.c": "\n".join(('#include "program.h"', _PRELUDE, _WITH_SCHEMA, *mains, listing)),
        "functions.c": "\n".join(('#include "shapes.h"', _PRELUDE, *libraries)),
    }
