"""vnvgen image: what it writes, the firmware opens as it is."""

import json

import pytest
from image.boards import HERE, ZOO, target_options
from support import VNVGEN, call, run

VALUES = HERE / "zoo_values.yaml"
CONTENTS = ("roots", "arrays", "queues", "objects")


def make(folder, values, *options, schema=ZOO):
    run(VNVGEN, "image", schema, values, "-o", folder / "made.bin", *options)
    return folder / "made.bin"


def inspect(image):
    return json.loads(run(VNVGEN, "inspect", image, "--json"))


def saved(folder, document):
    (folder / "values.json").write_text(json.dumps(document))
    return folder / "values.json"


@pytest.mark.parametrize("cpu", ["host", "rv32imc", "avr"])
def test_firmware_opens_it_with_no_migration_and_no_write(boards, tmp_path, cpu):
    image = make(tmp_path, VALUES, "--size", "12K", "--dirty-limit", 400, *target_options(cpu))
    assert image.stat().st_size == 12 * 1024
    boards.check(cpu, image)


def test_the_log_is_sized_by_the_dirty_limit_and_the_context_size(boards, tmp_path):
    limits = ("--size", "16K", "--dirty-limit", 900)
    defines = ("-DDIRTY_LIMIT=900", "-DCONTEXT_SIZE=1000")
    boards.check("host", make(tmp_path, VALUES, *limits, "--context-size", 1000), *defines)
    with pytest.raises(AssertionError, match=r"zoo_check\.c:\d"):
        boards.check("host", make(tmp_path, VALUES, *limits), *defines)


def test_inspects_json_goes_back_in_unchanged(boards, zoo_image, tmp_path):
    values = tmp_path / "dumped.json"
    values.write_text(run(VNVGEN, "inspect", zoo_image, "--json"))
    image = make(tmp_path, values)
    before, after = json.loads(values.read_text()), inspect(image)
    for section in ("image", *CONTENTS, "handles", "findings"):
        assert json.dumps(after[section]) == json.dumps(before[section])
    boards.check("host", image)


def test_a_full_device_goes_back_in(boards, tmp_path):
    boards.run("host", HERE / "full_image.c", arguments=[tmp_path / "full.bin"])
    before = inspect(tmp_path / "full.bin")
    assert before["space"]["free"] < 24
    after = inspect(make(tmp_path, saved(tmp_path, before)))
    assert [after[section] for section in CONTENTS] == [before[section] for section in CONTENTS]


def test_the_same_json_is_read_as_yaml_and_gives_the_same_bytes(zoo_image, tmp_path):
    text = run(VNVGEN, "inspect", zoo_image, "--json")
    images = set()
    for name in ("values.json", "values.yaml"):
        (tmp_path / name).write_text(text)
        images.add(make(tmp_path, tmp_path / name).read_bytes())
    assert len(images) == 1


def test_other_handles_are_never_guessed_into_a_union(boards, zoo_image, tmp_path):
    document = inspect(zoo_image)
    options = ("-o", tmp_path / "made.bin", *target_options("avr"))
    done = call(VNVGEN, "image", ZOO, saved(tmp_path, document), *options)
    assert "roots.unit.spare: this disagrees with another member of its union" in done.stderr
    del document["roots"]["unit"]["count"]
    boards.check("avr", make(tmp_path, saved(tmp_path, document), *target_options("avr")))


def test_edited_json_keeps_the_other_handles_and_a_stale_one_stays_stale(zoo_image, tmp_path):
    document = inspect(zoo_image)
    document["objects"]["node"] |= {f"extra{i}": {"key": 100 + i} for i in range(20)}
    after = inspect(make(tmp_path, saved(tmp_path, document)))
    assert after["roots"] == document["roots"]
    assert len(after["objects"]["node"]) == 24
    assert all(entry in after["handles"] for entry in document["handles"] if entry[1])


@pytest.mark.parametrize(
    ("target", "stored"),
    [
        (["arm-none-eabi-gcc", "-mcpu=cortex-m4", "-flto"], "01 00 02 01 1d 02 00 00 06 05 04 03"),
        (["arm-none-eabi-gcc", "-mbig-endian"], "01 00 01 02 a2 18 00 00 03 04 05 06"),
        (["arm-none-eabi-gcc", "-fno-short-enums"], "01 00 00 00 02 01 1d 02 06 05 04 03"),
        (["clang", "--target=arm64-apple-macos", "-ffreestanding"], "01 00 00 00 02 01 1d 02 06"),
        (["gcc", "-fpack-struct", "-fshort-enums", "-g3"], "01 02 01 1d 02 06 05 04 03"),
    ],
)
def test_layout_is_the_target_compilers(tmp_path, target, stored):
    (tmp_path / "app.h").write_text(
        "#include <stdint.h>\n#include <vnv/annotate.h>\n"
        "typedef struct VNV_OBJECT box { enum { OFF, ON } power; uint16_t half;"
        " unsigned low : 3; unsigned high : 10; uint32_t word VNV_DEFAULT(0x03040506); } box;\n"
        "VNV_ROOT(box, only);\n"
    )
    given = {"power": "ON", "half": 0x0102, "low": 5, "high": 0x43}
    options = ("--size", 2048, "--cc", target[0], "--", *target[1:])
    image = make(
        tmp_path, saved(tmp_path, {"roots": {"only": given}}), *options, schema=tmp_path / "app.h"
    )
    assert bytes.fromhex(stored) in image.read_bytes()
    assert inspect(image)["roots"]["only"] == given | {"word": 0x03040506}


def test_an_alias_means_the_object_of_its_anchor(tmp_path):
    (tmp_path / "values.yaml").write_text(
        "objects: {node: {named: &named {key: 1}}}\n"
        "queues: {pending: [&inline {key: 2}, *inline, {key: 2}, *named, named]}\n"
    )
    a, b, c, d, e = inspect(make(tmp_path, tmp_path / "values.yaml", "--size", "12K"))["queues"][
        "pending"
    ]
    assert a == b != c != d == e


def test_a_handle_among_the_bytes_of_a_union_keeps_its_object_reachable(tmp_path):
    options = ("--size", "12K", *target_options("cortex-m4"))
    image = make(tmp_path, saved(tmp_path, {"objects": {"note": {"hidden": {}}}}), *options)
    assert "no root reaches note#" in call(VNVGEN, "inspect", image, "--check").stderr
    document = inspect(image)
    document["roots"]["unit"]["mixed"] = {"word": document["handles"][-1][0]}
    run(VNVGEN, "inspect", make(tmp_path, saved(tmp_path, document), *options), "--check")


def test_without_values_everything_has_its_defaults(tmp_path):
    run(VNVGEN, "image", ZOO, "-o", tmp_path / "new/made.bin", "--size", "0x3000")
    unit = inspect(tmp_path / "new/made.bin")["roots"]["unit"]
    assert (unit["name"], unit["mode"], unit["last"]["value"]) == ("unit", 5, -1)
    run(VNVGEN, "inspect", tmp_path / "new/made.bin", "--check")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ((), "give it with --size"),
        (("--size", "100"), "from 1024 bytes"),
        (("--size", "big"), "such as 8192 or 256K"),
        (("--size", "4K"), "the values do not fit"),
        (("--size", "8K", "--dirty-limit", "8K"), "do not fit a device of 8192 bytes"),
        (("--size", "8K", "--dirty-limit", "50"), "at least 128"),
        (("--size", "8K", "--cc", "no-such-compiler"), "no-such-compiler"),
        (("--size", "8K", "--", "-mno-such-flag"), "no-such-flag"),
    ],
)
def test_a_refusal_says_why_and_leaves_the_old_file(tmp_path, options, message):
    (tmp_path / "old.bin").write_text("old")
    done = call(VNVGEN, "image", ZOO, VALUES, "-o", tmp_path / "old.bin", *options)
    assert done.returncode != 0
    assert message in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_image_does_not_replace_its_input(tmp_path):
    values = saved(tmp_path, {})
    assert "would replace" in call(VNVGEN, "image", ZOO, values, "-o", values).stderr
    assert values.read_text() == "{}"
