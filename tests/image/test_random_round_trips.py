"""Random schemas and data through inspect and image, read back by firmware and held to a model."""

import json
from random import Random

import pytest
from migration import model
from migration.conftest import device, rig  # noqa: F401 - fixtures
from migration.evolution import Evolution, populate
from migration.firmware import Firmware
from support import VNVGEN, run
from vnvgen.image.heap import Heap
from vnvgen.image.links import check_links


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(4, 80))]
)
def test_inspect_and_image_give_back_the_same_heap(device, tmp_path, seed):  # noqa: F811
    random = Random(seed)
    firmware = Firmware(Evolution(random, 0).first(), tmp_path)
    device.boot(firmware)
    stored = populate(random, device)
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
    assert len(unreachable) == len(stored.objects) - len(model.reachable(firmware.schema, stored))
    assert len(unreachable) == device.collect()
