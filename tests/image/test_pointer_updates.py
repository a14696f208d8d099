"""vnvgen diff on updates of wired.h, against what the runtime does with an image of it."""

from typing import NamedTuple

import pytest
from image.boards import HERE, WIRED, ZOO
from image.test_pointers import built, values_of
from support import RUNTIME, UBSAN, VNVGEN, build, call, run
from vnvgen.image.target import lay_out

OK, TOO_BIG, LOSS = 0, 8, 22  # of vnv_status


class Update(NamedTuple):
    edits: dict[str, str]
    rows: set[str]  # the outcome and the path of each that is not kept
    diagnostic: str  # a part of one
    opening: tuple[int, str] = (OK, "")


UPDATES = {
    "what stays in place": Update(
        {
            "pool, 1000": "pool, 1100",
            "primes, 40": "primes, 50",
            "VNV_VARIABLE(uint32_t, boots) VNV_DEFAULT(1)": "VNV_ARRAY(uint32_t, boots, 3)",
            "first_key);": "best) VNV_WAS(first_key); VNV_ARENA(second, 256);",
        },
        {"converted pool", "converted primes", "converted boots", "renamed best", "added second"},
        "",
    ),
    "a member that an arena points to moves": Update(
        {"uint8_t bytes[200];": "uint8_t bytes[204];"},
        {"converted slab.bytes"},
        "warning: values in slab move, and pointers to them in setup.either, pool are not",
        (LOSS, "setup.either"),
    ),
    "members that only fields point to move": Update(
        {"char name[6];": "char name[16];"},
        {"converted items.name"},
        "warning: values in items move",
    ),
    "an arena shrinks": Update(
        {"pool, 1000": "pool, 999"}, {"lost pool"}, "error: values would be lost", (LOSS, "pool")
    ),
    "an arena becomes an array": Update(
        {"VNV_ARENA(pool, 1000)": "VNV_ARRAY(uint8_t, pool, 1000)"},
        {"lost pool"},
        "stored pointers to them would become NULL",
        (LOSS, "pool"),
    ),
    "an array becomes a variable": Update(
        {"VNV_ARRAY(void *, anything, 12)": "VNV_VARIABLE(void *, anything)"},
        {"lost anything"},
        "error: values would be lost in anything",
        (LOSS, "anything"),
    ),
    "a pointer gets another type": Update(
        {"int32_t *chosen": "int16_t *chosen"},
        set(),
        "warning: memo.chosen may point to memo.rank, slab.last, items.key, primes, and would",
        (LOSS, "memo.chosen"),
    ),
    "a member that a pointer leads to becomes a bit-field": Update(
        {"int32_t key VNV": "signed key : 32 VNV"},
        {"converted items.key"},
        " may point to items.key, and a bit-field has no address",
        (LOSS, "first_key"),
    ),
    "a root becomes a variable": Update(
        {"VNV_ROOT(slab, unit)": "VNV_VARIABLE(slab, unit)", "slab_handle spare;": ""},
        {"converted unit", "lost setup.spare"},
        "values would be lost in setup.spare",
        (LOSS, "setup.spare"),
    ),
    "a root that handles could lead to becomes a variable": Update(
        {"VNV_ROOT(slab, unit)": "VNV_VARIABLE(slab, unit)"},
        {"added unit", "lost unit"},
        "values would be lost in unit",
        (LOSS, "unit"),
    ),
}
QUICK = ("what stays in place", "a member that an arena points to moves")


def updated(folder, edits, schema=WIRED):
    text = schema.read_text()
    for old, new in edits.items():
        assert text.count(old) == 1
        text = text.replace(old, new)
    (folder / "wired.h").write_text(text)
    return folder / "wired.h"


def opening(folder, image, *flags):
    """The status and the lost field with which the firmware of folder/wired.h opens an image."""
    run(VNVGEN, "generate", folder / "wired.h", "-o", folder)
    sources = (HERE / "wired_update.c", folder / "wired_vnv.c", RUNTIME / "drivers/ram.c")
    program = build(folder / "update", *sources, f"-I{folder}", flags=(*UBSAN, *flags))
    status, _, field = run(program, image).strip().partition(" ")
    return int(status), field


def changed_rows(printed):
    rows = (line.split()[:2] for line in printed.splitlines())
    return {" ".join(row) for row in rows if row[0] != "kept"}


@pytest.mark.parametrize(
    "name", [n if n in QUICK else pytest.param(n, marks=pytest.mark.long) for n in UPDATES]
)
def test_diff_foretells_what_opening_does(wired_image, tmp_path, name):
    update = UPDATES[name]
    done = call(VNVGEN, "diff", wired_image("host"), updated(tmp_path, update.edits))
    assert changed_rows(done.stdout) == update.rows
    assert update.diagnostic in done.stderr if update.diagnostic else not done.stderr
    assert done.returncode == any(row.startswith("lost") for row in update.rows)
    assert opening(tmp_path, wired_image("host")) == update.opening


@pytest.mark.long
def test_ranges_grow_only_within_their_room(tmp_path):
    window = ("-DVNV_FAR_WINDOW=0x7000000", "-DVNV_FAR_WINDOW_BITS=24")
    (tmp_path / "old.h").write_text(
        "#include <vnv/annotate.h>\nVNV_ARRAY(char, aaa, 100); VNV_ARENA(pool, 256);\n"
    )
    target = lay_out(tmp_path / "old.h", window, "gcc")
    image = tmp_path / "old.bin"
    image.write_bytes(built(target, None, far_part=4))
    most = {
        n: int(room, 16) - 128
        for n, (_, room) in values_of(image.read_bytes())["ranges"]["roots"].items()
    }

    def diff(edits, *flags):
        return call(
            VNVGEN, "diff", image, updated(tmp_path, edits, tmp_path / "old.h"), "--", *flags
        )

    assert not diff({"100": str(most["aaa"]), "256": str(most["pool"])}, *window).stderr
    assert "values in aaa move" in diff({"100": str(most["aaa"] + 1)}, *window).stderr
    assert "too few addresses left for aaa" in diff({"100": "500000"}, *window).stderr
    assert "no part of the window" in diff({}).stderr
    done = diff({"256": str(most["pool"] + 1)}, *window)
    assert done.returncode == 1
    assert f"pool can grow to {most['pool']} bytes at most" in done.stderr
    assert opening(tmp_path, image, *window) == (TOO_BIG, "")


@pytest.mark.long
def test_a_root_becomes_a_variable_of_format_2(tmp_path):
    (tmp_path / "old.h").write_text(
        "#include <vnv/annotate.h>\nstruct VNV_OBJECT box { short n; };\nVNV_ROOT(box, only);\n"
    )
    target = lay_out(tmp_path / "old.h", (), "gcc")
    edits = {"VNV_OBJECT box { short": "box { int", "VNV_ROOT(box": "VNV_VARIABLE(struct box"}
    done = call(VNVGEN, "diff", tmp_path / "old.h", updated(tmp_path, edits, tmp_path / "old.h"))
    assert (done.returncode, changed_rows(done.stdout)) == (
        0,
        {"converted only", "converted only.n"},
    )
    assert "box is no object type any more" in done.stderr
    for values, outcome in ((None, (OK, "")), ({"objects": {"box": {"other": {}}}}, (LOSS, "box"))):
        (tmp_path / "old.bin").write_bytes(built(target, values))
        assert opening(tmp_path, tmp_path / "old.bin") == outcome


def test_the_step_to_format_2_is_pointed_out(zoo_image, tmp_path):
    new = updated(tmp_path, {"VNV_ROOT(": "VNV_VARIABLE(int, boots);\nVNV_ROOT("}, ZOO)
    done = call(VNVGEN, "diff", zoo_image, new)
    assert (done.returncode, changed_rows(done.stdout)) == (0, {"added boots"})
    assert "warning: this update takes the heap from format 1 to format 2" in done.stderr
