"""A value that cannot be stored as given is refused, with its place."""

import pytest
from image.boards import ZOO
from support import VNVGEN, call
from vnvgen.diagnostics import UserError, render
from vnvgen.image.plan import BadValues, Plan
from vnvgen.image.values import explain, read_values


def refusal(target, path, text, size=16384):
    path.write_text(text, encoding="utf-8")
    with pytest.raises(UserError) as raised:
        try:
            Plan(target, read_values(path), size)
        except BadValues as bad:
            raise explain(bad.errors, path) from None
    return "\n".join(map(render, raised.value.diagnostics))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ("nmae: x", "did you mean 'name'?"),
        ("name: twelve bytes", "12 bytes of text and a terminator do not fit in 12"),
        ("name: éééééé", "12 bytes of text"),
        ("name: {a: 1}", "expected text, not a mapping"),
        ("name: {$hex: 1}", "two hexadecimal digits"),
        ("name: {$hex: [1]}", "two hexadecimal digits"),
        ("serial: {$hex: ff}", "this has 1 bytes, and its field has 8"),
        ("serial: -1", "holds 0 to 18446744073709551615"),
        ("serial: 1e9999", "does not fit"),
        ("serial: 1.5", "expected a whole number"),
        ("serial: '12'", "expected a whole number"),
        ("serial: 010", "could be octal or decimal"),
        ("serial: ~", "not null"),
        ("mode: 8", "holds 0 to 7"),
        ("mode: {$hex: ff}", "a bit-field takes a number"),
        ("trim: -1025", "holds -1024 to 1023"),
        ("enabled: yes", "expected true or false"),
        ("letter: é", "one ASCII character"),
        ("state: DONNE", "did you mean 'DONE'?"),
        ("gains: [1e39]", "does not fit in 32 bits"),
        ("ratio: 1e400", "does not fit in 64 bits"),
        ("ratio: [1]", "expected a number"),
        ("mac: [1, 2, 3, 4, 5, 6, 7]", "7 elements do not fit in 6"),
        ("grid: [[1], [2, x]]", "roots.unit.grid[1][1]: expected a whole number"),
        ("last: 3", "expected a mapping of fields"),
        ("mixed: {word: 1, real: 1}", "disagrees with another member"),
        ("spare: {}, count: 1", "disagrees with another member"),
        ("head: nobody", "no object is named 'nobody'"),
        ("head: unit", "has the type settings, not node"),
        ("head: [1]", "expected a name, a node or null"),
        ("head: {next: {ttl: 256}}", "roots.unit.head.next.ttl: '256' does not fit"),
        ("memo: {text: " + "x" * 65279 + "}", "larger than 65280 bytes"),
        ("mode: 1, mode: 2", "repeated key 'mode'"),
    ],
    ids=lambda text: text[:24],
)
def test_a_bad_value_is_refused_at_its_line(zoo_target, tmp_path, fields, message):
    shown = refusal(zoo_target, tmp_path / "v.yaml", "roots:\n  unit: {" + fields + "}\n")
    assert message in shown
    assert "v.yaml:2:" in shown


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[]", "expected a mapping, not a list"),
        ('{"root": {}}', "did you mean 'roots'?"),
        ('{"history": []}', "put it under 'arrays'"),
        ('{"zzz": []}', "sections: roots, arrays, variables, arenas, queues, objects"),
        ('{"roots": {"history": []}}', "there is no such root"),
        ('{"queues": {"outbox": {}}}', "expected a list"),
        ('{"objects": {"nod": {}}}', "did you mean 'node'?"),
        ('{"objects": {"node": {"unit": {}}}}', "another object or a root has this name"),
        ('{"roots": {},\n "roots": {}}', "repeated key 'roots'"),
        ('{"roots":\n {"unit": {"mode": true}}}', "v.json:2:12: error: roots.unit.mode: expected"),
        ('{"roots": {"unit": {"name": "\\ud800"}}}', "no UTF-8 form"),
        ('{"roots": {"unit": {"ratio": 1e400}}}', "does not fit"),
        ('{"roots": {"unit": {"\\u001b[J": 1}}}', "roots.unit.<U+001B>[J"),
        ('{"roots": {\n,}}', "v.json:2:1: error: this is not JSON"),
        ("[1e" + "9" * 30 + "]", "exponent is too large"),
        ("[" * 200_000, "nested too deeply"),
        ('{"image": {"size": 16384, "handle_bits": 32}, "handles": [[2, "unit"]]}', "remove this"),
        ('{"image": {"size": 16384, "handle_bits": 32}, "handles": 7}', "remove this"),
        (
            '{"image": {"size": 16384, "handle_bits": 32}, "handles": [[1, "a"]],'
            ' "objects": {"node": {"a": {"next": {"$dangling": 1}}}}}',
            "objects.node.a.next: in the new image this is a live object's handle",
        ),
    ],
    ids=lambda text: text[:24],
)
def test_a_malformed_file_is_refused_with_the_reason(zoo_target, tmp_path, text, message):
    assert message in refusal(zoo_target, tmp_path / "v.json", text)


def test_more_objects_than_handles_are_refused(zoo_target, tmp_path):
    text = "queues: {pending: [" + "{}, " * 4100 + "]}"
    assert "holds 4095 objects" in refusal(zoo_target, tmp_path / "v.yaml", text)


def test_each_object_reports_its_fault_and_nothing_is_written(tmp_path):
    values = tmp_path / "v.yaml"
    values.write_text("objects:\n  node:\n    a: {ttl: 300}\n    b: {next: c}\n")
    done = call(VNVGEN, "image", ZOO, values, "-o", tmp_path / "made.bin", "--size", "16K")
    assert done.returncode == 1
    assert "v.yaml:3:9: error: objects.node.a.ttl" in done.stderr
    assert "v.yaml:4:9: error: objects.node.b.next" in done.stderr
    assert not (tmp_path / "made.bin").exists()
