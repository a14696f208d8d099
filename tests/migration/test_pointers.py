"""Stored pointers, and words without a type that could be pointers, in updates and collections."""

from dataclasses import replace

import pytest
from migration.device import Status
from migration.model import (
    I16,
    U8,
    U16,
    U32,
    U64,
    Array,
    Char,
    Handle,
    Pointer,
    Schema,
    named,
    struct,
    union,
)
from migration.pointers import Layout
from migration.test_variables import CHECKPOINTS, refuses

POINT = struct(x=I16, y=I16)
POINTERS = struct(
    any=Pointer(),
    point=Pointer(POINT),
    number=Pointer(I16),
    text=Pointer(Char()),
    either=union(raw=U64, address=Pointer()),
)


def schema(shape, holder=POINTERS, **others):
    """Only `shape` changes, which is the type of an object, of elements and of a variable."""
    return Schema(
        named(shape=shape, note=struct(kind=U8, text=Array(Char(), None))),
        arrays=named(shapes=Array(shape, 3)),
        queues=named(later=Pointer()),
        variables=named(held=holder, current=shape),
        arenas=named(pool=512),
        **others,
    )


OLD = schema(struct(at=POINT, samples=Array(I16, 3), flags=U8, name=Array(Char(), 4), id=U32))
# `at` stays at its offset, and `samples` grows.
REORDERED = schema(struct(at=POINT, id=U32, name=Array(Char(), 4), samples=Array(I16, 5), flags=U8))
# Everything moves, and an object is too large for its old slot.
GROWN = schema(
    struct(
        bulk=Array(U8, 200),
        samples=Array(I16, 3),
        id=U32,
        name=Array(Char(), 4),
        flags=U16,
        at=POINT,
    )
)
WITHOUT_NAME = schema(struct(at=POINT, samples=Array(I16, 3), flags=U8, id=U32))


class Heap:
    def __init__(self, device, firmware):
        self.device, self._firmware = device, firmware
        device.blank(1 << 14)
        device.boot(firmware(OLD))
        self.objects = {device.new("shape"): "shape" for _ in range(2)}
        self.first, self.second = self.objects

    def at(self, *place):
        return Layout(self.device, self.device.read(self.objects)).at(*place)

    def hold(self, **pointers):
        self.device.put_variable("held", self.device.get_variable("held") | pointers)

    def held(self, name):
        return self.device.get_variable("held")[name]

    def update(self, new, checkpoint="commit", **options):
        self.device.ask(checkpoint)
        self.device.boot(self._firmware(new), **options)
        loss = self.device.loss
        self.device.ask("commit")
        self.device.boot(self._firmware(new))
        return loss

    def refuses(self, new):
        self.device.ask("commit")
        loss = refuses(self.device, self._firmware(new))
        self.device.boot(self._firmware(OLD))
        return loss


@pytest.fixture
def heap(device, firmware):
    return Heap(device, firmware)


def owner_of(heap, kind):
    return {"object": (heap.second,), "element": ("shapes", 2), "variable": ("current",)}[kind]


OWNERS = pytest.mark.parametrize("kind", ["object", "element", "variable"])


@OWNERS
@CHECKPOINTS
def test_the_pointees_type_tells_a_struct_from_its_first_member(heap, kind, checkpoint):
    owner = owner_of(heap, kind)
    start = heap.at(*owner)
    heap.hold(any=start, point=start, number=start, text=heap.at(*owner, "name", 2))
    heap.device.push("later", heap.at(*owner, "id"))
    heap.update(GROWN, checkpoint)
    assert heap.held("any") == heap.at(*owner)
    assert heap.held("point") == heap.held("number") == heap.at(*owner, "at") != heap.at(*owner)
    assert heap.held("text") == heap.at(*owner, "name", 2)
    assert heap.device.get_queue("later") == [heap.at(*owner, "id")]


@OWNERS
@pytest.mark.parametrize("new", [REORDERED, GROWN], ids=["reordered", "grown"])
def test_a_pointer_one_past_the_end_keeps_its_index(heap, kind, new):
    owner = owner_of(heap, kind)
    heap.hold(number=heap.at(*owner, "samples") + 6, any=heap.at(*owner) + 20)
    assert heap.held("number") == heap.at(*owner, "flags")
    heap.update(new)
    assert heap.held("number") == heap.at(*owner, "samples") + 6
    assert heap.held("any") == heap.at(*owner) + heap.at("shapes", 1) - heap.at("shapes", 0)


def test_a_pointer_to_a_flexible_member_follows_even_if_that_is_empty(heap):
    notes = [heap.device.new("note", length) for length in (0, 95)]
    heap.hold(
        text=heap.device.address("note", notes[0]) + 1,
        any=heap.device.address("note", notes[1]) + 96,
    )
    wider = named(note=struct(kind=U32, text=Array(Char(), None)))
    heap.update(replace(OLD, objects=(OLD.objects[0], *wider)))
    assert heap.held("text") == heap.device.address("note", notes[0]) + 4
    assert heap.held("any") == heap.device.address("note", notes[1]) + 99


def test_a_pointer_into_a_root_follows_it_into_its_variable(device, firmware):
    old = Schema(
        named(settings=struct(a=U8, b=U32, own=Pointer(U32))),
        named(unit=Handle("settings")),
        variables=named(start=Pointer()),
    )
    new = Schema(variables=named(start=Pointer(), unit=struct(own=Pointer(U32), a=U8, b=U32)))
    for checkpoint in "commit", "persist":
        device.blank()
        device.boot(firmware(old))
        start = device.address("settings", device.root("unit"))
        device.put("settings", device.root("unit"), {"a": 1, "b": 2, "own": start + 4})
        device.put_variable("start", start)
        device.ask(checkpoint)
        device.boot(firmware(new))
        assert device.get_variable("start") == device.address("unit")
        assert device.get_variable("unit") == {"own": device.address("unit") + 12, "a": 1, "b": 2}


def test_a_pointer_whose_target_is_dropped_becomes_null(heap):
    heap.hold(text=heap.at(heap.first, "name", 1), any=heap.at("current", "id"))
    assert heap.refuses(WITHOUT_NAME) == "shape.name"
    heap.update(WITHOUT_NAME, accept_loss=True)
    assert (heap.held("text"), heap.held("any")) == (0, heap.at("current", "id"))


def test_a_pointer_whose_target_gets_another_type_is_named_as_a_loss(heap):
    members = named(samples=Array(replace(I16, bits=32), 3))
    shape = OLD.objects[0].type
    wider = schema(replace(shape, members=(shape.members[0], *members, *shape.members[2:])))
    heap.hold(number=heap.at(heap.first, "samples", 1))
    assert heap.refuses(wider) == "held.number"
    heap.hold(number=heap.at(heap.first, "at", "y"), any=heap.at(heap.first, "samples", 1))
    heap.update(wider)
    assert heap.held("any") == heap.at(heap.first, "samples", 1)


def test_what_was_popped_from_a_queue_is_no_loss(heap):
    shape = OLD.objects[0].type
    bits = named(flags=replace(U16, bits=9, is_bit_field=True))
    packed = schema(replace(shape, members=(*shape.members[:2], *bits, *shape.members[3:])))
    for member in "flags", "id":
        heap.device.push("later", heap.at(heap.first, member))
    assert heap.refuses(packed) == "later"
    heap.device.pop("later")
    heap.update(packed)
    assert heap.device.get_queue("later") == [heap.at(heap.first, "id")]


def test_a_dangling_pointer_never_comes_to_life(heap):
    device = heap.device
    heap.hold(
        any=heap.at(heap.first) + 21, text=heap.at("current") + 21, point=heap.at(heap.second)
    )
    device.delete(heap.objects.pop(heap.second), heap.second)
    heap.update(replace(REORDERED, roots=named(fresh=Handle("shape"))))
    assert device.reach(heap.at(heap.first) + 21) == device.reach(heap.at("current") + 21) == 0
    assert {device.reach(heap.held(name)) for name in ("any", "text", "point")} == {Status.RANGE}


@pytest.fixture(params=["held.either", "pool"])
def untyped(request, heap):
    """Its name, and the address of a word that has no type."""
    is_arena = request.param == "pool"
    return request.param, heap.device.allocate("pool", 40) + 3 if is_arena else heap.at(
        "held", "either"
    )


@OWNERS
def test_a_word_without_a_type_is_a_loss_if_it_would_have_to_change(heap, untyped, kind):
    name, word = untyped
    owner = owner_of(heap, kind)[:1] + ((0,) if kind == "element" else ())
    heap.device.poke(word, heap.at(*owner, "id"))
    assert heap.refuses(REORDERED) == name
    heap.device.poke(word, heap.at(*owner, "at", "y"))
    heap.update(REORDERED)
    assert heap.device.peek(word) == heap.at(*owner, "at", "y")


def test_a_word_that_is_let_be_lost_leads_nowhere(heap, untyped):
    name, word = untyped
    address = heap.at("current", "id")
    heap.device.poke(word, address)
    heap.hold(any=address)
    assert heap.update(REORDERED, accept_loss=True) == name
    assert (heap.device.peek(word), heap.device.reach(address)) == (address, Status.RANGE)
    assert heap.held("any") == heap.at("current", "id")


def test_a_word_cannot_follow_an_object_to_a_larger_slot_but_a_handle_can(heap, untyped):
    name, word = untyped
    heap.device.poke(word, heap.at(heap.first))
    assert heap.refuses(GROWN) == name
    heap.device.poke(word, heap.first)
    heap.update(GROWN)
    assert heap.device.collect() == 1
    assert heap.device.get("shape", heap.device.peek(word)) != Status.STALE


def test_a_freed_block_of_an_arena_counts_for_nothing(heap):
    blocks = [heap.device.allocate("pool", 40) for _ in range(3)]
    heap.device.poke(blocks[1] + 16, heap.at(heap.first, "id"))
    heap.device.poke(blocks[2] + 32, heap.at(heap.second))
    heap.device.release("pool", blocks[1])
    heap.update(REORDERED)
    assert heap.device.collect() == 1
    assert heap.device.get("shape", heap.first) == Status.STALE


@pytest.mark.parametrize(("offset", "deleted"), [(0, 1), (19, 1), (20, 1), (21, 2), (-1, 2)])
def test_a_pointer_keeps_alive_what_it_leads_into_or_just_past(heap, untyped, offset, deleted):
    image = heap.device.ask("commit") or heap.device.save()
    for word in untyped[1], heap.at("held", "text"):
        heap.device.load(image)
        heap.device.boot(heap.device.firmware)
        heap.device.poke(word, heap.at(heap.second) + offset)
        assert heap.device.collect() == deleted
        assert (heap.device.get("shape", heap.second) == Status.STALE) == (deleted == 2)


def test_collection_reads_an_arena_about_once(device, firmware):
    device.boot(firmware(replace(OLD, arenas=named(pool=40_000))))
    block = device.allocate("pool", 39_000)
    for at in range(0, 39_000, 200):
        device.poke(block + at, block + at + 8)
    device.ask("commit")
    device.ask("traffic")
    device.collect()
    read, _ = device.ask("traffic")
    print(f"{read} bytes read for an arena of 39,000")
    assert 39_000 < read < 48_000


def fill_for_sweeps(heap, checkpoint):
    heap.hold(
        any=heap.at(heap.second), point=heap.at("shapes", 1), text=heap.at(heap.first, "name")
    )
    heap.device.push("later", heap.at("current", "id"))
    heap.device.poke(heap.device.allocate("pool", 16), heap.at("shapes"))
    heap.device.ask(checkpoint)
    image = heap.device.save()
    heap.device.boot(heap.device.firmware, accept_loss=True)
    heap.device.load(image)


@pytest.mark.parametrize("checkpoint", ["commit", pytest.param("persist", marks=pytest.mark.long)])
def test_a_cut_at_any_byte_leaves_all_pointers_old_or_all_new(heap, firmware, checkpoint):
    fill_for_sweeps(heap, checkpoint)
    olds, news = heap.device.ask("cut_migration", firmware(OLD), firmware(REORDERED))
    assert olds > 1000 and news


@pytest.mark.parametrize("step", [13, pytest.param(1, marks=pytest.mark.long)])
def test_a_device_error_loses_no_pointer(heap, firmware, step):
    fill_for_sweeps(heap, "persist")
    assert heap.device.ask("fail_migration", firmware(OLD), firmware(GROWN), step)[0] > 100


@pytest.mark.parametrize("rounds", [300, pytest.param(30_000, marks=pytest.mark.long)])
@pytest.mark.parametrize("damage", ["forge_schemas", "damage_heaps"])
def test_no_stored_bytes_do_harm_through_pointers(heap, firmware, damage, rounds):
    fill_for_sweeps(heap, "commit")
    (survived,) = heap.device.ask(damage, firmware(OLD), firmware(GROWN), rounds)
    assert rounds // 20 < survived < rounds
