"""The C that replaces an access: a getter or a setter if there is one, and else a short pin.

Every operand is evaluated once, and before the object is pinned or read, because evaluating it may
swap the object out. Offsets and sizes are left for the target's compiler to work out.

The examples in this package use these parts of tests/rewrite/model.h:

    typedef struct VNV_OBJECT node {
        int32_t key;  uint8_t ttl;  unsigned flags : 3;  uint32_t wide : 24;  char name[16];
        point at, path[4];  wire link;  node_handle next;
    } node;                                  // `point` and `wire` are small structs
    typedef struct VNV_OBJECT blob { uint16_t id;  point items[]; } blob;
    VNV_ARRAY(reading, history, 500);        // `reading` is a small struct
    VNV_ARRAY(int16_t, field, 20, 30);

    node_handle p, q;  blob_handle b;  unsigned i, j;  int n;  size_t size;  __int128 huge;

What follows each arrow is the output of `vnvgen rewrite`, and a test keeps it so. Apart from line
breaks, it is shortened in five ways:

    ({                 for   __extension__({
    pin1, index2       for   vnv_pin1_, vnv_index2_, and so on for every numbered temporary
    GUARD(pin1)        for   vnv_guard pin1 VNV_CLEANUP_(vnv_release) = {0}
    OFFSET(at.x)       for   offsetof(node_value_, at.x), with the type that is being accessed
    MEMBER(at.x)       for   VNV_MEMBER_(node_value_, at.x), which is ((node_value_ *)0)->at.x
"""

from __future__ import annotations

import re

from ..cparse.context import is_discarded
from ..cparse.tree import Kind, Node
from ..cparse.types import Category
from .edits import Code, quote
from .layout import Indices, Layout, path_of
from .lent_range import LentRange
from .loan import Loan
from .places import Index, Place, Step
from .shared_loans import SharedLoan
from .spelling import Spelling, grouped
from .syntax import STEPS, has_side_effects, is_repeatable

_PLAINLY_NAMED = re.compile(
    r"(?:(?:un)?signed ?|char|short ?|int|long ?|float|double|_Bool)+|u?int\d+_t|size_t|\w+_handle"
)
_NARROWEST_INT = 16
_SMALL_STRUCT = 32  # bytes: cheaper to copy than to pin


class Access:
    """Writes the C for one access. Call one of read(), update() and in_place(), once."""

    def __init__(self, place: Place, spelling: Spelling) -> None:
        self._place = place
        self._spelling = spelling
        self._layout = Layout(place, spelling)
        self._prelude: Code = []  # the declarations and statements that come before the value
        self._handle: Code = []

    @property
    def makes_block(self) -> bool:
        """Whether the result is a statement expression, which ends the life of literals in it."""
        return bool(self._prelude)

    def read(self) -> Code:
        """A member, an element of a member and an element of a VNV_ARRAY each have a getter.

           n = p->next->key;
        => n = node_get_key(node_get_next(p));

           n = p->name[i];
        => n = node_get_name(p, i);

           n = field[i][j];
        => n = field_get(i, j);

        A small struct is copied, and its member is picked from the copy.

           n = p->at.x;
        => n = node_get_at(p).x;

           n = history[i].value;
        => n = history_get(i).value;

        A whole object, and whatever lies deeper, is read under a pin that ends with the block.

           copy = *p;
        => copy = ({ GUARD(pin1); (*node_pin_(p, &pin1, 0, sizeof(node_value_), VNV_READS_)); });

           n = p->link.ports[i];
        => n = ({
               size_t index1 = node_index_(i,
                   sizeof MEMBER(link.ports) / sizeof *MEMBER(link.ports));
               GUARD(pin2);
               node_pin_(p, &pin2, OFFSET(link.ports[index1]), sizeof MEMBER(link.ports[0]),
                   VNV_READS_)->link.ports[index1];
           });
        """
        place = self._place
        covered = self._steps_covered_by_accessors()
        if covered is None:
            pinned = self._pinned(self._owner_and_indices(), "VNV_READS_")
            return self._block(["+" * bool(place.bit_width), *pinned])
        value = self._accessor_call("get", self._arguments(covered, held=False))
        if covered < len(place.steps):
            return [*value, "." + path_of(place.steps[covered:])]
        return self._promoted(value)

    def update(self, operation: Node) -> Code:
        """An assignment, increment or decrement. What has no setter is written under a pin, which
        makes only those bytes dirty. The right-hand side is evaluated first.

           p->at.x = n;
        => ({
               int16_t value1 = n;
               GUARD(pin2);
               node_pin_(p, &pin2, OFFSET(at.x), sizeof MEMBER(at.x), VNV_WRITES_)->at.x = value1;
           });

           p->at.x += n;
        => ({
               __auto_type value1 = +n;
               GUARD(pin2);
               node_pin_(p, &pin2, OFFSET(at.x), sizeof MEMBER(at.x), VNV_WRITES_)->at.x += value1;
           });

           p->path[i].y++;
        => ({
               size_t index1 = node_index_(i, sizeof MEMBER(path) / sizeof *MEMBER(path));
               GUARD(pin2);
               node_pin_(p, &pin2, OFFSET(path[index1].y), sizeof MEMBER(path[0].y),
                   VNV_WRITES_)->path[index1].y++;
           });

           *p = copy;
        => ({
               node_value_ value1 = copy;
               GUARD(pin2);
               (*node_pin_(p, &pin2, 0, sizeof(node_value_), VNV_WRITES_)) = value1;
           });

           history[i].value = n;
        => ({
               uint32_t element1 = history_flat_(i);
               int16_t value2 = n;
               GUARD(pin3);
               history_pin_(element1, &pin3, OFFSET(value), sizeof MEMBER(value),
                   VNV_WRITES_)->value = value2;
           });

        A bit-field has no offset of its own, so the struct around it is pinned.

           n = history[i].quality--;
        => n = ({
               uint32_t element1 = history_flat_(i);
               GUARD(pin2);
               +(history_pin_(element1, &pin2, 0, sizeof(history_value_), VNV_WRITES_)->quality--);
           });
        """
        place = self._place
        operand = operation.children[1] if len(operation.children) > 1 else None
        if self._steps_covered_by_accessors() == len(place.steps):
            if is_discarded(operation):
                return self._set(operation, operand)
            return self._set_for_value(operation, operand)

        located = self._owner_and_indices(may_change=bool(operand and has_side_effects(operand)))
        value = [self._hold_operand(operation, operand)] if operand else []
        target = self._pinned(located, "VNV_WRITES_")
        operator = operation.operator
        if operand:
            code = [*target, f" {operator} ", *value]
        else:
            code = [*target, operator[4:]] if operator.startswith("post") else [operator, *target]
        if place.bit_width and not is_discarded(operation):
            code = ["+(", *code, ")"]  # promote it here: outside the block it is no bit-field
        return self._block(code)

    def in_place(self, guard: str, lent: LentRange, shared: SharedLoan | None) -> tuple[Code, Code]:
        """The place or its address, valid for as long as `guard` lasts.

           consume(p->name);
        => ({
               GUARD(pin1);
               (consume((&node_pin_(p, &pin1, OFFSET(name), sizeof MEMBER(name),
                   VNV_WRITES_)->name[0])));
           });

        The first result is the declarations of the handle and the indices, if the call that gets
        the address has to make them before it pins anything. The second is the replacement itself.

           consume(&find(n)->name[i]);
        => ({
               GUARD(pin1);
               (({
                   node_handle handle2 = find(n);
                   size_t index3 = node_index_(i, sizeof MEMBER(name) / sizeof *MEMBER(name) + 1);
                   consume((&node_pin_(handle2, &pin1, OFFSET(name), sizeof MEMBER(name),
                       VNV_WRITES_)->name[index3]));
               }));
           });

        Behind a branch they stay with the access, since they may not be evaluated at all.

           consume(n ? find(n)->name : from);
        => ({
               GUARD(pin1);
               (consume(n ? ({
                   node_handle handle2 = find(n);
                   &node_pin_(handle2, &pin1, OFFSET(name), sizeof MEMBER(name),
                       VNV_WRITES_)->name[0];
               }) : from));
           });
        """
        place, lifetime = self._place, lent.loan.lifetime
        located = self._owner_and_indices()
        mode = "VNV_WRITES_" if lifetime.writes else "VNV_READS_"
        if shared:
            target = self._pinned_once(located, guard, shared)
        else:
            target = self._pinned(located, mode, guard, lent.code(self._handle, located[1]))
        early: Code = []
        if lifetime.calls and not lifetime.is_conditional:
            early, self._prelude = self._prelude, []
        address = self._block(["&", *target]) if self._prelude else ["(&", *target, ")"]
        if place.is_pointer:
            return early, address
        return early, ["(*", *address, ")"] if self._prelude else target

    def bounds_check(self, guard: str, loan: Loan) -> tuple[str, str]:
        """The text before and after a pointer that makes it fault if it has left its member.

           n = ((uint8_t *)&p->key)[i];
        => n = ({
               GUARD(pin1);
               ((*({
                   __auto_type at2 = (&((uint8_t *)(&node_pin_(p, &pin1, OFFSET(key),
                       sizeof MEMBER(key), VNV_READS_)->key))[i]);
                   vnv_confine_(&pin1, OFFSET(key), sizeof MEMBER(key), (uintptr_t)at2,
                       sizeof *at2);
                   at2;
               })));
           });

           n = ((point *)p->name)->y;
        => n = ({
               GUARD(pin1);
               (({
                   __auto_type at2 = (((point *)(&node_pin_(p, &pin1, OFFSET(name),
                       sizeof MEMBER(name), VNV_READS_)->name[0])));
                   vnv_confine_(&pin1, OFFSET(name), sizeof MEMBER(name), (uintptr_t)at2,
                       sizeof *at2);
                   at2;
               })->y);
           });
        """
        reach = [] if loan.reaches_whole_object else self._place.steps[:1]
        name = self._spelling.new_name("at")
        member = f"{self._layout.offset(reach)}, {self._layout.size(reach)}"
        number = self._spelling.type_name("uintptr_t", self._spelling.size_type)
        check = f"vnv_confine_(&{guard}, {member}, ({number}){name}, sizeof *{name})"
        return f"__extension__({{ __auto_type {name} = (", f"); {check}; {name}; }})"

    # ---- Through getters and setters

    def _steps_covered_by_accessors(self) -> int | None:
        """How many steps of the path a getter covers; None if the access needs a pin.

        Steps may be left over only if they pick a member from a small struct.
        """
        place = self._place
        steps = place.steps
        covered = 0
        if place.handle:
            if not steps:
                return None
            covered = 1
            while covered < len(steps) and isinstance(steps[covered], Index):
                covered += 1
        if covered == len(steps):
            return covered
        if place.is_variable:
            return None
        last = steps[covered - 1] if covered else place.element[-1]
        compound = last.array.target if isinstance(last, Index) else last.type
        is_small = compound is not None and compound.size <= _SMALL_STRUCT
        only_members = not any(isinstance(step, Index) for step in steps[covered:])
        return covered if is_small and only_members else None

    def _arguments(self, covered: int, *, held: bool, may_change: bool = False) -> Code:
        """The handle and the indices, as the arguments of a getter or a setter.

        `held` puts them into temporaries where need be, so that they can be used twice.
        `may_change` says that another operand has side effects, so even a plain variable has to be
        copied first.
        """
        place = self._place
        may_change = may_change or (held and any(map(has_side_effects, place.operands)))
        code: Code = []
        if place.handle:
            code = self._hold_handle(may_change) if held else [quote(place.handle)]
        for index in (*place.element, *place.steps[:covered]):
            if isinstance(index, Index):
                position = self._index_value(index)
                if held and (may_change or not all(is_repeatable(t) for _, t in index.terms)):
                    position = [self._hold(self._index_type, "index", position)]
                code += [", ", *position] if code else position
        return code

    def _accessor_call(self, verb: str, arguments: Code) -> Code:
        place = self._place
        member = f"_{path_of(place.steps[:1])}" if place.handle else ""
        if arguments[:1] == [", "]:  # a variable has no index
            arguments = arguments[1:]
        return [f"{place.name}_{verb}{member}(", *arguments, ")"]

    def _set(self, operation: Node, operand: Node | None) -> Code:
        """An update whose value is not used.

           p->key = n;
        => node_set_key(p, n);

           p->at = q->path[i];
        => node_set_at(p, node_get_path(q, i));

           field[i][j] = n;
        => field_set(i, j, n);

           p->key *= n;
        => node_set_key(p, node_get_key(p) * n);

           p->ttl--;
        => node_set_ttl(p, (uint8_t)(node_get_ttl(p) - 1));

        An operand that cannot be evaluated twice goes into a temporary.

           p->next->name[i + 1]++;
        => ({
               node_handle handle1 = node_get_next(p);
               size_t index2 = (i + 1);
               node_set_name(handle1, index2, (char)(node_get_name(handle1, index2) + 1));
           });

           p->key += roll();
        => ({
               node_handle handle1 = p;
               __auto_type value2 = +roll();
               node_set_key(handle1, node_get_key(handle1) + value2);
           });
        """
        count = len(self._place.steps)
        if operand and operation.operator == "=":
            return self._accessor_call(
                "set", [*self._arguments(count, held=False), ", ", quote(operand)]
            )
        may_change = bool(operand and has_side_effects(operand))
        arguments = self._arguments(count, held=True, may_change=may_change)
        change: Code = ["1"]
        if operand:
            # A call on the right may itself change the target, so it goes before the read.
            change = [self._hold_operand(operation, operand)] if may_change else grouped(operand)
        old = self._promoted(self._accessor_call("get", arguments))
        code = self._accessor_call(
            "set", [*arguments, ", ", *self._new_value(old, operation, change)]
        )
        return self._block(code) if self._prelude else code

    def _set_for_value(self, operation: Node, operand: Node | None) -> Code:
        """An update whose value is used.

           n = p->key = 5;
        => n = ({ int32_t value1 = 5; node_set_key(p, value1); value1; });

           n = ++p->key;
        => n = ({ int32_t value1 = node_get_key(p) + 1; node_set_key(p, value1); value1; });

           n = p->key++;
        => n = ({ int32_t old1 = node_get_key(p); node_set_key(p, old1 + 1); old1; });

        A bit-field is read back, since the store may have cut the value short.

           n = p->flags += 2;
        => n = ({
               __auto_type value1 = +2;
               node_set_flags(p, ((int)node_get_flags(p)) + value1);
               ((int)node_get_flags(p));
           });
        """
        place = self._place
        may_change = bool(operand and has_side_effects(operand))
        arguments = self._arguments(len(place.steps), held=True, may_change=may_change)
        getter = self._accessor_call("get", arguments)
        value_type = self._value_type()
        if operand and operation.operator == "=":
            stored: Code = [quote(operand)]
        else:
            change: Code = [self._hold_operand(operation, operand)] if operand else ["1"]
            stored = self._new_value(self._promoted(getter), operation, change)
        if operation.operator.startswith("post"):
            result: Code = [self._hold(value_type, "old", getter)]
            stored = self._new_value(self._promoted(result), operation, ["1"])
        elif place.bit_width:
            result = getter
        else:
            result = stored = [self._hold(value_type, "value", stored)]
        self._prelude += [*self._accessor_call("set", [*arguments, ", ", *stored]), "; "]
        postfix = operation.operator[4:] if operation.operator.startswith("post") else ""
        return self._block(self._promoted(result, postfix))

    def _new_value(self, old: Code, operation: Node, change: Code) -> Code:
        """The cast to a narrow type is the one that C's compound assignment makes by itself."""
        operator = STEPS.get(operation.operator) or operation.operator[:-1]
        code = [*old, f" {operator} ", *change]
        field = self._place.type
        is_narrow = field.category in (Category.INTEGER, Category.BOOL) and field.size < 4
        return [f"({self._value_type()})(", *code, ")"] if is_narrow else code

    def _promoted(self, value: Code, postfix: str = "") -> Code:
        """A getter gives a bit-field's declared type, but C promotes a bit-field by its width.

           n = p->flags;
        => n = ((int)node_get_flags(p));

        Whether a wider one fits an int depends on the target, so the compiler is asked.

           n = p->wide;
        => n = ((__typeof__(+MEMBER(wide)))node_get_wide(p));
        """
        width = self._place.bit_width
        if width is None:
            return value
        if width < _NARROWEST_INT and not postfix:
            return ["((int)", *value, ")"]
        return [f"((__typeof__(+{self._layout.member(self._place.steps)}{postfix}))", *value, ")"]

    # ---- Through a short pin

    def _owner_and_indices(self, *, may_change: bool = False) -> tuple[Code, Indices]:
        """The pin's first argument, which is the handle or the element's number, and the checked
        value of each index of the path."""
        place = self._place
        checked: Indices = {}
        if place.handle:
            owner = self._hold_handle(may_change or any(map(has_side_effects, place.operands)))
        else:
            flat = [f"{place.name}_flat_(", *self._arguments(0, held=False), ")"]
            owner = [
                self._hold(self._spelling.type_name("uint32_t", "__auto_type"), "element", flat)
            ]
        for number, step in enumerate(place.steps):
            if isinstance(step, Index):
                checked[number] = self._checked(number, step)
        return owner, checked

    def _checked(self, number: int, index: Index) -> str:
        """A temporary with the index, which faults if it is out of range. An address may be one
        past the end, as in C. The length of a flexible array member is known only at run time.

           b->items[i].x = 0;
        => ({
               size_t index1 = blob_index_(i, blob_length(b));
               int16_t value2 = 0;
               GUARD(pin3);
               blob_pin_(b, &pin3, OFFSET(items[index1].x), sizeof MEMBER(items[0].x),
                   VNV_WRITES_)->items[index1].x = value2;
           });
        """
        place = self._place
        may_be_end = place.is_pointer and all(map(_is_first_element, place.steps[number + 1 :]))
        if not index.terms and (may_be_end or index.array.length):
            return "0"
        if index.array.length is None:
            length = [f"{place.name}_length(", *self._handle, ")"]
        else:
            array = self._layout.member(place.steps[:number])
            length = [f"sizeof {array} / sizeof *{array}"]
        check = [
            f"{place.name}_index_(",
            *self._index_value(index),
            ", ",
            *length,
            " + 1" * may_be_end,
        ]
        return self._hold(self._index_type, "index", [*check, ")"])

    def _pinned(
        self,
        located: tuple[Code, Indices],
        mode: str,
        guard: str = "",
        lent: Code | None = None,
    ) -> Code:
        """The place as an lvalue. `lent` is an offset and a size; by default the place's own."""
        place = self._place
        owner, checked = located
        if not guard:
            guard = self._spelling.new_name("pin")
            self._prelude.append(self._spelling.guard(guard))
        if lent is None and place.is_variable and place.bit_width:  # its struct may not fit
            lent = [self._layout.around_bit_field(checked)]
        elif lent is None:
            steps = place.steps[:-1] if place.bit_width else place.steps  # it has no offset
            lent = [f"{self._layout.offset(steps, checked)}, {self._layout.size(steps)}"]
        pin = [f"{place.name}_pin_(", *owner, f", &{guard}, ", *lent, f", {mode})"]
        return self._behind(pin, checked)

    def _pinned_once(self, located: tuple[Code, Indices], guard: str, shared: SharedLoan) -> Code:
        """The same, where the access that is evaluated first pins for the others."""
        layout, (owner, checked) = self._layout, located
        lent = f"{layout.offset(shared.member)}, {layout.size(shared.member)}"
        mode = "VNV_WRITES_" if shared.writes else "VNV_READS_"
        pin = [f"{self._place.name}_pin_(", *owner, f", &{guard}, {lent}, {mode})"]
        start = f"{guard}_start"
        once = [f"(__extension__({{ if (!{guard}.data) {start} = ", *pin, "; "]
        return self._behind([*once, f"({layout.value_type} *){start}; }}))"], checked)

    def _behind(self, pointer: Code, checked: Indices) -> Code:
        steps = self._place.steps
        return [*pointer, "->" + path_of(steps, checked)] if steps else ["(*", *pointer, ")"]

    # ---- Shared

    def _block(self, value: Code) -> Code:
        return ["__extension__({ ", *self._prelude, *value, "; })"]

    def _hold(self, type_name: str, role: str, value: Code) -> str:
        """Declares a temporary with this value, and gives its name."""
        name = self._spelling.new_name(role)
        self._prelude += [f"{type_name} {name} = ", *value, "; "]
        return name

    def _hold_handle(self, may_change: bool) -> Code:
        handle = self._place.handle
        if handle:
            self._handle = [quote(handle)]
            if may_change or not is_repeatable(handle):
                name = self._place.name
                type_name = self._spelling.type_name(f"{name}_handle", f"struct {name}_ref_ *")
                self._handle = [self._hold(type_name, "handle", self._handle)]
        return self._handle

    def _hold_operand(self, operation: Node, operand: Node) -> str:
        if operation.operator == "=":
            return self._hold(self._value_type(), "value", [quote(operand)])
        return self._hold("__auto_type", "value", ["+", *grouped(operand)])

    def _value_type(self) -> str:
        """The place's type: by its name if that is sure to be visible here, else by typeof."""
        place = self._place
        if not place.steps:
            return self._layout.value_type
        written = place.type.spelling
        if _PLAINLY_NAMED.fullmatch(written) and not self._spelling.is_hidden(written):
            return written
        if place.type.category is Category.BOOL:
            return "_Bool"
        return f"__typeof__({'+' * bool(place.bit_width)}{self._layout.member(place.steps)})"

    @property
    def _index_type(self) -> str:
        return self._spelling.size_type if self._place.handle else "vnv_position_"

    def _index_value(self, index: Index) -> Code:
        """An index that is negative, or too wide for size_t, must still be out of range after it is
        converted.

           n = *(p->name + n - 1);
        => n = node_get_name(p, (size_t)n - (size_t)1);

           n = p->name[huge];
        => n = node_get_name(p, ({
               __int128 wide1 = (__int128)huge;
               wide1 == (__int128)(size_t)wide1 ? (size_t)wide1 : (size_t)-1;
           }));
        """
        terms = index.terms
        if not terms:
            return ["0"]
        narrow = self._index_type
        room = max(self._spelling.pointer_size, 0 if self._place.handle else 4)
        widest = max((term.type for _, term in terms), key=lambda type_: type_.size)
        is_wide = widest.size > room
        sign, first = terms[0]
        is_never_negative = widest.is_unsigned or first.bare().kind == Kind.INTEGER
        if len(terms) == 1 and sign == "+" and is_never_negative and not is_wide:
            return grouped(first)
        code: Code = []
        for sign, term in terms:
            code.append(f" {sign} " if code else sign.strip("+"))
            code += [f"({widest.canonical if is_wide else narrow})", *grouped(term)]
        if not is_wide:
            return code
        name = self._spelling.new_name("wide")
        fitted = f"{name} == ({widest.canonical})({narrow}){name} ? ({narrow}){name} : ({narrow})-1"
        return [f"__extension__({{ {widest.canonical} {name} = ", *code, f"; {fitted}; }})"]


def _is_first_element(step: Step) -> bool:
    return isinstance(step, Index) and all(term.text == b"0" for _, term in step.terms)
