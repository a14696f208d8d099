"""Images in each format, which every later runtime and vnvgen must read as they stand.

Never make these files again, and never edit their schemas or the expected contents: a failure here
means that devices in the field would lose their data. A new format gets new images beside these.
"""

import gzip
import hashlib
import json
import zlib
from pathlib import Path

import pytest
from image.boards import Boards
from support import VNVGEN, call, run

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

# Of format 2, after vnv_persist(): the CPU that wrote each, and how its SHA-256 starts.
LINKED_IMAGES = {
    "linked": ("host", "f575879527ed6f0a"),
    "linked_rv32": ("rv32imc", "6863c6e6f24d84ba"),
}
LINKED_CONTENTS = "ueued -20 5, outer 0, inner -7, second right 41, first left 41"


@pytest.fixture(scope="module")
def boards(tmp_path_factory):
    return Boards(tmp_path_factory.mktemp("golden"), HERE / "store.h")


def unpacked(name, digest):
    data = gzip.decompress((HERE / f"{name}.bin.gz").read_bytes())
    assert hashlib.sha256(data).hexdigest().startswith(digest)
    return data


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
    data = unpacked(name, digest)
    expected = json.loads((HERE / f"{contents}.json").read_text())
    image = tmp_path / "image"
    image.write_bytes(data)

    assert inspected(image) == expected
    assert json.loads(boards.run(cpu, HERE / "read.c", arguments=[image])) == expected
    assert image.read_bytes() != data
    assert inspected(image) == expected


def with_torn_label(data):
    """As a cut leaves it while an upgrade writes the version."""
    seal = zlib.crc32(data[5:12]).to_bytes(4, "little")
    return data[:4] + b"\xe7" + data[5:16] + seal + data[20:]


@pytest.mark.parametrize("name", LINKED_IMAGES)
def test_the_runtime_reads_and_migrates_each_image_of_format_2(boards, tmp_path, name):
    cpu, digest = LINKED_IMAGES[name]
    data, image = unpacked(name, digest), tmp_path / "image"
    same, later = (
        boards.far_firmware(cpu, HERE / "linked.h", HERE / "linked.c", *flags)
        for flags in ((), ("-DLATER",))
    )
    for start, first in (data, same), (with_torn_label(data), same), (data, later):
        image.write_bytes(start)
        report = call(VNVGEN, "inspect", image, "--check").stdout
        assert "damage: none" in report and "unreachable objects: 1" in report
        assert first(image) == f"{LINKED_CONTENTS}; 1 collected\n"
        assert later(image) == f"{LINKED_CONTENTS}; 0 collected\n"
        assert image.read_bytes()[:16] == data[:16]
