"""The C that replaces an access.

Every operand is evaluated once, and before the object is pinned or read, so that it is free to
swap the object out. Offsets and sizes are left for the target's compiler to work out.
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
from .spelling import Spelling, grouped
from .syntax import STEPS, has_side_effects, is_repeatable

_PLAINLY_NAMED = re.compile(
    r"(?:(?:un)?signed ?|char|short ?|int|long ?|float|double|_Bool)+|u?int\d+_t|size_t|\w+_handle"
)
_NARROWEST_INT = 16
_SMALL_STRUCT = 32  # bytes: cheaper to copy than to pin


class Access:
    """Call one of read(), update() and in_place(), once."""

    def __init__(self, place: Place, spelling: Spelling) -> None:
        self._place = place
        self._spelling = spelling
        self._layout = Layout(place, spelling)
        self._prelude: Code = []
        self._handle: Code = []

    @property
    def makes_block(self) -> bool:
        return bool(self._prelude)

    def read(self) -> Code:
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
            code = ["+(", *code, ")"]  # a block's value is no longer promoted as a bit-field
        return self._block(code)

    def in_place(self, guard: str, lent: LentRange) -> tuple[Code, Code]:
        """The place or its address, valid for as long as `guard` lasts. Before it come the
        declarations that the loan's first call has to make."""
        place, lifetime = self._place, lent.loan.lifetime
        located = self._owner_and_indices()
        mode = "VNV_WRITES_" if lifetime.writes else "VNV_READS_"
        target = self._pinned(located, mode, guard, lent.code(self._handle, located[1]))
        early: Code = []
        if lifetime.calls and not lifetime.is_conditional:
            early, self._prelude = self._prelude, []
        address = self._block(["&", *target]) if self._prelude else ["(&", *target, ")"]
        if place.is_pointer:
            return early, address
        return early, ["(*", *address, ")"] if self._prelude else target

    def bounds_check(self, guard: str, loan: Loan) -> tuple[str, str]:
        """To go around a pointer, so that it faults if it has left its member."""
        reach = [] if loan.reaches_whole_object else self._place.steps[:1]
        name = self._spelling.new_name("at")
        member = f"{self._layout.offset(reach)}, {self._layout.size(reach)}"
        number = self._spelling.type_name("uintptr_t", self._spelling.size_type)
        check = f"vnv_confine_(&{guard}, {member}, ({number}){name}, sizeof *{name})"
        return f"__extension__({{ __auto_type {name} = (", f"); {check}; {name}; }})"

    # ---- Through getters and setters

    def _steps_covered_by_accessors(self) -> int | None:
        """How many steps a getter covers, if the remaining ones pick from a small struct."""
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
        last = steps[covered - 1] if covered else place.element[-1]
        compound = last.array.target if isinstance(last, Index) else last.type
        is_small = compound is not None and compound.size <= _SMALL_STRUCT
        only_members = not any(isinstance(step, Index) for step in steps[covered:])
        return covered if is_small and only_members else None

    def _arguments(self, covered: int, *, held: bool, may_change: bool = False) -> Code:
        """With `held`, they can be used twice."""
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
        return [f"{place.name}_{verb}{member}(", *arguments, ")"]

    def _set(self, operation: Node, operand: Node | None) -> Code:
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
        operator = STEPS.get(operation.operator) or operation.operator[:-1]
        code = [*old, f" {operator} ", *change]
        field = self._place.type
        is_narrow = field.category in (Category.INTEGER, Category.BOOL) and field.size < 4
        return [f"({self._value_type()})(", *code, ")"] if is_narrow else code

    def _promoted(self, value: Code, postfix: str = "") -> Code:
        """A getter gives a bit-field's declared type, but C computes with a type by its width."""
        width = self._place.bit_width
        if width is None:
            return value
        if width < _NARROWEST_INT and not postfix:
            return ["((int)", *value, ")"]
        return [f"((__typeof__(+{self._layout.member(self._place.steps)}{postfix}))", *value, ")"]

    # ---- Through a short pin

    def _owner_and_indices(self, *, may_change: bool = False) -> tuple[Code, Indices]:
        """The first argument of the pin, and the checked value of each index of the path."""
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
        if lent is None:
            steps = place.steps[:-1] if place.bit_width else place.steps  # it has no offset
            lent = [f"{self._layout.offset(steps, checked)}, {self._layout.size(steps)}"]
        pin = [f"{place.name}_pin_(", *owner, f", &{guard}, ", *lent, f", {mode})"]
        return [*pin, "->" + path_of(place.steps, checked)] if place.steps else ["(*", *pin, ")"]

    # ---- Shared

    def _block(self, value: Code) -> Code:
        return ["__extension__({ ", *self._prelude, *value, "; })"]

    def _hold(self, type_name: str, role: str, value: Code) -> str:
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
        """An index that is negative or too wide must stay out of range."""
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
