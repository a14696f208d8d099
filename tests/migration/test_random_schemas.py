"""Three random versions of a schema, with random data, against the model.

To replay one: pytest tests/migration -k 'model_says[SEED]'
"""

from random import Random

import pytest
from migration import model
from migration.device import Status
from migration.evolution import Evolution, EvolutionWithPointers, populate
from migration.pointers import Layout, Relocation
from vnvgen.image.compare import compare
from vnvgen.image.heap import Heap

# Only the last holds the whole stored description; with the others, some is read from the device.
CACHES = (640, 1500, 16384)


def types_of(contents):
    return {handle: key for handle, (key, _) in contents.objects.items()}


def add_fresh_roots(device, expected, before):
    types = model.by_identity(device.firmware.schema.objects)
    for root in device.firmware.schema.roots:
        if root.identity not in expected.roots:
            handle = expected.roots[root.identity] = device.root(root.identity)
            assert handle not in before.objects
            target = types[root.type.target]
            expected.objects[handle] = (target.identity, model.default_of(target.type))


def update(random, device, new, before):
    """Updates the firmware, checks all that follows from that, and returns the new contents."""
    old, image = device.firmware, device.save()
    is_lossy = model.schema_loses(old.schema, new.schema)
    if is_lossy:
        assert device.try_boot(new) == Status.LOSS
        assert device.ask("traffic")[1] == 0
    device.boot(new, accept_loss=is_lossy, cache=random.choice(CACHES))
    reported = device.loss
    assert bool(reported) == is_lossy

    device.boot(old)
    assert device.read(types_of(before)) == before, "a rollback finds the data as it left it"

    device.boot(new, accept_loss=is_lossy, cache=random.choice(CACHES))
    device.ask(random.choice(("commit", "persist")))
    device.boot(new)
    expected = model.migrate(old.schema, new.schema, before)
    add_fresh_roots(device, expected, before)
    assert device.read(types_of(expected)) == expected
    device.count()

    inspected = Heap(device.save())
    assert inspected.findings == []
    changes = compare(Heap(image).catalogue, inspected.catalogue)
    lost = [change.path for change in changes if change.outcome == "lost"]
    assert reported in lost if is_lossy else not lost, "vnvgen diff agrees"
    return expected


def check_collection(device, contents, owners=None):
    live = model.reachable(device.firmware.schema, contents, owners)
    objects = device.count()
    assert device.collect() == len(contents.objects) - len(live) == objects - device.count()
    for handle, (key, value) in contents.objects.items():
        assert device.get(key, handle) == (value if handle in live else Status.STALE)


def without_fresh_roots(contents, original):
    """Roots that a migration makes get whichever number is free."""
    objects = {h: value for h, value in contents.objects.items() if h in original.objects}
    return objects, contents.arrays, contents.queues


@pytest.mark.parametrize(
    "seed", [*range(24), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(24, 400))]
)
def test_random_versions_migrate_as_the_model_says(device, firmware, seed):
    random = Random(seed)
    risk = (0, 0.003, 0.1)[seed % 3]
    evolution = Evolution(random, risk)
    schemas = [evolution.first()]
    schemas.append(evolution.next(schemas[0]))
    schemas.append(evolution.next(schemas[1]))
    first, second, third = map(firmware, schemas)

    device.boot(first)
    original = populate(random, device)
    device.ask(random.choice(("commit", "persist")))
    image = device.save()
    directly = update(random, device, third, original)
    check_collection(device, directly)

    device.load(image)
    device.boot(first)
    in_steps = update(random, device, third, update(random, device, second, original))
    if not risk:
        assert not model.schema_loses(first.schema, third.schema)
        assert without_fresh_roots(in_steps, original) == without_fresh_roots(directly, original)


def update_with_pointers(random, device, new, before):
    old, old_layout = device.firmware, Layout(device, before)
    status = device.try_boot(new)
    assert status == Status.OK or (status == Status.LOSS and device.loss)

    device.boot(old)
    assert device.read(types_of(before)) == before, "a rollback finds the data as it left it"

    device.boot(new, accept_loss=status == Status.LOSS, cache=random.choice(CACHES[1:]))
    device.ask(random.choice(("commit", "persist")))
    device.boot(new)
    converted = model.migrate(old.schema, new.schema, before)
    add_fresh_roots(device, converted, before)
    relocation = Relocation(old_layout, Layout(device, converted))
    after = device.read(types_of(converted))
    assert after == relocation.contents(old.schema, new.schema, converted)
    assert Status.OK not in {device.reach(address) for address in relocation.dangling.seen}
    is_lossy = relocation.has_lost or model.schema_loses(old.schema, new.schema)
    assert (status == Status.LOSS) == is_lossy
    device.count()
    assert Heap(device.save()).findings == []
    return after


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(4, 300))]
)
def test_random_pointers_follow_as_the_model_says(device, firmware, seed):
    random = Random(seed)
    evolution = EvolutionWithPointers(random, risk=(0, 0.003, 0.1)[seed % 3])
    schema = evolution.first()
    device.boot(firmware(schema))
    contents = populate(random, device, lambda empty: Layout(device, empty).choices())
    device.ask(("commit", "persist")[seed % 2])
    for _ in range(2):
        schema = evolution.next(schema)
        contents = update_with_pointers(random, device, firmware(schema), contents)
    check_collection(device, contents, Layout(device, contents).owners)
