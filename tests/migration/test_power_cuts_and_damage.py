"""Power cuts, device errors, interrupts and damage, in a migration and in a collection."""

from random import Random

import pytest
from migration.evolution import Evolution, populate
from migration.model import (
    I8,
    I16,
    U8,
    U16,
    U32,
    Array,
    Char,
    Handle,
    Int,
    Schema,
    enum,
    named,
    struct,
    union,
)

LINK = Handle("link")
EITHER = union(n=U8, link=LINK)
OLD = Schema(
    named(
        link=struct(next=LINK, value=I8, name=Array(Char(), 5)),
        kept=struct(either=EITHER, tail=Array(U8, None)),
        gone=struct(value=U32),
    ),
    named(head=LINK, spare=Handle("gone")),
    named(history=Array(struct(at=U16, phase=enum(IDLE=0, BUSY=1), bits=Int(3, False, True)), 6)),
    named(outbox=struct(link=LINK, at=U8)),
)
NEW = Schema(
    named(
        link=struct(ttl=(U8, 64), next=LINK, value=I16, name=Array(Char(), 9)),
        kept=struct(either=EITHER, tail=Array(U8, None)),
    ),
    named(head=LINK, fresh=Handle("kept")),
    named(history=Array(struct(phase=enum(BUSY=0, IDLE=1), at=U32, bits=Int(9, False, True)), 8)),
    named(outbox=struct(at=U16, link=LINK), inbox=U8),
)
DIRTY_LIMIT = 160


def prepare(device, build, checkpoint="persist", size=8192, seed=4):
    device.blank(size)
    device.boot(build, dirty_limit=DIRTY_LIMIT)
    contents = populate(Random(seed), device)
    device.ask(checkpoint)
    return contents


@pytest.fixture
def versions(firmware):
    return firmware(OLD), firmware(NEW)


def prepare_update(device, old, new_limit=DIRTY_LIMIT, **options):
    contents = prepare(device, old, **options)
    image = device.save()
    device.boot(old, dirty_limit=new_limit, accept_loss=True)
    device.load(image)
    return contents


@pytest.mark.parametrize("new_limit", [DIRTY_LIMIT, 2 * DIRTY_LIMIT])
@pytest.mark.parametrize("checkpoint", ["commit", "persist"])
def test_a_cut_at_any_byte_of_a_migration_leaves_the_old_or_the_new_image(
    device, versions, checkpoint, new_limit
):
    contents = prepare_update(device, versions[0], new_limit, checkpoint=checkpoint)
    assert contents.queues["outbox"]
    olds, news = device.ask("cut_migration", *versions)
    print(f"{olds} cuts left the old image, and {news} the new one")
    assert olds > 2000 and news


@pytest.mark.parametrize("step", [7, pytest.param(1, marks=pytest.mark.long)])
@pytest.mark.parametrize("new_limit", [DIRTY_LIMIT, 2 * DIRTY_LIMIT])
def test_a_device_error_in_a_migration_loses_nothing(device, versions, step, new_limit):
    prepare_update(device, versions[0], new_limit)
    assert device.ask("fail_migration", *versions, step)[0] > 300


@pytest.mark.parametrize("rounds", [500, pytest.param(40_000, marks=pytest.mark.long)])
@pytest.mark.parametrize("damage", ["forge_schemas", "damage_heaps"])
def test_no_stored_bytes_do_harm(device, versions, damage, rounds):
    prepare_update(device, versions[0])
    (survived,) = device.ask(damage, *versions, rounds)
    assert rounds // 20 < survived < rounds


def prepare_leaks(device, build):
    prepare(device, build)
    device.ask("chain", device.type_index("link"), device.root("head"), 12)
    device.ask("persist")
    image = device.save()
    assert device.collect() > 10
    device.load(image)


@pytest.mark.parametrize("fault", ["cut_collection", "fail_collection"])
def test_a_fault_at_any_step_of_a_collection_loses_nothing(device, versions, fault):
    prepare_leaks(device, versions[0])
    (faults,) = device.ask(fault, versions[0])
    print(f"{faults} faults")
    assert faults > 500


def test_a_persist_at_any_transfer_of_a_collection_is_served_in_time(device, versions):
    prepare_leaks(device, versions[0])
    interrupts, longest_wait = device.ask("interrupt_collection", versions[0])
    print(f"{interrupts} interrupts; at most {longest_wait} device bytes to the checkpoint's end")
    assert interrupts > 500
    assert longest_wait < DIRTY_LIMIT + 100


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_migrations_of_random_schemas_survive_cuts_and_forgery(device, firmware, seed):
    evolution = Evolution(Random(seed), risk=0.05)
    first = evolution.first()
    versions = firmware(first), firmware(evolution.next(first))
    prepare_update(device, versions[0], size=49152, seed=seed)
    image = device.save()
    assert all(device.ask("cut_migration", *versions))
    device.load(image)
    assert device.ask("forge_schemas", *versions, 3000)[0]
