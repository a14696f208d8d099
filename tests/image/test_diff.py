"""vnvgen diff, on one pair of schemas in which each field shows a rule."""

import pytest
from image.boards import ZOO, target_options
from support import VNVGEN, call, run

# The old declaration, the new one, and the rows that are not "kept".
FIELDS = [
    ("uint8_t same", "uint8_t same", {}),
    ("", "int fresh", {"fresh": "added"}),
    ("int gone", "", {"gone": "lost"}),
    ("int before", "int after VNV_WAS(before)", {"after": "renamed"}),
    ("uint8_t wider", "int16_t wider", {"wider": "converted"}),
    ("uint8_t now_signed", "int8_t now_signed", {"now_signed": "lost"}),
    ("int8_t now_unsigned", "uint64_t now_unsigned", {"now_unsigned": "lost"}),
    ("unsigned bits : 7", "int8_t bits", {"bits": "converted"}),
    ("unsigned fewer : 7", "unsigned fewer : 6", {"fewer": "lost"}),
    ("float finer", "double finer", {"finer": "converted"}),
    ("double coarser", "float coarser", {"coarser": "lost"}),
    ("int16_t kind", "double kind", {"kind": "lost"}),
    ("char longer[4]", "char longer[5]", {"longer": "converted"}),
    ("int rows[2][3]", "int rows[3][2]", {"rows": "lost"}),
    ("enum { A, B } more", "enum { Z, B, A } more", {"more": "converted"}),
    ("enum { C, D } less", "enum { C } less", {"less": "lost"}),
    ("enum { E, F } tight : 1", "enum { G, E, F } tight : 1", {"tight": "lost"}),
    ("struct { int x, y; } in[2]", "struct { int y; } in[2]", {"in.x": "lost"}),
    ("union { int i; float f; } u", "union { int j VNV_WAS(i); float f; } u", {}),
    ("union { int i; float f; } v", "union { float f; int i; } v", {"v": "lost"}),
    ("union { int p; char q; }", "union { int p; char q; }", {}),
    ("union { int r; char s; }", "union { int r; short s; }", {"r": "lost"}),
    ("first_handle follows", "second_handle follows", {}),
    ("box_handle strays", "second_handle strays", {"strays": "lost"}),
    ("int tail[]", "int tail[9]", {"tail": "lost"}),
]
OLD_REST = """
typedef struct VNV_OBJECT first { int x; } first;
typedef struct VNV_OBJECT unused { int x; } unused;
VNV_ROOT(first, old_name); VNV_ROOT(first, retyped); VNV_ROOT(first, dropped);
VNV_ARRAY(int, grown, 4); VNV_ARRAY(int, shrunk, 4); VNV_ARRAY(int, to_queue, 4);
VNV_QUEUE(int16_t, queue);
"""
NEW_REST = """
typedef struct VNV_OBJECT VNV_WAS(first) second { int x; } second;
VNV_ROOT(second, old_name); VNV_ROOT(box, retyped); VNV_ROOT(box, new_root);
VNV_ARRAY(int, grown, 5); VNV_ARRAY(int, shrunk, 3); VNV_QUEUE(int, to_queue);
VNV_QUEUE(int8_t, queue);
"""
OTHER_ROWS = {
    ("renamed", "second"),
    ("lost", "unused"),
    ("lost", "retyped"),
    ("lost", "dropped"),
    ("added", "new_root"),
    ("converted", "grown"),
    ("lost", "shrunk"),
    ("lost", "to_queue"),
    ("added", "to_queue"),
    ("lost", "queue"),
}


def write_schema(path, declared, fields, rest=""):
    members = "".join(f"    {field};\n" for field in fields if field)
    path.write_text(
        "#include <stdint.h>\n#include <vnv/annotate.h>\n"
        + "".join(f"VNV_DECLARE({name});\n" for name in declared)
        + f"typedef struct VNV_OBJECT box {{\n{members}}} box;\n{rest}"
    )
    return path


def test_each_rule_gives_its_outcome_from_schemas_and_from_images(tmp_path):
    old = write_schema(tmp_path / "old.h", ("box", "first"), [f[0] for f in FIELDS], OLD_REST)
    new = write_schema(tmp_path / "new.h", ("box", "second"), [f[1] for f in FIELDS], NEW_REST)
    done = call(VNVGEN, "diff", old, new)
    rows = {tuple(line.split()[:2]) for line in done.stdout.splitlines()}
    expected = {
        (outcome, f"box.{name}") for _, _, outcomes in FIELDS for name, outcome in outcomes.items()
    }
    assert {row for row in rows if row[0] != "kept"} == expected | OTHER_ROWS, done.stderr
    assert ("kept", "box.same") in rows
    assert done.returncode == 1
    assert "box.now_signed" in done.stderr

    for schema in (old, new):
        run(VNVGEN, "image", schema, "-o", schema.with_suffix(".bin"), "--size", "16K")
    for pair in ((tmp_path / "old.bin", new), (old, tmp_path / "new.bin")):
        again = call(VNVGEN, "diff", *pair)
        assert (again.returncode, again.stdout) == (1, done.stdout)


def test_an_image_from_firmware_equals_its_schema(zoo_image):
    assert "the schemas are the same" in run(VNVGEN, "diff", zoo_image, ZOO)


def test_the_verdict_is_for_the_target(tmp_path):
    old = write_schema(tmp_path / "old.h", (), ["long count"])
    new = write_schema(tmp_path / "new.h", (), ["int32_t count"])
    assert call(VNVGEN, "diff", old, new).returncode == 1
    run(VNVGEN, "diff", old, new, *target_options("cortex-m4"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (target_options("cortex-m4"), "warning: these are laid out for different targets"),
        (target_options("avr"), "has handles of 16 bits, so the runtime would refuse"),
        ((*target_options("cortex-m4"), "-mbig-endian"), "big-endian values, so the runtime"),
    ],
)
def test_the_wrong_compiler_is_noticed(zoo_image, options, message):
    assert message in call(VNVGEN, "diff", zoo_image, ZOO, *options).stderr
