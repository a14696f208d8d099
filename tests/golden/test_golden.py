"""Images in format 1, which every later runtime and vnvgen must read as they stand.

Never make these files again, and never edit store.h or the expected contents: a failure here means
that devices in the field would lose their data. A new format gets new images beside these.
"""

import gzip
import hashlib
import json
from pathlib import Path

import pytest
from image.boards import Boards
from support import VNVGEN, run

HERE = Path(__file__).parent

# The CPU that wrote each, its expected contents, and how its SHA-256 starts.
IMAGES = {
    # After vnv_close().
    "closed": ("host", "round1", "d76a21d4f0c2e47b"),
    # Cut in the middle of round 2's checkpoint record.
    "torn_record": ("host", "round1", "22357bc1cd0b599a"),
    # Cut after that record, before the one of round 1 was retired.
    "two_records": ("host", "round2", "784a4aee46e30696"),
    # After vnv_persist(): the log holds objects, array elements and allocator words, and a block
    # is in limbo.
    "persisted": ("host", "round2", "a61222079349f1f2"),
    # The same, on a device that is large enough for another level of the map and wider numbers.
    "large": ("host", "round2", "9d0296bac91aae00"),
    # The same, by 32-bit firmware in QEMU.
    "rv32": ("rv32imc", "round2", "2e9f8607c0ab1d6f"),
}


@pytest.fixture(scope="module")
def boards(tmp_path_factory):
    return Boards(tmp_path_factory.mktemp("golden"), HERE / "store.h")


def inspected(image):
    """Inspect's values, with each item in the place of its name."""
    run(VNVGEN, "inspect", image, "--check")
    document = json.loads(run(VNVGEN, "inspect", image, "--json"))
    items = document["objects"]["item"]

    def item(name):
        return name and items[name] | {"next": item(items[name]["next"])}

    found = document["roots"] | document["arrays"] | document["queues"]
    found["top"]["head"] = item(found["top"]["head"])
    return found | {"waiting": [item(name) for name in found["waiting"]]}


@pytest.mark.parametrize("name", IMAGES)
def test_inspect_and_the_runtime_read_each_released_image(boards, tmp_path, name):
    cpu, contents, digest = IMAGES[name]
    data = gzip.decompress((HERE / f"{name}.bin.gz").read_bytes())
    assert hashlib.sha256(data).hexdigest().startswith(digest)
    expected = json.loads((HERE / f"{contents}.json").read_text())
    image = tmp_path / "image"
    image.write_bytes(data)

    assert inspected(image) == expected
    assert json.loads(boards.run(cpu, HERE / "read.c", arguments=[image])) == expected
    assert image.read_bytes() != data
    assert inspected(image) == expected
