"""Schemas and values in Python, and what a migration must make of them.

The model does not match names as the runtime does: whatever has a name keeps its first one as its
identity. The value of a struct or union is a dict by that identity, and a float's value is its
bits.
"""

import ctypes
from dataclasses import dataclass, field
from struct import unpack


@dataclass(frozen=True)
class Int:
    bits: int
    signed: bool = False
    is_bit_field: bool = False

    @property
    def values(self):
        least = -(2 ** (self.bits - 1)) if self.signed else 0
        return range(least, least + 2**self.bits)


@dataclass(frozen=True)
class Bool:
    is_bit_field: bool = False


@dataclass(frozen=True)
class Char:
    pass


@dataclass(frozen=True)
class Float:
    bits: int


@dataclass(frozen=True)
class Handle:
    target: str


@dataclass(frozen=True)
class Pointer:
    """Its value is an address, which only pointers.py knows how to convert."""

    pointee: object = None  # a type, the identity of an object's type, or None for void


@dataclass(frozen=True)
class Array:
    element: object
    length: int | None


@dataclass(frozen=True)
class Named:
    """A member, a type or a root; or an enumerator, whose `type` is its value."""

    names: tuple[str, ...]  # the current one first
    type: object
    default: object = None  # a number, the identity of an enumerator, a string or a tuple
    is_anonymous: bool = False

    @property
    def name(self):
        return self.names[0]

    @property
    def identity(self):
        return self.type.members[0].identity if self.is_anonymous else self.names[-1]


@dataclass(frozen=True)
class Enum:
    members: tuple[Named, ...]
    bits: int | None = None


@dataclass(frozen=True)
class Compound:
    members: tuple[Named, ...]
    is_union: bool = False
    is_packed: bool = False
    leading_bits: int = 0  # of padding


@dataclass(frozen=True)
class Schema:
    objects: tuple[Named, ...] = ()
    roots: tuple[Named, ...] = ()  # of handles
    arrays: tuple[Named, ...] = ()
    queues: tuple[Named, ...] = ()
    flags: tuple[str, ...] = ()
    variables: tuple[Named, ...] = ()
    arenas: tuple[Named, ...] = ()  # each has its size as its type


U8, U16, U32, U64 = (Int(bits) for bits in (8, 16, 32, 64))
I8, I16, I32, I64 = (Int(bits, signed=True) for bits in (8, 16, 32, 64))


def named(**types):
    """`new_was_old=type` is a rename, and `name=(type, default)` has a default."""
    return tuple(
        Named(tuple(key.split("_was_")), *(value if isinstance(value, tuple) else (value,)))
        for key, value in types.items()
    )


def struct(**members):
    return Compound(named(**members))


def union(**members):
    return Compound(named(**members), is_union=True)


def enum(**values):
    return Enum(named(**values))


def by_identity(members):
    return {member.identity: member for member in members}


def float_bits(number, bits):
    packed = bytes(ctypes.c_float(number) if bits == 32 else ctypes.c_double(number))
    return int.from_bytes(packed, "little")


def float_value(value, bits):
    return unpack("<f" if bits == 32 else "<d", value.to_bytes(bits // 8, "little"))[0]


def default_of(type_, default=None):
    match type_:
        case Compound():
            return {each.identity: default_of(each.type, each.default) for each in type_.members}
        case Array() if isinstance(default, tuple):
            return [*default, *default_of(type_)[len(default) :]]
        case Array() if default:
            return list(default.encode().ljust(type_.length, b"\0"))
        case Array():
            return [default_of(type_.element) for _ in range(type_.length or 0)]
        case Enum() if default:
            return by_identity(type_.members)[default].type
        case Float() if default:
            return float_bits(default, type_.bits)
    return default or 0


def _is_unchanged(old, new):
    if type(old) is not type(new):
        return False
    match old:
        case Compound():
            pairs = zip(old.members, new.members, strict=True)
            return (old.is_union, len(old.members)) == (new.is_union, len(new.members)) and all(
                a.identity == b.identity and _is_unchanged(a.type, b.type) for a, b in pairs
            )
        case Array():
            return old.length == new.length and _is_unchanged(old.element, new.element)
        case Enum():
            values = {(each.identity, each.type) for each in new.members}
            return all((each.identity, each.type) in values for each in old.members)
    return old == new


def is_convertible(old, new):
    if type(old) is not type(new):
        return False
    if isinstance(old, Handle) or (isinstance(old, Compound) and (old.is_union or new.is_union)):
        return _is_unchanged(old, new)
    return True


def loses(old, new):
    if not is_convertible(old, new):
        return True
    match old:
        case Compound() | Enum():
            matches = by_identity(new.members)
            return any(
                each.identity not in matches
                or (isinstance(old, Compound) and loses(each.type, matches[each.identity].type))
                for each in old.members
            )
        case Array():
            shrinks = new.length and (not old.length or old.length > new.length)
            return bool(shrinks) or loses(old.element, new.element)
        case Int():
            return old.values[0] < new.values[0] or old.values[-1] > new.values[-1]
        case Float():
            return old.bits > new.bits
    return False


def schema_loses(old, new):
    return any(
        loses(Compound(getattr(old, group)), Compound(getattr(new, group)))
        for group in ("objects", "roots", "arrays", "queues", "variables")
    )


def _convert_array(old, new, values, default):
    length = new.length or len(values)
    if old.element == new.element == Char():
        kept = values if len(values) <= length else values[: length - 1]
        return kept + [0] * (length - len(kept))
    fresh = default if new.length else [default_of(new.element) for _ in values]
    kept = [convert(old.element, new.element, *pair) for pair in zip(values, fresh, strict=False)]
    return kept + fresh[len(kept) :]


def convert(old, new, value, default):
    if not is_convertible(old, new):
        return default
    match old:
        case Compound() if not old.is_union:
            had = by_identity(old.members)
            return {
                key: convert(had[key].type, member.type, value[key], default[key])
                if key in had
                else default[key]
                for key, member in by_identity(new.members).items()
            }
        case Array():
            return _convert_array(old, new, value, default)
        case Int():
            return max(new.values[0], min(value, new.values[-1]))
        case Float() if old != new:
            return float_bits(float_value(value, old.bits), new.bits)
        case Enum():
            names = [each.identity for each in old.members if each.type == value]
            matches = by_identity(new.members)
            if names:
                return next((matches[name].type for name in names if name in matches), default)
    return value


@dataclass
class Contents:
    objects: dict  # handle: (identity of its type, value)
    roots: dict  # by identity, as are the rest
    arrays: dict
    queues: dict
    variables: dict = field(default_factory=dict)


def migrate(old, new, before):
    """The contents afterwards. A root that must be made afresh is left out."""

    def carry(group, key, value):
        was, now = (by_identity(getattr(schema, group))[key] for schema in (old, new))
        return convert(was.type, now.type, value, default_of(now.type, now.default))

    def carry_all(group):
        values = getattr(before, group)
        return {
            key: carry(group, key, values[key])
            if key in values
            else default_of(each.type, each.default)
            for key, each in by_identity(getattr(new, group)).items()
        }

    types = by_identity(new.objects)
    roots = {(root.identity, root.type) for root in new.roots}
    return Contents(
        objects={
            handle: (key, carry("objects", key, value))
            for handle, (key, value) in before.objects.items()
            if key in types
        },
        roots={
            root.identity: before.roots[root.identity]
            for root in old.roots
            if (root.identity, root.type) in roots
        },
        arrays=carry_all("arrays"),
        variables=carry_all("variables"),
        queues={
            key: [carry("queues", key, value) for value in before.queues.get(key, [])]
            for key in by_identity(new.queues)
        },
    )


def leaves(type_, value):
    """Each single value inside, with its type, in the order of declaration."""
    if isinstance(type_, Compound):
        for member in type_.members:
            yield from leaves(member.type, value[member.identity])
    elif isinstance(type_, Array):
        for element in value:
            yield from leaves(type_.element, element)
    else:
        yield type_, value


def reachable(schema, contents, owners=None):
    """The handles of the objects that a collection must keep. `owners` has those of addresses."""
    types = by_identity(schema.objects)
    waiting = [(Handle(""), handle) for handle in contents.roots.values()]
    waiting += [(array.type, contents.arrays[array.identity]) for array in schema.arrays]
    waiting += [(Array(each.type, None), contents.queues[each.identity]) for each in schema.queues]
    waiting += [(each.type, contents.variables[each.identity]) for each in schema.variables]
    found = set()
    while waiting:
        for type_, number in leaves(*waiting.pop()):
            value = owners.get(number) if isinstance(type_, Pointer) else number
            if (
                isinstance(type_, Handle | Pointer)
                and value in contents.objects
                and value not in found
            ):
                found.add(value)
                key, inner = contents.objects[value]
                waiting.append((types[key].type, inner))
    return found
