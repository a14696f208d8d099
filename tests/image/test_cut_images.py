"""The reader against the runtime, on dumps that were taken at arbitrary bytes of a write."""

import struct
from collections import Counter
from pathlib import Path

import pytest
from support import ROOT, UBSAN, VNVGEN, build, run
from vnvgen.image.document import contents, summary
from vnvgen.image.findings import Unreadable
from vnvgen.image.heap import Heap

HARNESS = [ROOT / f"tests/harness/{name}.c" for name in ("expect", "faulty_device", "workload")]
OBJECTS = 20
SIZES = (9001, 12288, 20000, 9001, 70000, 600000)  # the last has a map of three levels


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    source = Path(__file__).with_name("cut_images.c")
    return build(tmp_path_factory.mktemp("cuts") / "cut_images", source, *HARNESS, flags=UBSAN)


def cuts(program, seed, count):
    """For each cut: the device's bytes, the runtime's figures of free space, and what it read."""
    output = program.with_name("output")
    run(program, seed, SIZES[seed % 6], count, output)
    with output.open("rb") as file:
        for _ in range(count):
            parts = [file.read(struct.unpack("I", file.read(4))[0]) for _ in range(OBJECTS + 5)]
            yield parts[0], struct.unpack("II", parts[1]), parts[2:]


def as_inspected(heap):
    def joined(values):
        return bytes.fromhex("".join(value["$hex"] for value in values))

    found = contents(heap)
    names = dict(found["handles"])
    objects = {name: value for group in found["objects"].values() for name, value in group.items()}
    directory = struct.unpack(f"{OBJECTS}I", joined(found["roots"].values()))
    linked = [joined([objects[names[handle]]]) if handle else b"" for handle in directory]
    return linked + [joined(values) for values in (found["arrays"] | found["queues"]).values()]


def compare(program, seeds, count):
    seen = Counter()
    for seed in seeds:
        for cut, (device, figures, expected) in enumerate(cuts(program, seed, count(seed))):
            replay = f"seed {seed}, cut {cut}"
            try:
                heap = Heap(device)
            except Unreadable as error:
                assert cut == 0, f"{replay}: {error}"
                assert "blank" in str(error) or "being formatted" in str(error), replay
                seen["unformatted"] += 1
                continue
            assert heap.findings == [], replay
            assert as_inspected(heap) == expected, replay
            space = summary(heap)["space"]
            assert (space["free"], space["largest_free_block"]) == figures, replay
            other_record = 32 + heap.store.half_size * (1 - heap.store.side)
            seen["a second record"] += device[other_record] != 0
            seen["log"] += heap.store.record.log_size > 0
            seen["limbo"] += heap.store.record.limbo > 0
    return seen


def test_the_reader_finds_what_the_runtime_finds(program):
    seen = compare(program, range(12), lambda seed: 12 if seed % 6 == 5 else 250)
    assert len(+seen) == 4, seen


@pytest.mark.long
def test_the_reader_finds_what_the_runtime_finds_after_many_more_cuts(program):
    print(compare(program, range(12, 252), lambda seed: 20 if seed % 6 == 5 else 500))


def test_a_schema_without_a_description_is_shown_as_bytes(program, tmp_path):
    *_, (device, _, expected) = cuts(program, 1, 30)
    (tmp_path / "image").write_bytes(device)
    shown = run(VNVGEN, "inspect", tmp_path / "image")
    largest = max(expected[:OBJECTS], key=lambda data: len(set(data)))
    assert largest[:3].hex(" ") in shown
    assert "no description" in run(VNVGEN, "inspect", tmp_path / "image", "--check")
