"""Migration with little room on the device or in the cache, and the images that it refuses."""

import pytest
from migration.device import Status
from migration.model import U8, U16, U32, Array, Handle, Schema, named, struct
from support import VNVGEN, run


def linked(**members):
    return Schema(named(link=struct(next=Handle("link"), **members)), named(head=Handle("link")))


def chain(device, wanted):
    return device.ask("chain", device.type_index("link"), device.root("head"), wanted)[0]


def test_full_device_keeps_the_old_image(device, firmware):
    old, new = (firmware(linked(value=U8, more=Array(U8, length))) for length in (4, 12))
    device.blank(16384)
    device.boot(old)
    device.update("link", device.root("head"), value=5)
    made = chain(device, 10000)
    device.ask("commit")
    assert device.try_boot(new) == Status.FULL
    assert device.ask("collect")[0] == Status.CLOSED

    device.boot(old)
    assert device.count() == made + 1
    assert device.collect() == (made + 2) // 3
    device.ask("commit")
    device.boot(new)
    assert device.get("link", device.root("head"))["value"] == 5


def test_array_is_converted_in_its_own_room_after_a_commit(device, firmware):
    old, new = (
        firmware(Schema(arrays=named(history=Array(type_, length))))
        for type_, length in ((U16, 2500), (U32, 1500))
    )
    device.blank(16384)
    device.boot(old)
    device.put_array("history", list(range(2500)))
    device.ask("persist")
    assert device.try_boot(new, accept_loss=True) == Status.FULL
    device.boot(old)
    device.ask("commit")
    device.boot(new, accept_loss=True)
    assert device.get_array("history") == list(range(1500))
    device.boot(old)
    assert device.get_array("history") == list(range(2500))


# A second persist puts the log on the other side.
@pytest.mark.parametrize("checkpoints", ["commit", "persist", "persist persist"])
@pytest.mark.parametrize(
    ("length", "status", "log_grows"),
    [(600, Status.OK, True), (1200, Status.OK, False), (1900, Status.FULL, False)],
)
def test_raised_dirty_limit_leaves_a_migration_its_room(
    device, firmware, checkpoints, length, status, log_grows
):
    old, new = (
        firmware(Schema(arrays=named(history=Array(type_, count))))
        for type_, count in ((U16, 500), (U32, length))
    )
    device.blank(16384)
    device.boot(old)
    (capacity,) = device.ask("log_capacity")
    device.put_array("history", list(range(500)))
    for checkpoint in checkpoints.split():
        device.ask(checkpoint)
    assert device.try_boot(new, dirty_limit=3000) == status
    if status == Status.OK:
        assert device.get_array("history") == [*range(500), *[0] * (length - 500)]
        assert device.count() == 1
    device.boot(old)
    assert device.get_array("history") == list(range(500))
    assert device.count() == 1
    assert (device.ask("log_capacity")[0] > capacity) == log_grows


@pytest.mark.parametrize(("length", "status"), [(16319, Status.OK), (16320, Status.TOO_BIG)])
def test_object_may_not_outgrow_the_largest_size(device, firmware, length, status):
    old, new = (
        firmware(Schema(named(blob=struct(tag=U32, data=Array(type_, None)))))
        for type_ in (U8, U32)
    )
    device.blank(1 << 18)
    device.boot(old, cache=20000)
    blob = device.new("blob", length, tag=3)
    device.ask("commit")
    assert device.try_boot(new) == status
    assert status == Status.OK or device.ask("traffic")[1] == 0
    device.boot(old, cache=20000)
    assert device.get("blob", blob)["tag"] == 3


def test_segment_may_not_outgrow_the_largest_size(device, firmware):
    old = firmware(Schema(queues=named(outbox=struct(a=U8))))
    new = firmware(Schema(queues=named(outbox=struct(a=U8, b=Array(U8, 600)))))
    device.boot(old)
    device.push("outbox", {"a": 1})
    device.ask("commit")
    assert device.try_boot(new) == Status.TOO_BIG
    assert device.ask("traffic")[1] == 0
    device.boot(old)
    assert device.get_queue("outbox") == [{"a": 1}]


def test_cache_needs_20_bytes_a_level_and_2_a_type(device, firmware):
    def nested(type_, value):
        for _ in range(30):
            type_, value = struct(inner=type_), {"inner": value}
        return firmware(Schema(named(box=type_), named(top=Handle("box")))), value

    (old, value), (new, _) = nested(U8, 9), nested(U16, 9)
    device.boot(old)
    device.put("box", device.root("top"), value)
    device.ask("commit")
    assert device.try_boot(new, cache=616) == Status.TOO_BIG
    assert device.ask("traffic")[1] == 0
    device.boot(new, cache=624)  # 31 * 20 + 2, rounded up to 8
    assert device.get("box", device.root("top")) == value


def test_smallest_cache_will_do_for_a_flat_struct(device, firmware):
    device.boot(firmware(linked(value=U8)), cache=64, dirty_limit=128)
    device.update("link", device.root("head"), value=5)
    device.ask("persist")
    device.boot(firmware(linked(value=U32)), cache=64, dirty_limit=128)
    assert (device.collect(), device.get("link", device.root("head"))["value"]) == (0, 5)


def test_unchanged_objects_are_not_copied(device, firmware):
    old = linked(payload=Array(U8, 1000))
    # It sorts first, so every object gets a new type number.
    new = Schema(named(added=struct(value=U8)) + old.objects, old.roots)
    device.boot(firmware(old))
    assert chain(device, 40) == 40
    device.ask("commit")
    device.boot(firmware(old))
    read, written = device.ask("traffic")
    assert read < 300 and written == 0
    device.boot(firmware(new))
    assert sum(device.ask("traffic")) < 40 * 1000 // 5
    assert device.collect() == 14


DESCRIPTION = 28  # in the stored schema, after one type and one root


@pytest.mark.parametrize(
    ("offset", "byte", "has_right_crc", "status"),
    [
        pytest.param(DESCRIPTION + 30, 0x55, False, Status.DAMAGED, id="wrong CRC"),
        pytest.param(DESCRIPTION + 2, 1, True, Status.SCHEMA, id="other byte order"),
        pytest.param(DESCRIPTION + 9, 0x70, True, Status.DAMAGED, id="children beyond the end"),
        pytest.param(11, 0xFF, True, Status.DAMAGED, id="description beyond the end"),
    ],
)
def test_bad_schema_is_refused_unwritten(device, firmware, offset, byte, has_right_crc, status):
    device.boot(firmware(linked(value=U8)))
    device.ask("edit_schema", offset, byte, int(has_right_crc))
    assert device.try_boot(firmware(linked(value=U16)), accept_loss=True) == status
    assert device.ask("traffic")[1] == 0


def test_damaged_object_is_refused_unwritten(device, firmware):
    def version(type_):
        return firmware(Schema(named(box=struct(tag=U32, value=type_)), named(top=Handle("box"))))

    device.boot(version(U32))
    device.new("box", tag=0x44434241)
    device.ask("commit")
    header = (2 * 8).to_bytes(4, "little")
    image = device.save()
    assert header + b"ABCD" in image
    device.load(image.replace(header + b"ABCD", b"\2\0\0\0ABCD"))
    assert device.try_boot(version(U16), accept_loss=True) == Status.DAMAGED
    assert device.ask("traffic")[1] == 0


def test_hand_written_schema_is_neither_collected_nor_migrated(device, firmware):
    build = firmware(linked(value=U8))
    device.boot(build)
    device.ask("undescribe")
    assert device.ask("collect") == [Status.CONFIG, 0]
    assert device.try_boot(build, accept_loss=True) == Status.SCHEMA
    assert device.ask("traffic")[1] == 0


def test_image_of_a_32_bit_target_opens_on_the_host(device, firmware, tmp_path):
    build = firmware(linked(value=U32))
    values, image = tmp_path / "values.yaml", tmp_path / "arm.img"
    values.write_text("roots: {head: {value: 1, next: {value: 2, next: {value: 3}}}}")
    target = ("--cc", "arm-none-eabi-gcc", "--", "-mcpu=cortex-m4")
    run(VNVGEN, "image", build.header, values, "-o", image, "--size", "16K", *target)
    device.load(image.read_bytes())
    device.boot(build)
    link, found = device.root("head"), []
    while link:
        link, value = device.get("link", link).values()
        found.append(value)
    assert found == [1, 2, 3]


def traffic_per_object(device, firmware, objects):
    """The device bytes that a migration and a collection move."""
    device.blank(12 << 20)
    device.boot(firmware(linked(value=U8)))
    assert chain(device, objects) == objects
    device.ask("commit")
    device.boot(firmware(linked(value=U16, more=Array(U32, 2))))
    migration = sum(device.ask("traffic"))
    assert device.collect() == (objects + 2) // 3
    return migration / objects, sum(device.ask("traffic")) / objects


def test_time_is_linear_up_to_100_000_objects(device, firmware):
    few, many = (traffic_per_object(device, firmware, objects) for objects in (1000, 100_000))
    print(f"device bytes an object, to migrate and to collect: {few} and {many}")
    assert many == pytest.approx(few, rel=0.1)
