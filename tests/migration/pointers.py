"""What a stored pointer means, by names, and where the compiler has put that.

A place is an owner and a path. The owner is an object's handle, or the identity of an array or a
variable. The path has identities of members and indices of elements.
"""

from dataclasses import replace

from migration.firmware import is_addressable
from migration.model import Array, Char, Compound, Pointer, by_identity, is_convertible


def places(type_, value, path=()):
    """The path and type of a value and of those in it that a pointer can name, outermost first."""
    if is_addressable(type_):
        yield path, type_
    if isinstance(type_, Compound) and not type_.is_union:
        for each in type_.members:
            if not each.is_anonymous:
                yield from places(each.type, value[each.identity], (*path, each.identity))
    elif isinstance(type_, Array):
        for index, element in enumerate(value):
            yield from places(type_.element, element, (*path, index))


class Layout:
    """The address and the type of each place in the heap that is open."""

    def __init__(self, device, contents):
        schema = device.firmware.schema
        self.objects = {handle: key for handle, (key, _) in contents.objects.items()}
        self.addresses, self.types, self.owners = {}, {}, {}
        for handle, (key, value) in contents.objects.items():
            type_ = by_identity(schema.objects)[key].type
            last = type_.members[-1]
            length = len(value[last.identity]) if isinstance(last.type, Array) else 0
            self._add(device, handle, key, type_, value, length)
        values = contents.arrays | contents.variables
        for each in (*schema.arrays, *schema.variables):
            self._add(device, None, each.identity, each.type, values[each.identity], 0)

    def _add(self, device, handle, key, type_, value, length):
        start = device.address(key, handle)
        offsets = device.ask("places", device.type_index(key), length)
        for (path, inner), offset in zip(places(type_, value), offsets, strict=True):
            self.addresses[handle or key, path] = start + offset
            self.types[handle or key, path] = inner
            self.owners[start + offset] = handle

    def at(self, owner, *path):
        return self.addresses[owner, path]

    def targets(self, pointer):
        """The places that this type of pointer can lead to, by their addresses."""
        found = {}
        for (owner, path), address in self.addresses.items():
            is_object = not path and self.objects.get(owner) == pointer.pointee
            if pointer.pointee in (None, self.types[owner, path]) or is_object:
                found.setdefault(address, (owner, path))
        return found

    def choices(self):
        pointees = (None, Char(), *self.objects.values())
        return {Pointer(each): list(self.targets(Pointer(each))) for each in pointees}


class Relocation:
    """Gives the pointers in converted contents the addresses that they must have."""

    def __init__(self, before, after):
        self._before, self._after = before, after
        self._targets = {}
        self.has_lost = False
        self.dangling = _Dangling()

    def _survives(self, owner, path):
        steps = [(owner, path[:length]) for length in range(len(path) + 1)]
        return all(
            step in self._after.types
            and is_convertible(self._before.types[step], self._after.types[step])
            for step in steps
        )

    def _follow(self, pointer, address):
        if pointer not in self._targets:
            self._targets[pointer] = self._before.targets(pointer)
        place = self._targets[pointer].get(address)
        if place is None:
            return self.dangling
        self.has_lost |= not self._survives(*place)
        return self._after.addresses[place] if self._survives(*place) else 0

    def value(self, old, new, value):
        """`old` is the type that it had, or None."""
        if old is None or not is_convertible(old, new):
            return value
        match new:
            case Pointer() if value:
                return self._follow(old, value)
            case Array():
                return [self.value(old.element, new.element, each) for each in value]
            case Compound():
                had = {each.identity: each.type for each in old.members}
                return {
                    each.identity: self.value(
                        had.get(each.identity), each.type, value[each.identity]
                    )
                    for each in new.members
                }
        return value

    def contents(self, old, new, contents):
        def carry(group, key, value):
            was, now = (by_identity(getattr(schema, group)).get(key) for schema in (old, new))
            return self.value(was and was.type, now.type, value)

        return replace(
            contents,
            objects={
                handle: (key, carry("objects", key, value))
                for handle, (key, value) in contents.objects.items()
            },
            arrays={key: carry("arrays", key, value) for key, value in contents.arrays.items()},
            variables={
                key: carry("variables", key, value) for key, value in contents.variables.items()
            },
            queues={
                key: [carry("queues", key, value) for value in values]
                for key, values in contents.queues.items()
            },
        )


class _Dangling:
    """Equals any address but NULL, and notes it, for the test to see that it leads nowhere."""

    def __init__(self):
        self.seen = set()

    def __eq__(self, address):
        self.seen.add(address)
        return address != 0

    __hash__ = None
