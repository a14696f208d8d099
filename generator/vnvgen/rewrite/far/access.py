"""The C that replaces a read or a write through a pointer that may be far.

The pointer and the indices are evaluated first, then the right-hand side, and only then is the
cache looked into: evaluating anything may swap the bytes out. If the pointer leads to RAM, the
access is made as it was written. ../code.py explains the notation of the examples, which also use

    int32_t *ints;  point *at;  reading *item;
"""

from __future__ import annotations

from functools import partial

from ...check.syntax import pointer_and_index
from ...cparse.context import is_discarded
from ...cparse.tree import Kind, Node
from ...cparse.types import Category, Type
from ..bit_fields import neighbours_of
from ..edits import Code, quote
from ..spelling import Spelling, grouped
from ..syntax import COMPLEX_PARTS, has_side_effects
from .routes import Route
from .runs import Run


class FarAccess:
    """Writes the C for one access. Call one of read() and update(), once."""

    def __init__(self, route: Route, spelling: Spelling, run: Run, *, may_be_atomic: bool) -> None:
        self._route = route
        self._spelling = spelling
        self._run = run
        self._may_be_atomic = may_be_atomic
        self._prelude: Code = []
        self._pointer = ""
        self._lvalues: list[str] = []  # the text of each step
        self._bits = ("", "")  # for a bit-field: where its bytes start, and how many there are

    def read(self) -> Code:
        """An array or a variable is known to be far. The first index of an array is checked.

           n = ints[i + 1];
        => n = ({
               __auto_type at1 = ints;
               __auto_type index2 = +(i + 1);
               __typeof__((void)0, at1[index2]) value3;
               if (vnv_goes_far_(at1)) vnv_far_read_(&value3, &at1[index2], sizeof value3,
                   __alignof__(value3), 0);
               else value3 = at1[index2];
               value3;
           });

           n = field[i][j];
        => n = ({
               field_shape_ *const at1 = field_far_();
               __auto_type index2 = +i;
               if ((vnv_size_)index2 >= sizeof (*at1) / sizeof *(*at1)) vnv_far_outside_(at1);
               __auto_type index3 = +j;
               __typeof__((void)0, (*at1)[index2][index3]) value4;
               vnv_far_read_(&value4, &(*at1)[index2][index3], sizeof value4, __alignof__(value4),
                   0);
               value4;
           });

        A bit-field is read from a copy of the bytes between its ordinary neighbours.

           n = item->quality;
        => n = ({
               __auto_type at1 = item;
               __typeof__((void)0, (*at1)) value2;
               const vnv_size_ start3 = offsetof(__typeof__(value2), value) + sizeof value2.value;
               const vnv_size_ size4 = offsetof(__typeof__(value2), unit) - start3;
               vnv_goes_far_(at1) ? (vnv_far_read_((char *)&value2 + start3, (char
                   *)(vnv_address_)&(*at1) + start3, size4, __alignof__(value2) | start3, 0),
                   +value2.quality) : +at1->quality;
           });
        """
        self._locate(may_change=False)
        copy, value = self._declare_copy()
        if self._route.bit_field or self._type.category is Category.COMPOUND:
            plus = "+" * bool(self._route.bit_field)
            return self._block(
                self._choose(f"({self._get(copy)}, {plus}{value})", plus + self._lvalue)
            )
        self._branch(f"{self._get(copy)};", f"{value} = {self._lvalue};")
        return self._block(value)

    def update(self, operation: Node) -> Code:
        """An assignment, increment or decrement.

           *ints++ = roll();
        => ({
               __auto_type at1 = (ints++);
               __typeof__((void)0, (*at1)) value2 = roll();
               if (vnv_goes_far_(at1)) vnv_far_write_(&(*at1), &value2, sizeof value2,
                   __alignof__(value2), 0);
               else (*at1) = value2;
           });

           n = at->x++;
        => n = ({
               __auto_type at1 = at;
               __typeof__((void)0, at1->x) value2;
               __typeof__(value2) result3;
               if (vnv_goes_far_(at1)) { vnv_far_read_to_update_(&value2, &at1->x, sizeof value2,
                   __alignof__(value2), 0);
                   result3 = value2++;
                   vnv_far_write_(&at1->x, &value2, sizeof value2, __alignof__(value2), 0);
               } else result3 = at1->x++;
               result3;
           });
        """
        operand = operation.children[1] if len(operation.children) > 1 else None
        operator, is_bit_field = operation.operator, bool(self._route.bit_field)
        self._locate(may_change=bool(operand and has_side_effects(operand)))
        if operand and operator == "=" and not is_bit_field:
            value = self._hold(f"__typeof__((void)0, {self._lvalue})", "value", [quote(operand)])
            self._branch(f"{self._set(value)};", f"{self._lvalue} = {value};")
            return self._block("" if is_discarded(operation) else value)

        change = ""
        if operand:
            promote = "" if operand.bare().type.target else "+"
            change = self._hold("__auto_type", "change", [promote, *grouped(operand)])
        copy, value = self._declare_copy()

        def applied(target: str) -> str:
            if operand:
                return f"{target} {operator} {change}"
            return target + operator[4:] if operator.startswith("post") else operator + target

        result = ""
        if not is_discarded(operation):
            result = self._spelling.new_name("result")
            type_ = f"+({applied(value)})" if is_bit_field else value
            self._prelude.append(f"__typeof__({type_}) {result}; ")
        keep = f"{result} = " if result else ""
        far = f"{{ {self._get(copy, to_update=True)}; {keep}{applied(value)}; {self._set(copy)}; }}"
        if self._may_be_atomic and not is_bit_field:
            far = self._unless_atomic(far, value, keep + applied("(*{})"))
        self._branch(far, f"{keep}{applied(self._lvalue)};")
        return self._block(result)

    # ---- The lvalue

    @property
    def _type(self) -> Type:
        return self._route.lvalue.type

    @property
    def _lvalue(self) -> str:
        return self._lvalues[-1]

    def _locate(self, *, may_change: bool) -> None:
        """Evaluates the pointer and the indices. `may_change` says that what is evaluated after
        them has side effects."""
        route = self._route
        indices = [pointer_and_index(step)[1] for step in route.steps if step.kind == Kind.INDEX]
        may_change = may_change or any(map(has_side_effects, (route.base, *indices)))
        if route.is_named:
            name = route.base.name
            self._pointer = self._hold(f"{name}_shape_ *const", "at", [f"{name}_far_()"])
        else:
            self._pointer = self._operand(route.base, "at", may_change)
        text = f"(*{self._pointer})"
        self._lvalues = [text]
        for step in route.steps:
            is_first = step is route.steps[0]
            if step.kind == Kind.INDEX:
                index = self._operand(pointer_and_index(step)[1], "index", may_change)
                if is_first and route.is_named:
                    length = f"sizeof {text} / sizeof *{text}"
                    is_wide = pointer_and_index(step)[1].type.size > self._spelling.pointer_size
                    unsigned = "unsigned long long" if is_wide else "vnv_size_"
                    is_outside = f"({unsigned}){index} >= {length}"
                    self._prelude.append(f"if ({is_outside}) vnv_far_outside_({self._pointer}); ")
                text = f"{self._pointer if is_first and not route.is_named else text}[{index}]"
            elif step.operator in COMPLEX_PARTS:
                text = f"({step.operator}__ {text})"
            elif step.kind == Kind.MEMBER and step.name:
                is_arrow = text == f"(*{self._pointer})"
                text = f"{self._pointer}->{step.name}" if is_arrow else f"{text}.{step.name}"
            self._lvalues.append(text)

    def _operand(self, node: Node, role: str, may_change: bool) -> str:
        """A name or a number that stands for the operand, and can be evaluated again."""
        bare = node.bare()
        is_local = bare.kind == Kind.NAME and not bare.type.handle and not bare.type.is_volatile
        is_local = is_local and bool(bare.declaration and bare.declaration.is_automatic)
        if (bare.kind == Kind.INTEGER and bare.text.isdigit()) or (is_local and not may_change):
            return bare.text.decode()
        return self._hold("__auto_type", role, ["+" * (role == "index"), *grouped(node)])

    # ---- The copy that the far branch works on

    def _declare_copy(self) -> tuple[str, str]:
        """The variable, and the lvalue in it that stands for the user's."""
        name = self._spelling.new_name("value")
        field = self._route.bit_field
        whole = self._around_bit_field() if field else self._lvalue
        self._prelude.append(f"__typeof__((void)0, {whole}) {name}; ")
        if field:
            self._find_bit_field(name)
        return name, f"{name}.{field.name}" if field else name

    def _get(self, copy: str, *, to_update: bool = False) -> str:
        ours, theirs, extent = self._bytes(copy)
        function = "vnv_far_read_to_update_" if to_update else "vnv_far_read_"
        return self._call(function, f"{ours}, {theirs}, {extent}")

    def _set(self, copy: str) -> str:
        ours, theirs, extent = self._bytes(copy)
        function = "vnv_far_write_pointers_" if self._type.holds_address else "vnv_far_write_"
        return self._call(function, f"{theirs}, {ours}, {extent}")

    def _call(self, function: str, arguments: str) -> str:
        """Each of these functions returns whether it may have swapped."""
        call = f"{function}({arguments}, {self._run.pointer})"
        return f"(void)({call} && ({self._run.forget}))" if self._run.forget else call

    def _bytes(self, copy: str) -> tuple[str, str, str]:
        """Where they are in the copy and behind the pointer; their number and their alignment."""
        alignment = "1" if self._route.may_be_misaligned else f"__alignof__({copy})"
        if not self._route.bit_field:
            return f"&{copy}", f"&{self._lvalue}", f"sizeof {copy}, {alignment}"
        start, size = self._bits
        theirs = f"(char *)(vnv_address_)&{self._around_bit_field()} + {start}"
        return f"(char *)&{copy} + {start}", theirs, f"{size}, {alignment} | {start}"

    def _around_bit_field(self) -> str:
        """The nearest struct or union around it that is not anonymous."""
        return self._lvalues[-2]

    def _find_bit_field(self, copy: str) -> None:
        """Declares where its bytes start, and how many there are."""
        before, after = neighbours_of(self._route.lvalue)
        offset = partial(self._spelling.offset, f"__typeof__({copy})")
        start = f"{offset(before)} + sizeof {copy}.{before}" if before else "0"
        end = offset(after) if after else f"sizeof {copy}"
        first_byte = self._hold("const vnv_size_", "start", [start])
        self._bits = first_byte, self._hold("const vnv_size_", "size", [f"{end} - {first_byte}"])

    def _unless_atomic(self, far: str, value: str, update: str) -> str:
        """An _Atomic value is updated in the cache."""
        loan, place = self._spelling.new_name("loan"), self._spelling.new_name("lent")
        pointer = f"__typeof__(&{self._lvalue})"
        lend = f"({pointer})vnv_lend_bytes_(&{loan}, &{self._lvalue}, sizeof {value}, 1)"
        atomic = f"{self._spelling.loan(loan)}{pointer} {place} = {lend}; {update.format(place)};"
        atomic += f" {self._run.forget};" if self._run.forget else ""
        return f"{{ if ({self._is_atomic}) {{ {atomic} }} else {far} }}"

    # ---- Shared

    @property
    def _test(self) -> str:
        exact, rough = f"vnv_is_far_({self._pointer})", f"vnv_goes_far_({self._pointer})"
        if self._type.is_volatile:
            return exact
        if self._may_be_atomic and not self._route.bit_field:
            return f"({self._is_atomic} ? {exact} : {rough})"
        return rough

    @property
    def _is_atomic(self) -> str:
        """A constant for the compiler to work out, since the view has no _Atomic."""
        qualified = f"const volatile __typeof__({self._lvalue}) *"
        atomic = f"const volatile _Atomic(__typeof__((void)0, {self._lvalue})) *"
        return f"__builtin_types_compatible_p({qualified}, {atomic})"

    def _branch(self, far: str, near: str) -> None:
        is_far = self._route.is_named
        self._prelude.append(f"{far} " if is_far else f"if ({self._test}) {far} else {near} ")

    def _choose(self, far: str, near: str) -> str:
        return far if self._route.is_named else f"{self._test} ? {far} : {near}"

    def _hold(self, type_name: str, role: str, value: Code) -> str:
        name = self._spelling.new_name(role)
        self._prelude += [f"{type_name} {name} = ", *value, "; "]
        return name

    def _block(self, value: str) -> Code:
        return ["__extension__({ ", *self._prelude, f"{value}; }})" if value else "})"]


def copy_code(assignment: Node, spelling: Spelling) -> Code:
    """For the assignment of one large struct to another, when its value is not used.

       copy = *(node *)from;
    => ({ __auto_type to1 = &copy; vnv_far_copy_(to1, &(*(node *)from), sizeof *to1); });
    """
    target, source = assignment.children
    name = spelling.new_name("to")
    hold: Code = [f"__extension__({{ __auto_type {name} = &", *grouped(target), "; "]
    return [*hold, f"vnv_far_copy_({name}, &", *grouped(source), f", sizeof *{name}); }})"]
