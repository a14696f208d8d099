"""Random schemas and data through inspect and image, read back by firmware and held to a model."""

import json
from random import Random

import pytest
from migration import model
from migration.conftest import device, rig  # noqa: F401 - fixtures
from migration.device import Status
from migration.evolution import Evolution, EvolutionWithPointers, populate
from migration.firmware import Firmware
from migration.pointers import Layout
from support import VNVGEN, run
from vnvgen.image.compare import Comparison
from vnvgen.image.heap import Heap
from vnvgen.image.links import check_links
from vnvgen.image.relocation import check_addresses
from vnvgen.image.target import lay_out


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(4, 80))]
)
def test_inspect_and_image_give_back_the_same_heap(device, tmp_path, seed):  # noqa: F811
    random = Random(seed)
    firmware = Firmware(Evolution(random, 0).first(), tmp_path)
    device.boot(firmware)
    round_trip(device, firmware, populate(random, device), tmp_path)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(60))
def test_the_same_with_pointers_and_diff_foretells_the_next_update(device, tmp_path, seed):  # noqa: F811
    random = Random(seed)
    evolution = EvolutionWithPointers(random, risk=(0, 0.003, 0.1)[seed % 3])
    firmware = Firmware(evolution.first(), tmp_path)
    device.boot(firmware)
    stored = populate(random, device, lambda empty: Layout(device, empty).choices())
    heap = round_trip(device, firmware, stored, tmp_path, Layout(device, stored).owners)

    (tmp_path / "next").mkdir()
    later = Firmware(evolution.next(firmware.schema), tmp_path / "next")
    comparison = Comparison(
        heap.catalogue, lay_out(later.header, later.schema.flags, "gcc").catalogue
    )
    lost = [change.path for change in comparison.changes if change.outcome == "lost"]
    status = device.try_boot(later)
    if lost:
        assert status == Status.LOSS and device.loss in lost
    elif status != Status.OK:
        assert status == Status.LOSS
        assert list(check_addresses(comparison, heap.range_table)), device.loss


def round_trip(device, firmware, stored, tmp_path, owners=None):  # noqa: F811
    device.ask("persist")
    dump, values, rebuilt = (tmp_path / name for name in ("dump", "values.json", "rebuilt"))
    dump.write_bytes(device.save())
    values.write_text(run(VNVGEN, "inspect", dump, "--json"))
    run(VNVGEN, "image", firmware.header, values, "-o", rebuilt, "--", *firmware.schema.flags)

    heap = Heap(rebuilt.read_bytes())
    assert (
        f"{heap.catalogue.fingerprint:08x}"
        == json.loads(values.read_text())["image"]["fingerprint"]
    )
    device.load(rebuilt.read_bytes())
    device.boot(firmware)
    assert device.read({handle: key for handle, (key, _) in stored.objects.items()}) == stored
    unreachable = [finding for finding in check_links(heap) if finding.kind == "unreachable"]
    assert len(unreachable) == len(stored.objects) - len(
        model.reachable(firmware.schema, stored, owners)
    )
    assert len(unreachable) == device.collect()
    return heap
