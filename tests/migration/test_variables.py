"""Variables, arenas and initialisers in an update, and the label of format 2."""

from dataclasses import replace

import pytest
from migration.device import Status
from migration.model import U8, U16, U32, Array, Char, Handle, Pointer, Schema, named, struct

UNIT = struct(boots=U8, period=U16, name=Array(Char(), 6))
WIDER_UNIT = struct(limit=(U8, 9), name=Array(Char(), 6), boots=U32, period=U16)
VALUE = {"boots": 3, "period": 500, "name": list(b"probe\0")}
WITH_ROOT = Schema(named(settings=UNIT), named(unit=Handle("settings")))
WITH_VARIABLE = Schema(variables=named(sensor_was_unit=WIDER_UNIT))
CHECKPOINTS = pytest.mark.parametrize("checkpoint", ["commit", "persist"])


def version(device):
    return device.save()[4]


def refuses(device, build, status=Status.LOSS, **options):
    """The field that is named."""
    assert device.try_boot(build, **options) == status
    assert device.ask("traffic")[1] == 0
    return device.loss


def start_with_root(device, build, checkpoint="commit"):
    device.boot(build)
    device.put("settings", device.root("unit"), VALUE)
    device.ask(checkpoint)


@CHECKPOINTS
@pytest.mark.parametrize("objects", [(), named(settings=UNIT)], ids=["type gone", "type stays"])
def test_a_root_becomes_a_variable(device, firmware, checkpoint, objects):
    start_with_root(device, firmware(WITH_ROOT), checkpoint)
    new = firmware(replace(WITH_VARIABLE, objects=objects))
    device.boot(new)
    device.ask("commit")
    device.boot(new)
    assert device.get_variable("unit") == VALUE | {"limit": 9}
    assert device.count() == 1


def test_a_root_that_cannot_become_a_variable_whole_is_a_loss(device, firmware):
    old, new = firmware(WITH_ROOT), firmware(WITH_VARIABLE)
    start_with_root(device, old)
    narrower = Schema(variables=named(unit=struct(boots=U8, name=Array(Char(), 6))))
    assert refuses(device, firmware(narrower)) == "unit.period"
    referred_to = named(unit=UNIT, current=Handle("settings"))
    assert refuses(device, firmware(Schema(WITH_ROOT.objects, variables=referred_to))) == "unit"

    device.boot(old)
    device.new("settings")
    device.ask("commit")
    assert refuses(device, new) == "settings"
    device.boot(new, accept_loss=True)
    assert device.get_variable("unit") == VALUE | {"limit": 9}
    assert device.count() == 1


def test_a_build_of_format_1_takes_over_or_reports_each_new_kind(device, firmware):
    one = Schema(arrays=named(boots=Array(U16, 1)))
    more = named(boots=U32, next=Pointer(), rate=(U8, 7))
    device.boot(firmware(one))
    device.put_array("boots", [41])
    device.ask("commit")
    device.boot(firmware(Schema(variables=more, arenas=named(pool=256))))
    assert [device.get_variable(name) for name in ("boots", "next", "rate")] == [41, 0, 7]
    device.ask("commit")

    back = firmware(
        Schema(arrays=named(boots=Array(U32, 2), next=Array(U32, 1), pool=Array(U8, 256)))
    )
    assert refuses(device, back) == "rate"
    device.boot(back, accept_loss=True)
    device.ask("commit")
    device.boot(back)
    assert (device.get_array("boots"), device.count(), version(device)) == ([41, 0], 3, 2)


def test_the_elements_that_an_array_gains_come_from_its_initialiser(device, firmware):
    device.boot(firmware(Schema(arrays=named(primes=(Array(U8, 3), (2, 3))))))
    assert device.get_array("primes") == [2, 3, 0]
    device.put_array("primes", [9, 3, 0])
    device.ask("commit")
    device.boot(firmware(Schema(arrays=named(primes=(Array(U16, 6), (2, 3, 5, 7, 11))))))
    device.ask("commit")
    assert (device.get_array("primes"), version(device)) == ([9, 3, 0, 7, 11, 0], 1)


def test_a_variable_may_be_larger_than_any_object(device, firmware):
    old = struct(first=U8, bulk=Array(U32, 20000), last=U8)
    new = struct(last=U16, bulk=Array(U32, 20001), first=U8)
    device.blank(1 << 18)
    device.boot(firmware(Schema(variables=named(table=old, link=Pointer()))))
    device.poke(device.address("table") + 80000, 0x2A_0000_0007)
    device.ask("commit")
    device.boot(firmware(Schema(variables=named(table=new, link=Pointer()))))
    start = device.address("table")
    assert (device.peek(start, 2), device.peek(start + 80000)) == (0x2A, 7)


def test_the_label_changes_after_the_first_checkpoint_and_never_in_a_persist(device, firmware):
    old, new = firmware(WITH_ROOT), firmware(WITH_VARIABLE)
    start_with_root(device, old)
    image = device.save()
    device.boot(new)
    assert device.save()[:32] == image[:32]
    device.ask("persist")
    assert device.save()[:32] == image[:32]
    device.boot(new)
    assert version(device) == 2

    device.load(image)
    device.boot(new)
    device.ask("commit")
    label = device.save()[:16]
    device.blank()
    device.boot(new)
    assert device.save()[:16] == label != image[:16]


@CHECKPOINTS
def test_a_cut_at_any_byte_of_an_upgrade_leaves_the_old_or_the_new_image(
    device, firmware, checkpoint
):
    old, new = firmware(WITH_ROOT), firmware(WITH_VARIABLE)
    device.blank(8192)
    start_with_root(device, old, checkpoint)
    olds, news = device.ask("cut_migration", old, new)
    assert olds > 300 and news > 13


def test_an_upgrade_survives_cut_after_cut(device, firmware):
    new = firmware(WITH_VARIABLE)
    device.blank(8192)
    start_with_root(device, firmware(WITH_ROOT))
    device.boot(new)
    device.ask("persist")
    cuts, torn = device.ask("cut_upgrades", new, 400)
    assert cuts > torn > 200


PART_START, ARENA_START, ARENA_ROOM = 0, 40, 48  # in the range table


def with_arena(size):
    return Schema(variables=named(block=Pointer()), arenas=named(pool=size))


def fill_arena(device, build):
    device.boot(build)
    block = device.allocate("pool", 30_000)
    device.poke(block + 29_992, block)
    device.put_variable("block", block)
    device.ask("commit")
    return block


def test_an_arena_grows_in_place_without_room_for_a_copy(device, firmware):
    block = fill_arena(device, firmware(with_arena(40_000)))
    assert not device.allocate("pool", 20_000)
    device.boot(firmware(with_arena(60_000)))
    assert device.get_variable("block") == device.peek(block + 29_992) == block
    assert device.allocate("pool", 20_000) > block


def test_an_arena_that_shrinks_is_lost_and_one_beyond_its_room_is_refused(device, firmware):
    block = fill_arena(device, firmware(with_arena(40_000)))
    smaller = firmware(with_arena(39_000))
    image = device.save()
    assert refuses(device, smaller) == "pool"
    device.boot(smaller, accept_loss=True)
    assert (device.get_variable("block"), device.reach(block)) == (0, Status.RANGE)
    assert device.allocate("pool", 38_000)

    # A window of 48 bits has room for any arena, so this one's is cut down, as 28 bits would.
    device.load(image)
    device.boot(firmware(with_arena(40_000)))
    device.ask("edit_ranges", ARENA_ROOM, 50_048)
    refuses(device, firmware(with_arena(60_000)), Status.TOO_BIG)


@pytest.mark.parametrize("word", [PART_START, ARENA_START])
def test_a_range_table_that_has_lost_a_word_is_not_filled_in_afresh(device, firmware, word):
    build = firmware(with_arena(40_000))
    fill_arena(device, build)
    device.ask("edit_ranges", word, 0)
    refuses(device, build, Status.DAMAGED)
