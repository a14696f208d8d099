"""Damaged images: the reader says what is wrong and where, and nothing makes it fail otherwise."""

import json
import random
import struct
import zlib
from collections import Counter

import pytest
from support import VNVGEN, call
from vnvgen.image import document, terminal
from vnvgen.image.compare import Comparison, compare
from vnvgen.image.findings import Unreadable
from vnvgen.image.heap import Heap
from vnvgen.image.links import check_links
from vnvgen.image.plan import BadValues, Plan
from vnvgen.image.relocation import check_addresses
from vnvgen.image.writer import Limits, write_image


class DamagedImage:
    """An image to damage. `heap` is how it was before."""

    def __init__(self, device):
        self.heap = Heap(device)
        self.store = self.heap.store
        self.device = bytearray(device)
        self.named = {each.name: each for each in self.heap.objects.values()}
        self.node = next(
            each for each in self.named.values() if not each.is_root and not each.type.element_size
        )
        self.log = self.store.side * self.store.half_size + (self.store.log_block + 31) // 32 * 32

    def put(self, address, word):
        """Returns the offset in the file."""
        for index, byte in enumerate(struct.pack("<I", word % 2**32)):
            self.device[self.store.offset(address + index)] = byte
        return self.store.offset(address)

    def add(self, address, step):
        return self.put(address, self.store.word(address) + step)

    def put_in_record(self, position, word):
        struct.pack_into("<I", self.device, self.store.record_offset + position, word)
        self.repair_checksums()
        return self.store.record_offset

    def entry(self, name=None):
        return self.store.entry_address((self.named[name] if name else self.node).number)

    def segment(self):
        return self.heap.queues[self.named["outbox"]].segments[0].block

    def repair_checksums(self):
        device, store, record = self.device, self.store, self.store.record_offset
        start = store.schema_block + 4
        body = range(start, start + len(self.heap.catalogue.body))
        self.put(store.schema_block, zlib.crc32(bytes(device[store.offset(a)] for a in body)))
        (log_size,) = struct.unpack_from("<I", device, record + 29)
        struct.pack_into("<I", device, record + 33, zlib.crc32(device[self.log :][:log_size]))
        struct.pack_into("<I", device, record + 37, zlib.crc32(device[record : record + 37]))
        struct.pack_into("<I", device, 12, zlib.crc32(device[:12]))


@pytest.fixture(scope="module")
def closed_image(zoo_image, zoo_target):
    """With no log, which would overwrite some of the damage."""
    values = document.contents(Heap(zoo_image.read_bytes()))
    values["image"] = {"size": 16384, "handle_bits": 32}
    return write_image(zoo_target, Plan(zoo_target, values, 16384), Limits(16384, 400, 0))


def findings(device):
    try:
        return Heap(bytes(device)).findings
    except Unreadable as error:
        return [error.finding]


DAMAGE = {
    "do not fit the device": lambda p: p.put_in_record(13, 2**20),
    "its block has room for": lambda p: p.put_in_record(29, 5000),
    "unused entries leads to 1": lambda p: p.put_in_record(21, 1),
    "the log is at 0x5": lambda p: p.put(p.store.start, 5),
    "does not match its fingerprint": lambda p: p.add(p.store.schema_block, 1),
    "free list 3 leads to": lambda p: p.put(p.store.start + 8 + 4 * 3, p.node.block),
    "a block cannot span": lambda p: p.put(p.node.block - 4, 2**30),
    "the footer of a block": lambda p: p.add(p.node.block + p.node.size, 1),
    "is marked free": lambda p: p.put(p.node.block - 4, 2 * (p.node.size + 8) + 1),
    "which its type does not allow": lambda p: p.add(p.node.block - 4, -2),
    "where no block can be": lambda p: p.put(p.entry(), 8),
    "overlaps another": lambda p: p.put(p.entry(), p.named["history"].block + 4),
    "shares its block with the log": lambda p: p.put(p.entry(), p.store.log_block),
    "a used block has no owner": lambda p: p.put(p.entry(), 1) and p.store.offset(p.node.block - 4),
    "which the schema lacks": lambda p: p.add(p.entry() + 4, 100),
    "marked as a root": lambda p: p.add(p.entry() + 4, 0x800),
    "cannot hold its 500 elements": lambda p: p.put(p.named["outbox"].block + 8, 500),
    "the wrong segment as its back": lambda p: p.add(p.named["outbox"].block + 4, 1),
    "leads to no segment": lambda p: p.put(p.segment() + 4, p.node.handle),
    "has a wrong link back": lambda p: p.put(p.segment(), 0),
}


def expect_finding(image, damage, message):
    damaged = DamagedImage(image)
    offset = damage(damaged)
    found = findings(damaged.device)
    assert [finding.offset for finding in found if message in finding.message] == [offset], found


@pytest.mark.parametrize("message", DAMAGE)
def test_damage_is_named_and_placed(closed_image, message):
    expect_finding(closed_image, DAMAGE[message], message)


def test_a_broken_free_list_is_found(zoo_image):
    damaged = DamagedImage(zoo_image.read_bytes())
    block = damaged.store.record.limbo
    extent = damaged.heap.blocks.used[block]
    for tag in (block - 4, block + extent - 8):
        damaged.put(tag, 2 * extent + 1)
    damaged.put_in_record(25, 0)
    assert [str(finding) for finding in findings(damaged.device)] == [
        f"at {damaged.store.offset(block):#x}: a free block is on no list"
    ]
    damaged.put(damaged.store.start + 8 + 4 * 5, block)
    damaged.put(block, 0)
    wrong_list, wrong_link = findings(damaged.device)
    assert "on free list 5" in wrong_list.message
    assert "wrong link back" in wrong_link.message


def test_every_flipped_bit_under_a_checksum_is_found(zoo_image):
    damaged = DamagedImage(zoo_image.read_bytes())
    record, log_size = damaged.store.record_offset, damaged.store.record.log_size
    for offset in (
        *range(16),
        *range(record, record + 41),
        *range(damaged.log, damaged.log + log_size),
    ):
        for bit in range(8):
            damaged.device[offset] ^= 1 << bit
            with pytest.raises(Unreadable):
                Heap(bytes(damaged.device))
            damaged.device[offset] ^= 1 << bit


def later_format(image):
    label = image[:4] + b"\3" + image[5:12]
    return label + struct.pack("<I", zlib.crc32(label)) + image[16:]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda image: b"", "the file ends"),
        (lambda image: image[:9000], "at 0x2328: the file ends, but the label says"),
        (lambda image: b"\xff" * 4096, "this device is blank"),
        (lambda image: b"V" + image[1:], "the label is damaged"),
        (lambda image: bytes(100) + image[100:], "the label is damaged or missing"),
        (lambda image: image[1:], "not a vnv image"),
        (lambda image: b"a short text", "not a vnv image"),
        (later_format, "the image has format 3"),
    ],
)
def test_what_is_no_image_gets_its_own_message(closed_image, tmp_path, change, message):
    (tmp_path / "dump").write_bytes(change(closed_image))
    done = call(VNVGEN, "inspect", tmp_path / "dump", "--json")
    assert done.returncode == 1
    assert message in done.stderr
    assert json.loads(done.stdout)["findings"][0]["kind"] == "damage"


def test_the_rest_of_a_damaged_image_is_still_shown(closed_image, tmp_path):
    damaged = DamagedImage(closed_image)
    damaged.put(damaged.node.block - 4, 2**30)
    (tmp_path / "dump").write_bytes(damaged.device)
    done = call(VNVGEN, "inspect", tmp_path / "dump")
    assert done.returncode == 1
    assert '"résumé"' in done.stdout
    assert f"the block of {damaged.node.name} claims" in done.stderr


def mutate(damaged, rng):
    store, device = damaged.store, damaged.device
    schema = store.schema_block
    for _ in range(rng.choice((1, 1, 2, 6))):
        addresses = rng.choice(
            (
                range(store.start, store.first_block),
                range(schema, schema + len(damaged.heap.catalogue.body)),
                range(schema, schema + 400),
                range(damaged.named["unit"].block, damaged.named["unit"].block + 150),
                range(schema, store.record.top),
                range(store.table_start, store.half_size - 3),
            )
        )
        address = rng.choice(addresses)
        choice = rng.random()
        if choice < 0.15:
            start, size = rng.choice(
                ((4, 8), (store.record_offset, 33), (80, 32), (damaged.log, 60))
            )
            device[start + rng.randrange(size)] ^= 1 << rng.randrange(8)
        elif choice < 0.6:
            device[store.offset(address)] = rng.choice(
                (0, 1, 0x1B, 0x9B, 0xFF, rng.randrange(256), rng.randrange(14))
            )
        else:
            other = store.word(rng.choice(addresses) & ~3)
            damaged.put(address & ~3, rng.choice((0, 1, -1, 2**31, other, other + 4)))
    damaged.repair_checksums()


def exercise(device, target):
    """Does all that the three commands do with an image, and says how far that went."""
    try:
        heap = Heap(device)
    except Unreadable as error:
        assert str(error).isprintable()
        return "unreadable"
    found = heap.findings + check_links(heap)
    shown = document.summary(heap) | document.contents(heap)
    lines = [*terminal.summary_lines(shown), *terminal.content_lines(shown, heap.catalogue)]
    assert all(line.isprintable() for line in [*lines, *map(str, found)])
    text = document.to_json(shown | document.findings_section(found))
    assert text.isascii() and text.replace("\n", "").isprintable()
    values = json.loads(text, parse_constant=pytest.fail)
    if heap.catalogue.is_described:
        comparison = Comparison(heap.catalogue, target.catalogue)
        if heap.range_table:
            list(check_addresses(comparison, heap.range_table))
        compare(target.catalogue, heap.catalogue)
    if heap.findings or heap.catalogue.body != target.catalogue.body:
        try:
            Plan(target, values, len(device))
        except BadValues:
            return "refused as values"
        return "damaged"
    plan = Plan(target, values, len(device))
    again = Heap(write_image(target, plan, Limits(len(device), 400, 0)))
    rebuilt = document.contents(again)
    for section in rebuilt.keys() - {"handles"}:
        assert repr(rebuilt[section]) == repr(shown[section])
    return "rebuilt"


def fuzz(images, target, seeds):
    originals = [DamagedImage(image) for image in images]
    outcomes = Counter()
    for seed in seeds:
        damaged = originals[seed % len(originals)]
        damaged.device = bytearray(damaged.store.device)
        mutate(damaged, random.Random(seed))
        try:
            outcomes[exercise(bytes(damaged.device), target)] += 1
        except Exception as error:
            raise AssertionError(f"replay with seeds=[{seed}]") from error
    assert len(outcomes) == 4, outcomes
    return outcomes


def test_no_fuzzed_image_crashes_the_tools(zoo_image, closed_image, zoo_target):
    fuzz([zoo_image.read_bytes(), closed_image], zoo_target, range(400))


@pytest.mark.long
def test_none_of_many_more_fuzzed_images_crashes_the_tools(zoo_image, closed_image, zoo_target):
    print(fuzz([zoo_image.read_bytes(), closed_image], zoo_target, range(400, 21000)))
