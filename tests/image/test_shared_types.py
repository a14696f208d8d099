"""The tools' time grows with the length of a schema, however often it nests a shared type."""

import json
import resource

import pytest
from support import VNVGEN, call, run


def vnvgen(*arguments):
    def limit():
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    return call(VNVGEN, *arguments, preexec_fn=limit)


def nested(path, keyword, arms, depth, leaf, rest):
    text = f"structs:\n  s0: {{a: {leaf}}}\n"
    for n in range(depth):
        text += f"  s{n + 1}: {{{keyword}: {{{', '.join(f'{arm}: s{n}' for arm in arms)}}}}}\n"
    path.write_text(text + rest)
    return path


def test_nested_unions_go_through_every_tool(tmp_path):
    rest = "objects: {o: {v: s9, k: %s}}\nroots: {r: o}\narrays: {past: 's9[2000]'}\n"
    old = nested(tmp_path / "old.yaml", "union", "abc", 9, "o_handle", rest % "uint8_t")
    new = nested(tmp_path / "new.yaml", "union", "abc", 9, "o_handle", rest % "int")
    assert "converted  o.k" in vnvgen("diff", old, new).stdout
    assert vnvgen("budget", old, "--dirty-limit", "512").returncode == 0

    values, image, again = (tmp_path / name for name in ("values.json", "one.bin", "two.bin"))
    deep = "r"
    for arm in "abcabcabca":
        deep = {arm: deep}
    values.write_text(json.dumps({"arrays": {"past": [{}, deep]}}))
    assert vnvgen("image", old, values, "-o", image, "--size", "64K").returncode == 0
    assert vnvgen("inspect", image).returncode == 0
    values.write_text(vnvgen("inspect", image, "--json").stdout)
    shown = json.loads(values.read_text())
    handle = next(handle for handle, name in shown["handles"] if name == "r")
    assert shown["arrays"]["past"][1]["b"] == {"$hex": handle.to_bytes(8, "little").hex()}
    assert vnvgen("image", old, values, "-o", again).returncode == 0
    assert again.read_bytes() == image.read_bytes()
    moved = vnvgen("image", old, values, "-o", again, "--size", "1M")
    assert "these bytes may hold a handle" in moved.stderr


def test_a_deep_value_is_checked_once(tmp_path):
    text = "".join(f"  s{n + 1}: {{union: {{a: s{n}, b: uint8_t}}}}\n" for n in range(29))
    schema, values = tmp_path / "app.yaml", tmp_path / "values.json"
    schema.write_text(f"structs:\n  s0: {{a: uint8_t}}\n{text}arrays: {{past: 's29[1]'}}\n")
    for innermost, status in ((7, 0), (8, 1)):
        value = {"a": innermost}
        for _ in range(29):
            value = {"a": value, "b": 7}
        values.write_text(json.dumps({"arrays": {"past": [value]}}))
        done = vnvgen("image", schema, values, "-o", tmp_path / "out.bin", "--size", "16K")
        assert done.returncode == status, done.stderr


@pytest.mark.parametrize(("leaf", "outcome"), [("int8_t", "lost"), ("uint16_t", "converted")])
def test_a_long_diff_refers_to_structs_that_it_has_listed(tmp_path, leaf, outcome):
    rest = "objects:\n" + "".join(f"  o{n:03}: {{v: s14}}\n" for n in range(200))
    old = nested(tmp_path / "old.yaml", "struct", "ab", 14, "uint8_t", rest)
    new = nested(tmp_path / "new.yaml", "struct", "ab", 14, leaf, rest)
    rows = [row.split(maxsplit=2) for row in vnvgen("diff", old, new).stdout.splitlines()]
    assert len(rows) < 25000
    assert rows[-1] == [outcome, "o199.v.*", "as in o000.v"]


def test_a_row_names_only_the_first_of_many_enumerators(tmp_path):
    fields = "".join(f"e m{n};" for n in range(300))
    for name, order in (("old.h", range(1000)), ("new.h", reversed(range(1000)))):
        enum = f"typedef enum {{ {', '.join(f'E{n}' for n in order)} }} e;\n"
        text = f"#include <vnv/annotate.h>\n{enum}struct VNV_OBJECT o {{ {fields} }};\n"
        (tmp_path / name).write_text(text)
    last = run(VNVGEN, "diff", tmp_path / "old.h", tmp_path / "new.h").splitlines()[-1]
    assert last.endswith("E980 becomes 19, and 980 more")
