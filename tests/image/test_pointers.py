"""Variables, arenas and stored pointers through inspect and image, against what firmware does."""

import struct
import zlib

import pytest
from image.boards import HERE, WIRED, target_options
from image.test_damage import DamagedImage, expect_finding, fuzz
from image.test_image import inspect, make, saved
from image.test_values import refusal
from support import VNVGEN, call, run
from vnvgen.image import document
from vnvgen.image.findings import Unreadable
from vnvgen.image.heap import Heap, read_schema
from vnvgen.image.links import check_links
from vnvgen.image.plan import BadValues, Plan
from vnvgen.image.target import lay_out
from vnvgen.image.values import read_values
from vnvgen.image.writer import Limits, write_image

VALUES = HERE / "wired_values.yaml"
LIMITS = Limits(16384, 400, 0)
CPUS = ["host", "rv32imc"]


def values_of(device):
    heap = Heap(device)
    return document.summary(heap) | document.contents(heap)


def built(target, values, size=LIMITS.size, far_part=None):
    return write_image(target, Plan(target, values, size, far_part), LIMITS._replace(size=size))


def rejection(target, values, **options):
    with pytest.raises(BadValues) as raised:
        built(target, values, **options)
    return "\n".join(map(str, raised.value.errors))


@pytest.fixture(scope="module")
def closed_image(wired_image, wired_target):
    """With no log, which would overwrite some of the damage."""
    return built(wired_target, values_of(wired_image("host").read_bytes()))


@pytest.fixture
def dumped(closed_image):
    return values_of(closed_image)


@pytest.mark.parametrize("cpu", CPUS)
def test_firmware_follows_the_pointers_of_a_built_image(wired_firmware, wired_image, tmp_path, cpu):
    options = ("--size", "16K", "--dirty-limit", 400, *target_options(cpu))
    image = make(tmp_path, VALUES, *options, schema=WIRED)
    assert wired_firmware(cpu)("check", image) == "chain 0, collected 0\n"
    ours, theirs = values_of(image.read_bytes()), values_of(wired_image(cpu).read_bytes())
    assert (ours["image"], ours["ranges"]) == (theirs["image"], theirs["ranges"])
    assert image.read_bytes()[:16] == wired_image(cpu).read_bytes()[:16]


@pytest.mark.parametrize("cpu", CPUS)
def test_what_firmware_stored_is_shown_as_its_source_has_it(wired_image, cpu):
    heap = Heap(wired_image(cpu).read_bytes())
    shown = document.summary(heap) | document.contents(heap)
    *places, block, freed, deleted = shown["arrays"]["anything"]
    assert places == [
        "&items[3].next",
        "&items[10]",
        "&grid[1][0]",
        "&boots",
        "(char *)&boots + 2",
        "&unit->last",
        "&memo#12->text[100]",
        "memo#12",
        "&setup.either",
    ]
    assert block.startswith("pool + ") and freed["$dangling"].startswith("pool + ")
    assert deleted["$dangling"].startswith("0x")
    # The same address, told apart by the types of the two pointers.
    assert shown["arrays"]["items"][0]["next"] == "&items[3]"
    assert shown["variables"]["first_key"] == "&items[3].key"
    assert (shown["variables"]["boots"], shown["queues"]["waiting"]) == (7, ["&items[2].name[1]"])
    # Three items and a pointer, each with 8 bytes in front and rounded up to 16.
    assert shown["space"]["arenas"]["pool"] == {"size": 1000, "used": 112, "free": 800, "blocks": 4}
    assert not heap.findings
    assert [finding.message.split()[:2] for finding in check_links(heap)] == [
        ["anything[10]", "points"],
        ["anything[11]", "holds"],
        ["no", "root"],
    ]


@pytest.mark.parametrize("cpu", CPUS)
def test_a_heap_with_an_arena_goes_back_in_unchanged(wired_firmware, wired_image, tmp_path, cpu):
    before = inspect(wired_image(cpu))
    image = make(tmp_path, saved(tmp_path, before), *target_options(cpu), schema=WIRED)
    after = values_of(image.read_bytes())
    assert all(after[key] == before[key] for key in after.keys() - {"checkpoint", "space"})
    assert wired_firmware(cpu)("check", image) == "chain 3, collected 1\n"


def test_the_terminal_flags_what_dangles(wired_image):
    shown = run(VNVGEN, "inspect", wired_image("host"))
    assert "dangling(pool + " in shown and "dangling(0x80b0" in shown
    done = call(VNVGEN, "inspect", wired_image("host"), "--check")
    assert done.returncode == 1
    assert "dangling handles and pointers: 2\nunreachable objects: 1" in done.stdout


def test_pointers_in_fields_go_to_another_target_and_part(
    wired_firmware, wired_image, wired_target, tmp_path
):
    values = values_of(wired_image("rv32imc").read_bytes())
    assert "another window" in rejection(wired_target, values)
    del values["arenas"]["pool"], values["variables"]["chain"]
    values["arrays"]["anything"][9] = None
    assert "disagrees with another member" in rejection(wired_target, values)
    del values["variables"]["setup"]["either"]["bits"]
    image = make(tmp_path, saved(tmp_path, values), "--far-part", 3, schema=WIRED)
    assert wired_firmware("host")("check", image) == "chain 0, collected 2\n"

    after = values_of(image.read_bytes())
    assert after["ranges"]["part"] == ["0x80b0c00000000000", "0x200000000000"]
    assert "$dangling" in after["arrays"]["anything"][11]
    assert values_of(built(wired_target, after))["ranges"] == after["ranges"]


def test_the_window_comes_from_the_flags(wired_firmware, tmp_path):
    def target(*flags):
        return lay_out(WIRED, flags, "gcc")

    moved = target("-DVNV_FAR_WINDOW=0x7000000", "-DVNV_FAR_WINDOW_BITS=24")
    (tmp_path / "moved.bin").write_bytes(image := built(moved, read_values(VALUES)))
    assert values_of(image)["ranges"]["part"] == ["0x7000000", "0x800000"]
    assert not check_links(Heap(image))
    assert wired_firmware("host")("check", tmp_path / "moved.bin") == "status 3\n"

    # The last part of this window has two slots for the largest objects, and 512 KiB of ranges.
    large = {"objects": {"memo": {"m": {"text": "x" * 13000}}}, "arrays": {"anything": ["m"]}}
    assert "too high a number" in rejection(moved, large, size=65536, far_part=4)
    done = call(
        VNVGEN, "image", WIRED, "-o", tmp_path / "x", "--size=16K", "--", "-DVNV_FAR_WINDOW=1"
    )
    assert "must be a multiple" in done.stderr


def test_variables_need_no_far_pointers(tmp_path):
    schema = tmp_path / "app.h"
    schema.write_text("#include <vnv/annotate.h>\nVNV_VARIABLE(int, boots) VNV_DEFAULT(-2);\n")
    options = ("--size", "2K", *target_options("avr"))
    shown = values_of(make(tmp_path, saved(tmp_path, {}), *options, schema=schema).read_bytes())
    assert (shown["image"]["format"], shown["variables"]) == (2, {"boots": -2})
    assert "ranges" not in shown
    done = call(VNVGEN, "image", WIRED, "-o", tmp_path / "made.bin", *options)
    assert done.returncode == 1
    assert "far pointers" in done.stderr


EDITS = {
    "'ranges' of vnvgen inspect is missing": lambda v: v.pop("ranges"),
    "objects get new handles": lambda v: v.pop("handles"),
    "the schema or its layout": lambda v: v["image"].update(fingerprint="0"),
    "not as vnvgen inspect wrote it": lambda v: v["ranges"].update(next="0x80"),
    "the arena has only 1000 bytes": lambda v: v["arenas"]["pool"].update({"999": "0102"}),
    "overlap the line before": lambda v: v["arenas"]["pool"].update({"1": "01"}),
    "two hexadecimal digits": lambda v: v["arenas"]["pool"].update({"900": 12}),
    "something has this address": lambda v: v["variables"].update(
        chain={"$dangling": v["ranges"]["roots"]["items"][0]}
    ),
}


@pytest.mark.parametrize("message", EDITS)
def test_an_edit_that_would_mislead_a_pointer_is_refused(wired_target, dumped, message):
    EDITS[message](dumped)
    assert message in rejection(wired_target, dumped)


def test_raw_bytes_do_not_go_to_other_addresses(wired_target, dumped):
    assert "--far-part names another part" in rejection(wired_target, dumped, far_part=2)
    assert "objects get new handles" in rejection(wired_target, dumped, size=1 << 20)
    dumped["arenas"] = {"pool": {"100": "ff"}}  # what freed blocks left behind
    dumped["variables"]["setup"]["either"] = {"$hex": "01" * 8}
    assert rejection(wired_target, dumped, far_part=2).startswith("these bytes may hold a pointer")


@pytest.mark.parametrize(
    ("pointer", "message"),
    [
        ("&items[3]", "needs quotes"),
        ("'&itmes[3]'", "did you mean 'items'?"),
        ("'&items[11]'", "outside an array of 10 elements"),
        ("'&items[10].key'", "past the end"),
        ("'&items[010]'", "is not a pointer"),
        ("items + 11", "264 bytes into items, which has 240"),
        ("pool + 1001", "which has 1000"),
        ("items[3]", "write '&items[3]'"),
        ("boots", "write '&boots'"),
        ("'&boots[0]'", "not an array"),
        ("'&items.key'", "not a struct"),
        ("'&items[0].nxt'", "did you mean 'next'?"),
        ("'&items[0].next->key'", "cannot be followed"),
        ("'&setup.mode'", "bit-field"),
        ("waiting", "is a queue"),
        ("{key: 1}", "list it under 'objects'"),
        ("{$dangling: 1e30}", "not an address"),
    ],
)
def test_a_bad_pointer_is_refused_at_its_line(wired_target, tmp_path, pointer, message):
    shown = refusal(wired_target, tmp_path / "v.yaml", f"variables:\n  chain: {pointer}\n")
    assert message in shown
    assert "v.yaml:2:" in shown


def test_every_byte_has_a_spelling_that_leads_back_to_it(wired_target, dumped):
    for name in ("items", "grid", "setup", "unit", "memo#12"):
        size = next(
            o.size for o in Heap(built(wired_target, dumped)).objects.values() if o.name == name
        )
        dumped["queues"]["waiting"] = [f"(char *)&{name} + {at}" for at in range(size + 1)]
        first = Plan(wired_target, dumped, LIMITS.size)
        again = Plan(wired_target, values_of(write_image(wired_target, first, LIMITS)), LIMITS.size)
        assert [each.data for each in again.objects] == [each.data for each in first.objects]


def in_table(damaged, name, at=0):
    """The address of a word of a root's entry in the range table."""
    index = [root.name for root in damaged.heap.catalogue.roots].index(name)
    return read_schema(damaged.store).range_table.start + 24 + 16 * index + at


def in_pool(damaged, at):
    return damaged.named["pool"].block + at


# The arena has free blocks at 88, 136 and 280, and blocks in use at 104, 248, 488 and 520.
DAMAGE = {
    "no window has a part": lambda p: p.add(in_table(p, "unit", -24), 128),
    "the next range cannot start": lambda p: p.add(in_table(p, "unit", -8), 1) - 16,
    "unit has a range": lambda p: p.put(in_table(p, "unit"), 128),
    "grid cannot have a range": lambda p: p.add(in_table(p, "grid"), 1),
    "items overlaps that of grid": lambda p: p.add(in_table(p, "items"), -128),
    "its blocks cannot take": lambda p: p.put(in_pool(p, 0), 928),
    "pool + 248: a block's header is overwritten": lambda p: p.add(in_pool(p, 248), 16),
    "the end of a free block": lambda p: p.put(in_pool(p, 244), 0),
    "free list 6 leads to 0": lambda p: p.put(in_pool(p, 144), 0),
    "wrong link back": lambda p: p.put(in_pool(p, 148), 0),
    "pool + 88: a free block is on no list": lambda p: (
        p.add(in_pool(p, 4), -1) and p.add(in_pool(p, 88), 0)
    ),
}


@pytest.mark.parametrize("message", DAMAGE)
def test_damage_is_named_and_placed(closed_image, message):
    expect_finding(closed_image, DAMAGE[message], message)


def test_a_pointer_to_ram_is_found(closed_image):
    damaged = DamagedImage(closed_image)
    damaged.put(damaged.named["chain"].block + 4, 0x7FFF)
    found = check_links(Heap(bytes(damaged.device)))
    assert any("no address of this heap" in each.message for each in found)


def test_a_label_that_an_upgrade_tore_is_read_by_its_seal(closed_image):
    seal = struct.pack("<I", zlib.crc32(closed_image[5:12]))
    torn = closed_image[:4] + b"\xee" + closed_image[5:16]
    assert values_of(torn + seal + closed_image[20:]) == values_of(closed_image)
    with pytest.raises(Unreadable, match="fails its CRC"):
        Heap(torn + closed_image[16:])
    label = closed_image[:7] + b"\4" + closed_image[8:12]
    with pytest.raises(Unreadable, match="features"):
        Heap(label + struct.pack("<I", zlib.crc32(label)) + closed_image[16:])


def test_no_fuzzed_image_crashes_the_tools(wired_image, closed_image, wired_target):
    fuzz([wired_image("host").read_bytes(), closed_image], wired_target, range(200))


@pytest.mark.long
def test_none_of_many_more_crashes_the_tools(wired_image, closed_image, wired_target):
    print(fuzz([wired_image("host").read_bytes(), closed_image], wired_target, range(200, 10000)))
