"""vnvgen inspect, on images that real programs wrote."""

import json
import os
import re

import pytest
from image.boards import HERE
from resume.test_host import build_program
from support import VNVGEN, call, run


def by_key(document):
    """Names each node after its key, and the others after their types."""
    keys = {name: f"key {node['key']}" for name, node in document["objects"]["node"].items()}
    text = re.sub(r"(\w+)#\d+", lambda name: keys.get(name[0], name[1]), json.dumps(document))
    return json.loads(text)


@pytest.mark.parametrize("cpu", ["host", "rv32imc"])
def test_json_has_what_the_firmware_stored(boards, cpu):
    document = json.loads(run(VNVGEN, "inspect", boards.fill(cpu), "--json"))
    assert document["checkpoint"]["log_size"] > 0
    found = by_key(document)
    unit = found["roots"]["unit"]
    spare = next(handle for handle, name in found["handles"] if name == "key 3")
    first, second = "key 1", f"key {-(2**63)}"
    assert list(unit.pop("gone")) == ["$dangling"]
    assert str(unit["gains"][4]) == "-0.0"
    assert unit == {
        "name": "new\0older",
        "tags": [{"$chars": "full"}, {"$hex": "fffe0000"}, "\x1b[J", "é"],
        "enabled": True,
        "letter": ord("q"),
        "state": "DONE",
        "trend": "DOWN",
        "gains": [0.1, "-inf", "nan", {"$hex": "2301c0ff"}, -0.0, 1.4013e-45],
        "ratio": 0.5,
        "serial": 2**64 - 1,
        "mode": 5,
        "trim": -1000,
        "flag": True,
        "mac": [0xDE, 0xAD, 0xBE, 0xEF, 0, 1],
        "grid": [[0, -2, 0], [0, 0, 300]],
        "last": {"at": 9, "value": -1},
        "mixed": {"word": 0x3FC00000, "real": 1.5, "bytes": [0, 0, 0xC0, 0x3F]},
        "spare": "key 3",
        "count": spare & 0xFFFF,
        "head": first,
        "memo": "note",
        "group": "bundle",
    }
    assert found["objects"] == {
        "bundle": {"bundle": {"id": 0, "members": [second, None, first]}},
        "node": {
            second: {"ttl": 64, "key": -(2**63), "next": first},
            first: {"ttl": 64, "key": 1, "next": second},
            "key 3": {"ttl": 64, "key": 3, "next": None},
            "key 4": {"ttl": 64, "key": 4, "next": first},
        },
        "note": {"note": {"rank": 3, "text": "résumé"}},
    }
    fresh = {"at": 0, "value": -1}
    assert found["arrays"] == {
        "history": [fresh, {"at": 11, "value": -12}] + [fresh] * 38,
        "levels": [[0, 0, 0], [0, 0, 255]],
    }
    outbox = [{"at": at, "value": -1} for at in range(40, 60)]
    assert found["queues"] == {"outbox": outbox, "pending": [second]}
    node_size = 24
    assert found["space"]["types"]["node"] == {"count": 4, "bytes": 4 * (16 + node_size)}
    assert found["space"]["types"]["outbox"]["count"] == 20


def test_the_text_output_shows_each_kind_of_value(zoo_image):
    shown = re.sub(" +", " ", run(VNVGEN, "inspect", zoo_image))
    for line in (
        ' name "new"',
        r' tags ["full", "\xff\xfe", "\x1b[J", "é"]',
        " gains [0.1, -inf, nan, <23 01 c0 ff>, -0.0, 1.4013e-45]",
        " mac <de ad be ef 00 01>",
        " mixed {word: 1069547520, real: 1.5, bytes: <00 00 c0 3f>}",
        "[2..39] 0 -1",
        "node 4 160 2.0%",
    ):
        assert line in shown.splitlines()
    assert "which is replayed here" in shown
    assert re.search(r"free blocks: 2, largest \d+ bytes, fragmentation 1%", shown)


def test_check_names_the_dangling_handle_and_the_leak_but_not_what_a_union_holds(zoo_image):
    objects = json.loads(run(VNVGEN, "inspect", zoo_image, "--json"))["objects"]["node"]
    leaked = next(name for name, node in objects.items() if node["key"] == 4)
    done = call(VNVGEN, "inspect", zoo_image, "--check")
    assert done.returncode == 1
    assert "damage: none\ndangling handles: 1\nunreachable objects: 1\n" in done.stdout
    dangling, unreachable = done.stderr.splitlines()
    assert re.search(r"at 0x\w+: unit\.gone holds .* no such node \[dangling\]", dangling)
    assert unreachable.endswith(f"no root reaches {leaked} [unreachable]")
    listed = json.loads(call(VNVGEN, "inspect", zoo_image, "--check", "--json").stdout)
    assert [finding["kind"] for finding in listed["findings"]] == ["dangling", "unreachable"]


def test_a_resume_mode_checkpoint_inside_a_guard_is_shown_as_such(tmp_path):
    run(build_program(tmp_path, HERE / "resume_image.c"), tmp_path / "dump")
    shown = run(VNVGEN, "inspect", tmp_path / "dump")
    assert re.search(r"holding \d+ bytes of CPU state, made inside a write guard", shown)
    assert "<ab ab 00 00>" in shown


def test_text_that_the_terminal_cannot_show_is_escaped(zoo_image):
    in_ascii = os.environ | {"PYTHONIOENCODING": "ascii"}
    assert r'"r\xe9sum\xe9"' in run(VNVGEN, "inspect", zoo_image, env=in_ascii)


def test_inspect_never_writes_and_reads_a_dump_of_a_larger_device(zoo_image, tmp_path):
    dump = tmp_path / "dump"
    data = zoo_image.read_bytes() + b"\xff" * 5000
    dump.write_bytes(data)
    before = dump.stat().st_mtime_ns
    assert run(VNVGEN, "inspect", dump) == run(VNVGEN, "inspect", zoo_image)
    assert (dump.read_bytes(), dump.stat().st_mtime_ns) == (data, before)
