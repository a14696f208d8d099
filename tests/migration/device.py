"""Drives rig.c: boots builds on one device, and moves the model's values in and out."""

import select
import subprocess
from enum import IntEnum

from migration.firmware import innermost
from migration.model import Array, Compound, Contents, Enum, Int, leaves

FRONT, BACK = 0, 1


class Status(IntEnum):
    OK = 0
    CONFIG = 3
    FULL = 5
    TOO_BIG = 8
    STALE = 10
    TYPE = 11
    RANGE = 12
    CONFLICT = 13
    ROOT = 14
    CLOSED = 17
    DAMAGED = 19
    SCHEMA = 21
    LOSS = 22


def _flatten(type_, value):
    return [number % 2**64 for _, number in leaves(type_, value)]


def _assemble(type_, numbers, length=0):
    if isinstance(type_, Compound):
        return {each.identity: _assemble(each.type, numbers, length) for each in type_.members}
    if isinstance(type_, Array):
        return [_assemble(type_.element, numbers) for _ in range(type_.length or length)]
    number = next(numbers)
    is_signed = isinstance(type_, Enum) or (isinstance(type_, Int) and type_.signed)
    return number - 2**64 if is_signed and number >= 2**63 else number


def _find(group, identity):
    return next((i, each.type) for i, each in enumerate(group) if each.identity == identity)


class Device:
    def __init__(self, rig, folder):
        self._file = folder / "device.img"
        self._rig = subprocess.Popen(
            rig, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1
        )
        self.firmware = None
        self.loss = ""
        self.blank()

    def close(self):
        try:
            self._rig.communicate(timeout=10)  # it ends with its input, and saves its coverage
        finally:
            self._rig.kill()

    def ask(self, *words):
        self._rig.stdin.write("\t".join(str(getattr(w, "library", w)) for w in words) + "\n")
        assert select.select([self._rig.stdout], [], [], 1200)[0], f"{words[0]} never ends"
        answer = self._rig.stdout.readline()
        assert answer.endswith("\n"), f"the rig died in {words[0]}"
        return [int(word) for word in answer.split()]

    def blank(self, size=1 << 17):
        self.ask("blank", size)

    def save(self):
        self.ask("save", self._file)
        return self._file.read_bytes()

    def load(self, image):
        self._file.write_bytes(image)
        self.blank(len(image))
        self.ask("load", self._file)

    def try_boot(self, firmware, cache=4096, dirty_limit=512, accept_loss=False):
        self.firmware = firmware
        status, *field = self.ask("boot", firmware, cache, dirty_limit, int(accept_loss))
        self.loss = bytes(field).decode()
        return Status(status)

    def boot(self, firmware, **options):
        status = self.try_boot(firmware, **options)
        assert status == Status.OK, f"{status.name} {self.loss} with {options}"

    def collect(self):
        status, deleted = self.ask("collect")
        assert status == Status.OK
        return deleted

    def count(self):
        """The objects in the table, once every invariant is checked."""
        return self.ask("count")[0]

    def type_index(self, type_):
        return _find(self.firmware.types, type_)[0]

    def root(self, name):
        return self.ask("root", _find(self.firmware.roots, name)[0])[0]

    def new(self, type_, length=0, **members):
        (handle,) = self.ask("new_object", self.type_index(type_), length)
        if members:
            self.update(type_, handle, **members)
        return handle

    def delete(self, type_, handle):
        return Status(*self.ask("delete_object", self.type_index(type_), handle))

    def put(self, type_, handle, value):
        index, compound = _find(self.firmware.types, type_)
        self.ask("put_object", index, handle, *_flatten(compound, value))

    def get(self, type_, handle):
        """The value, or else the status."""
        index, compound = _find(self.firmware.types, type_)
        status, *numbers = self.ask("get_object", index, handle)
        return Status(status) if status else _assemble(compound, iter(numbers[1:]), numbers[0])

    def update(self, type_, handle, **members):
        self.put(type_, handle, self.get(type_, handle) | members)

    def put_array(self, name, values):
        index, type_ = _find(self.firmware.roots, name)
        self.ask("put_array", index, *_flatten(type_, values))

    def get_array(self, name):
        index, type_ = _find(self.firmware.roots, name)
        return _assemble(type_, iter(self.ask("get_array", index)))

    def put_variable(self, name, value):
        index, type_ = _find(self.firmware.roots, name)
        self.ask("put_variable", index, *_flatten(type_, value))

    def get_variable(self, name):
        index, type_ = _find(self.firmware.roots, name)
        return _assemble(type_, iter(self.ask("get_variable", index)))

    def address(self, name, handle=None):
        """The far pointer to an array, a variable or an arena; or to an object of this type."""
        if handle:
            return self.ask("object_address", self.type_index(name), handle)[0]
        return self.ask("root_address", _find(self.firmware.roots, name)[0])[0]

    def reach(self, address):
        return Status(*self.ask("reach", address))

    def peek(self, address, size=8):
        return self.ask("peek", address, size)[0]

    def poke(self, address, word):
        self.ask("poke", address, word)

    def allocate(self, arena, size):
        return self.ask("allocate", _find(self.firmware.roots, arena)[0], size)[0]

    def release(self, arena, block):
        self.ask("release", _find(self.firmware.roots, arena)[0], block)

    def push(self, name, value, end=BACK):
        index, type_ = _find(self.firmware.roots, name)
        self.ask("push", index, end, *_flatten(innermost(type_)[0], value))

    def pop(self, name, end=FRONT):
        self.ask("pop", _find(self.firmware.roots, name)[0], end)

    def get_queue(self, name):
        index, type_ = _find(self.firmware.roots, name)
        length, *numbers = self.ask("get_queue", index)
        return _assemble(Array(type_, None), iter(numbers), length)

    def read(self, types):
        """All that has a name, but for arenas, and the objects in `types`, which is by handle."""
        schema = self.firmware.schema
        return Contents(
            {handle: (key, self.get(key, handle)) for handle, key in types.items()},
            {each.identity: self.root(each.identity) for each in schema.roots},
            {each.identity: self.get_array(each.identity) for each in schema.arrays},
            {each.identity: self.get_queue(each.identity) for each in schema.queues},
            {each.identity: self.get_variable(each.identity) for each in schema.variables},
        )
