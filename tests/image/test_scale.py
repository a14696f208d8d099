"""The tools on heaps of many objects, and on files that are larger than their memory."""

import json
import os
import shlex
import struct
import zlib

import pytest
from image.boards import ZOO
from support import VNVGEN, call, run


def cpu_seconds(folder, count):
    """The CPU time of each command, with the programs that it runs.

    The objects form one long list, which would overflow the stack of a tool that recursed.
    """
    nodes = {f"n{i}": {"key": i, "next": f"n{(i + 1) % count}"} for i in range(count)}
    values = {"roots": {"unit": {"head": "n0"}}, "objects": {"node": nodes}}
    values["queues"] = {"pending": list(nodes)}
    (folder / "values.json").write_text(json.dumps(values))
    image, size = folder / "made.bin", 16384 + 128 * count
    seconds, printed = {}, {}
    for name, words in {
        "image": ("image", ZOO, folder / "values.json", "-o", image, "--size", size),
        "tables": ("inspect", image),
        "json": ("inspect", image, "--json"),
        "check": ("inspect", image, "--check"),
    }.items():
        before = sum(os.times()[2:4])
        printed[name] = run(VNVGEN, *words)
        seconds[name] = round(sum(os.times()[2:4]) - before, 2)
    found = json.loads(printed["json"])
    stored = found["objects"]["node"]
    assert [stored[name]["key"] for name in found["queues"]["pending"]] == list(range(count))
    assert all(stored[node["next"]]["key"] == (node["key"] + 1) % count for node in stored.values())
    return seconds


def test_a_list_of_5000_objects_goes_through_every_tool(tmp_path):
    cpu_seconds(tmp_path, 5000)


@pytest.mark.long
def test_time_is_linear_up_to_100000_objects(tmp_path):
    cpu_seconds(tmp_path, 1)  # builds the host's runtime, if need be
    small, large = cpu_seconds(tmp_path, 25_000), cpu_seconds(tmp_path, 100_000)
    print(small, large)
    # Four times the objects; quadratic time would take sixteen times as long.
    assert all(large[name] < 8 * small[name] for name in small), (small, large)


HUGE = 3 << 30


def limited(command, folder):
    """With 1 GB of address space and 20 s of CPU time for each process."""
    script = f"ulimit -v 1000000; ulimit -t 20; {command}"
    script = script.replace("vnvgen", shlex.quote(str(VNVGEN)))
    done = call("sh", "-c", script, cwd=folder)
    assert done.returncode in (0, 1), done
    assert not any(sign in done.stderr for sign in ("internal error", "Traceback")), done.stderr
    return done.stdout + done.stderr


def test_a_mostly_empty_heap_of_3_gb_needs_less_than_1_gb_of_memory(tmp_path):
    (tmp_path / "values.yaml").write_text("roots: {unit: {name: huge}}")
    assert not limited(f"vnvgen image {ZOO} values.yaml -o heap.bin --size {HUGE}", tmp_path)
    assert (tmp_path / "heap.bin").stat().st_size == HUGE
    assert '"huge"' in limited("vnvgen inspect heap.bin", tmp_path)
    assert "are the same" in limited(f"vnvgen diff heap.bin {ZOO}", tmp_path)
    mixed_up = f"vnvgen image {ZOO} heap.bin -o other.bin --size 64K"
    assert "order of the arguments" in limited(mixed_up, tmp_path)

    # The record now claims that blocks fill the half.
    with (tmp_path / "heap.bin").open("r+b") as file:
        for at in (32, HUGE // 2 + 32):
            file.seek(at)
            record = bytearray(file.read(37))
            struct.pack_into("<I", record, 13, HUGE // 2 - 4096)
            file.seek(at)
            file.write(record + struct.pack("<I", zlib.crc32(record)))
    assert "takes apart at most" in limited("vnvgen inspect heap.bin", tmp_path)
    assert "[damage]" in limited("vnvgen inspect heap.bin --check", tmp_path)


def test_3_gb_that_are_no_heap_are_refused_with_the_reason(tmp_path):
    label = b"vnvH" + struct.pack("<HHI", 1, 32, HUGE // 2)
    for at, data, message in (
        (0, b"", "is blank"),
        (HUGE - 1, b"x", "not a vnv image"),
        (0, label + struct.pack("<I", zlib.crc32(label)), "no valid checkpoint"),
    ):
        with (tmp_path / "dump").open("wb") as file:
            file.truncate(HUGE)
            file.seek(at)
            file.write(data)
        assert message in limited("vnvgen inspect dump", tmp_path)


def test_an_endless_stream_is_read_only_as_far_as_its_heap_or_refused(zoo_image, tmp_path):
    assert "does not end" in limited("vnvgen inspect /dev/zero", tmp_path)
    assert "does not end" in limited(f"yes | vnvgen diff /dev/stdin {ZOO}", tmp_path)
    assert "a device" in limited(f"vnvgen image {ZOO} /dev/zero -o made --size 64K", tmp_path)
    endless = f"cat {zoo_image} /dev/zero | vnvgen inspect /dev/stdin"
    assert limited(endless, tmp_path) == run(VNVGEN, "inspect", zoo_image)
