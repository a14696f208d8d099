"""Random schemas, their later versions, and random data for them."""

from dataclasses import replace
from itertools import count

from migration.device import BACK, FRONT
from migration.model import (
    Array,
    Bool,
    Char,
    Compound,
    Enum,
    Float,
    Handle,
    Int,
    Named,
    Pointer,
    Schema,
    float_bits,
)

WIDTHS = (8, 16, 32, 64)
FLAGS = ("-fshort-enums", "-funsigned-char")
# In a union this keeps an enum at four bytes, so that the model need not know about layout.
WIDE = 100_000


class Evolution:
    """`risk` is the chance that any one thing changes in a way that may lose values."""

    def __init__(self, random, risk):
        self.random = random
        self.risk = risk
        self._numbers = count()
        self._targets = []
        self._shared = []
        self._evolved = {}

    def _chance(self, chance):
        return self.random.random() < chance

    def _name(self):
        # Short ones, so that some are prefixes of others; and in no order.
        return f"{self.random.choice('pqr')}{next(self._numbers)}"

    def _enum(self, in_union):
        pool = range(1, 100) if in_union else range(self.random.choice((-100, 1, 1)), 100)
        values = [0, *self.random.sample([n for n in pool if n], self.random.randint(1, 4))]
        return Enum(tuple(Named((self._name(),), n) for n in values + [WIDE] * in_union))

    def _type(self, depth, in_union, is_member=True):
        choice = self.random.randrange(14 if depth else 9)
        is_bit_field = is_member and self._chance(0.3)
        if choice < 4:
            bits = self.random.choice(WIDTHS)
            bits -= self.random.randint(1, 7) * is_bit_field
            return Int(bits, self._chance(0.5), is_bit_field)
        if choice < 9:
            return [
                Bool(is_bit_field),
                Float(self.random.choice((32, 64))),
                Handle(self.random.choice(self._targets)),
                replace(self._enum(in_union), bits=8 if is_bit_field and not in_union else None),
                Array(Char(), self.random.randint(4, 9)) if is_member else Char(),
            ][choice - 4]
        if choice < 11:
            return Array(self._type(depth - 1, in_union, False), self.random.randint(1, 3))
        if self._shared and not in_union and self._chance(0.3):
            return self.random.choice(self._shared)
        made = self._compound(depth - 1, in_union, is_union=choice == 13)
        if not in_union and not made.is_union:
            self._shared.append(made)
        return made

    def _default(self, type_):
        match type_:
            case Int() if type_.bits > 2:
                return self.random.randint(1, 3)
            case Float():
                return self.random.choice((1.5, -0.25))
            case Enum():
                return self.random.choice(type_.members).identity
            case Array(Char(), length) if length and length > 3:
                return "abc"
        return None

    def _member(self, depth, in_union):
        type_ = self._type(depth, in_union)
        default = self._default(type_) if not in_union and self._chance(0.4) else None
        hides = isinstance(type_, Compound) and (type_.is_union or in_union) and self._chance(0.5)
        return Named((self._name(),), type_, default, hides)

    def _compound(self, depth, in_union=False, is_union=False):
        size = self.random.randint(1, 5)
        members = tuple(self._member(depth, in_union or is_union) for _ in range(size))
        if not is_union:  # where an anonymous struct would stand in line
            members = tuple(
                replace(each, is_anonymous=each.is_anonymous and each.type.is_union)
                for each in members
            )
        return Compound(members, is_union, not in_union and not is_union and self._chance(0.15))

    def _element(self):
        type_ = self._type(2, False, False) if self._chance(0.4) else self._compound(1)
        return type_ if not isinstance(type_, Array) else self._compound(1)

    def _object(self, name):
        if self._chance(0.08):
            return Named((name,), self._compound(1, is_union=True))
        compound = self._compound(2)
        if self._chance(0.3):
            tail = Named((self._name(),), Array(self._element(), None))
            compound = replace(compound, members=(*compound.members, tail))
        return Named((name,), compound)

    def _root(self):
        return Named((self._name(),), Handle(self.random.choice(self._targets)))

    def _array(self):
        type_ = Array(self._element(), self.random.randint(1, 9))
        return Named((self._name(),), Array(type_, 2) if self._chance(0.3) else type_)

    def _queue(self):
        return Named((self._name(),), self._element())

    def _flags(self):
        return tuple(flag for flag in FLAGS if self._chance(0.3))

    def first(self):
        self._targets = [self._name() for _ in range(5)]
        return Schema(
            tuple(self._object(name) for name in self._targets),
            (self._root(), self._root()),
            (self._array(), self._array()),
            (self._queue(), self._queue()),
            self._flags(),
        )

    def _evolve_group(self, group, evolve, make, keeps=0):
        """Drops, evolves, renames, adds and reorders members. The first `keeps` stay in place."""
        kept = [each for i, each in enumerate(group) if i <= keeps or not self._chance(self.risk)]
        kept = [evolve(each) for each in kept]
        kept = [
            replace(each, names=(self._name(), *each.names)) if self._chance(0.15) else each
            for each in kept
        ]
        if make and self._chance(0.35):
            kept.insert(self.random.randint(keeps, len(kept)), make())
        if make and self._chance(0.25):
            kept[keeps:] = self.random.sample(kept[keeps:], len(kept) - keeps)
        return tuple(kept)

    def _evolve_enum(self, enum, in_union):
        def renumber(each):
            moves = each.type not in (0, WIDE) and self._chance(self.risk if in_union else 0.4)
            return replace(each, type=free.pop()) if moves else each

        used = {each.type for each in enum.members}
        free = self.random.sample(
            [n for n in range(1, 128 if enum.bits else 300) if n not in used], len(used) + 1
        )
        wide = [each for each in enum.members if each.type == WIDE]
        others = [each for each in enum.members if each.type != WIDE]
        members = self._evolve_group(
            others, renumber, lambda: Named((self._name(),), free.pop()), 1
        )
        return replace(enum, members=(*members, *wide))

    def _evolve_member(self, member, in_union):
        type_ = self._evolve(member.type, in_union, member.is_anonymous, is_member=True)
        default = member.default
        if isinstance(type_, Enum) and default not in [each.identity for each in type_.members]:
            default = None
        if not isinstance(type_, type(member.type)) or (
            isinstance(type_, Int | Array) and not self._default(type_)
        ):
            default = None
        return replace(member, type=type_, default=default)

    def _evolve_compound(self, compound, in_union):
        in_union = in_union or compound.is_union
        members, tail = list(compound.members), []
        if getattr(members[-1].type, "length", 1) is None:
            tail = [members.pop()]
        may_grow = not in_union or self._chance(self.risk)

        def make():
            made = self._member(1, in_union)
            return replace(made, is_anonymous=made.is_anonymous and made.type.is_union)

        evolved = self._evolve_group(
            members, lambda each: self._evolve_member(each, in_union), make if may_grow else None
        )
        tail = [self._evolve_member(each, False) for each in tail if not self._chance(self.risk)]
        is_packed = compound.is_packed != (not in_union and self._chance(0.1))
        return replace(compound, members=(*evolved, *tail), is_packed=is_packed)

    def _evolve_int(self, old, is_member, in_union):
        may_be_bits = is_member and not in_union
        options = [Int(bits, signed) for bits in WIDTHS for signed in (False, True)]
        options += [
            Int(n, s, True) for n in (1, 5, 13, 33, 63) for s in (False, True)
        ] * may_be_bits
        if not self._chance(self.risk):
            least, most = old.values[0], old.values[-1]
            options = [new for new in options if least in new.values and most in new.values]
        return self.random.choice(options)

    def _evolve(self, type_, in_union=False, keeps_kind=False, is_member=False):
        is_flexible = isinstance(type_, Array) and not type_.length
        is_orphan = isinstance(type_, Handle) and type_.target not in self._targets
        if is_orphan or (not keeps_kind and not is_flexible and self._chance(self.risk / 2)):
            return self._type(0, in_union, is_member)
        changes = self._chance(self.risk if in_union else 0.3)
        match type_:
            case Int() if changes:
                return self._evolve_int(type_, is_member, in_union)
            case Float() if changes:
                return Float(32 if self._chance(3 * self.risk) else 64)
            case Array():
                length = type_.length
                if length and changes:
                    length = max(1, length + (-2 if self._chance(3 * self.risk) else 2))
                elif not length and self._chance(self.risk):
                    length = 2
                return Array(self._evolve(type_.element, in_union, keeps_kind), length)
            case Enum() | Compound():
                if type_ not in self._evolved:
                    evolve = self._evolve_enum if isinstance(type_, Enum) else self._evolve_compound
                    self._evolved[type_] = evolve(type_, in_union)
                return self._evolved[type_]
        return type_

    def _evolve_top(self, each):
        return replace(each, type=self._evolve(each.type, keeps_kind=True))

    def _evolve_root(self, root):
        stays = root.type.target in self._targets and not self._chance(self.risk)
        return root if stays else replace(root, type=self._root().type)

    def next(self, schema):
        self._evolved, self._shared = {}, []
        objects = self._evolve_group(schema.objects, lambda each: each, None)
        self._targets = [each.identity for each in objects] + [self._name()]
        return Schema(
            (*map(self._evolve_top, objects), self._object(self._targets[-1])),
            self._evolve_group(schema.roots, self._evolve_root, self._root),
            self._evolve_group(schema.arrays, self._evolve_top, self._array),
            self._evolve_group(schema.queues, self._evolve_top, self._queue),
            self._flags(),
        )


class EvolutionWithPointers(Evolution):
    """Adds variables and pointers. Those in unions would have no one meaning to check."""

    def _type(self, depth, in_union, is_member=True):
        if in_union or not self._chance(0.2):
            return super()._type(depth, in_union, is_member)
        return Pointer(self.random.choice((None, None, Char(), self.random.choice(self._targets))))

    def _evolve(self, type_, in_union=False, keeps_kind=False, is_member=False):
        if isinstance(type_, Pointer):
            is_orphan = isinstance(type_.pointee, str) and type_.pointee not in self._targets
            return Pointer() if is_orphan else type_
        return super()._evolve(type_, in_union, keeps_kind, is_member)

    def _variable(self):
        type_ = self._type(2, False, False)
        return Named((self._name(),), type_, self._default(type_))

    def _evolve_variable(self, variable):
        type_ = self._evolve(variable.type, keeps_kind=True)
        return replace(variable, type=type_, default=self._default(type_))

    def first(self):
        schema = super().first()
        anchors = Named((self._name(),), Array(Pointer(), 12))
        return replace(schema, variables=(anchors, self._variable(), self._variable()))

    def next(self, schema):
        later = super().next(schema)
        variables = self._evolve_group(schema.variables, self._evolve_variable, self._variable)
        return replace(later, variables=variables)


def random_value(random, type_, handles, length=0):
    """`handles` has those that may be stored, by their type; and addresses, by the pointer's."""
    match type_:
        case Compound():
            return {
                each.identity: random_value(random, each.type, handles, length)
                for each in type_.members
            }
        case Array():
            size = type_.length or length
            return [random_value(random, type_.element, handles) for _ in range(size)]
        case Int():
            least, most = type_.values[0], type_.values[-1]
            return random.choice((least, most, min(most, 3), random.randint(least, most)))
        case Float():
            exponent = random.choice((0, 0, -140, -127, 127, 200))
            return float_bits(random.uniform(-2, 2) * 2.0**exponent, type_.bits)
        case Enum():
            return random.choice(type_.members).type
        case Handle():
            return random.choice([0, 0, *handles[type_.target]])
        case Pointer():
            return random.choice(handles.get(type_) or [0]) if random.random() < 0.8 else 0
    return random.randrange(2 if isinstance(type_, Bool) else 256)


def populate(random, device, addresses=None):
    """Fills a new heap, leaving holes, stale handles and spare segments. Returns its contents.

    `addresses` gives those that pointers may hold, from the contents so far.
    """
    schema = device.firmware.schema
    lengths = {device.root(root.identity): (root.type.target, 0) for root in schema.roots}
    roots = set(lengths)
    for each in schema.objects * 4:
        length = random.randrange(5) * (getattr(each.type.members[-1].type, "length", 1) is None)
        lengths[device.new(each.identity, length)] = (each.identity, length)
    types = {handle: key for handle, (key, _) in lengths.items()}
    handles = {
        each.identity: [h for h in types if types[h] == each.identity] for each in schema.objects
    }

    if addresses:
        handles |= addresses(device.read(types))

    for each in schema.variables:
        device.put_variable(each.identity, random_value(random, each.type, handles))
    for each in schema.arrays:
        device.put_array(each.identity, random_value(random, each.type, handles))
    for each in schema.queues:
        size = random.choice((0, 1, 7, 40))
        for _ in range(size):
            end = random.choice((FRONT, BACK))
            device.push(each.identity, random_value(random, each.type, handles), end)
        for _ in range(random.randint(0, size)):
            device.pop(each.identity, random.choice((FRONT, BACK)))
    for each in schema.objects:
        for handle in handles[each.identity]:
            value = random_value(random, each.type, handles, lengths[handle][1])
            device.put(each.identity, handle, value)
    for handle in random.sample(sorted(set(types) - roots), 3):
        device.delete(types.pop(handle), handle)
    return device.read(types)
