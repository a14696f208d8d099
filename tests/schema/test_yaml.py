"""YAML as people write it, and each way to get it wrong."""

import json
from pathlib import Path

import jsonschema
import pytest
import yaml
from support import ROOT, RUNTIME, WARNINGS, run
from vnvgen.schema.load import load_schema

PLAIN = """\
# Température
enums:
  power: [ON, NO, on, y]
objects:
  probe:
    level: {type: power, default: NO, doc: Température in °C}
    off: {type: int16_t, default: -0x10}
    null: {type: uint16_t, default: 1e3}
"""
SAVED = {
    "bom": PLAIN.encode("utf-8-sig"),
    "crlf": PLAIN.replace("\n", "\r\n").encode(),
    "utf-16": PLAIN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": ("\ufeff" + PLAIN).encode("utf-16-be"),
    "windows-1252": PLAIN.encode("cp1252"),
    "markers": f"%YAML 1.2\n---\n{PLAIN}...\n".encode(),
    "empty-last-document": f"---\n{PLAIN}---\n".encode(),
    "no-last-newline": PLAIN.rstrip().encode(),
    "tabs-on-empty-lines": PLAIN.replace("objects:", "\t\n\t# note\nobjects:").encode(),
    "empty-section": f"{PLAIN}queues:\ninclude:\n".encode(),
}


def compile_source(source):
    run("gcc", "-std=c99", *WARNINGS, f"-I{RUNTIME}/include", "-c", source, "-o", "tables.o")


@pytest.mark.parametrize("form", SAVED)
def test_every_encoding_and_layout_of_a_file_reads_the_same(write, form):
    schema = load_schema(write("app.yml", SAVED[form]))
    power, probe = schema.definitions
    assert [each.name for each in power.enumerators] == ["ON", "NO", "on", "y"]
    assert {f.name: f.default for f in probe.fields} == {
        "level": "NO",
        "off": "-16",
        "null": "1000",
    }
    assert probe.fields[0].doc == "Température in °C"


def test_anchors_and_merges_share_members(write):
    text = """\
x-shared: &stamped
  at: &time {type: uint32_t, default: 7}
  by: uint8_t
objects:
  event:
    <<: *stamped
    by: uint16_t
    until: *time
"""
    (event,) = load_schema(write("app.yaml", text)).objects
    assert [(f.name, f.spelling, f.default) for f in event.fields] == [
        ("at", "uint32_t", "7"),
        ("by", "uint16_t", None),
        ("until", "uint32_t", "7"),
    ]


@pytest.mark.parametrize(
    ("member", "initialiser"),
    [
        ("type: int, default: 0o10", "8"),
        ("type: int, default: 0b1_01", "5"),
        ("type: int, default: +1_000", "1000"),
        ("type: int, default: -0", "0"),
        ("type: float, default: 2", "2.0F"),
        ("type: float, default: 3.4028235e38", "3.4028235e+38F"),
        ("type: double, default: -.inf", "-__builtin_inf()"),
        ("type: float, default: .NaN", '__builtin_nanf("")'),
        ("type: bool, default: TRUE", "true"),
        ("type: char, default: '7'", "55"),
        ("type: 'char[4]', default: 010", '"010"'),
        ("type: 'char[4]', default: é", '"\\303\\251"'),
        ("type: 'int[2][2]', default: []", "{{0}}"),
    ],
)
def test_a_default_becomes_the_right_c_initialiser(write, generate, member, initialiser):
    path = write("app.yaml", f"objects:\n  o:\n    m: {{{member}}}\n")
    assert load_schema(path).objects[0].fields[0].default == initialiser
    compile_source(generate(path)[1])


def test_no_doc_or_string_default_can_become_code(write, generate):
    hostile = ["*/ int x; /*", "ends in \\", "??/\n#error", '" }; "\\x41\\', "a\\ " * 60, "\u202e"]
    members = {
        f"m{n}": {"type": "char[200]", "doc": text, "default": text}
        for n, text in enumerate(hostile)
    }
    _, source = generate(write("app.yaml", json.dumps({"objects": {"o": members}})))
    compile_source(source)
    run("objcopy", "-O", "binary", "-j", ".rodata", "tables.o", "constants")
    stored = b"".join(text.encode().ljust(200, b"\0") for text in hostile)
    assert stored in Path("constants").read_bytes()


@pytest.mark.parametrize("compiler", [None, "gcc"])
def test_include_gives_constants_and_types(write, generate, compiler):
    write(
        "inc/board.h",
        """\
#include <vnv/annotate.h>
#define SLOTS 2 + EXTRA
#define GAIN 1.5
enum { LIMIT = 200 };
typedef enum { SLOW, FAST } speed;
typedef uint8_t mac[6];
struct place { int32_t x VNV_DEFAULT(LIMIT), y; };
""",
    )
    text = """\
include: board.h
enums:
  size: [SMALL, LARGE: LIMIT, SIZES]
objects:
  unit:
    slots: uint8_t[SLOTS]
    name: char[LIMIT / 10 + 1]
    sizes: bool[SIZES]
    limit: {type: uint8_t, default: LIMIT}
    gain: {type: float, default: GAIN}
    pace: {type: speed, default: FAST}
    peers: mac[2]
    home: struct place
arrays:
  grid: uint8_t[10][SLOTS]
"""
    path = write("app.yaml", text)
    _, source = generate(path, ["-Iinc", "-DEXTRA=1"], compiler)
    checks = """
_Static_assert(GRID_LENGTH == 30 && sizeof unit_defaults_.slots == 3, "");
_Static_assert(sizeof unit_defaults_.name == 21 && sizeof unit_defaults_.sizes == 201, "");
_Static_assert(sizeof unit_defaults_.peers == 12 && sizeof unit_defaults_.peers[0] == 6, "");
int main(void) {
    const unit *u = &unit_defaults_;
    return u->limit != 200 || u->gain != 1.5F || u->pace != FAST || u->home.x != 200;
}
"""
    main = write("main.c", f'#include "{source}"\n{checks}')
    unused = ("-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections")
    run("gcc", *WARNINGS, *unused, f"-I{RUNTIME}/include", "-DEXTRA=1", main, "-o", "main")
    run("./main")
    assert Path("inc/board.h") in load_schema(path, ["-Iinc", "-DEXTRA=1"], compiler).inputs


def member(text):
    return f"objects:\n  o:\n    a: int\n    {text}\n"


ONE = "objects:\n  o: {a: int}\n"
WRONG = [
    (member("a: bool"), "4:5: repeated key 'a'"),
    (member("b: {type: int, defualt: 1}"), "4:20: unknown key 'defualt'; did you mean 'default'?"),
    (member("b: {tpye: int}"), "4:9: unknown key 'tpye'; did you mean 'type'?"),
    (ONE + "root:\n  r: o\n", "3:1: unknown key 'root'; did you mean 'roots'?"),
    (member("b: uint8"), "4:8: unknown type 'uint8'; did you mean 'uint8_t'?"),
    (member("doc: A packet."), "4:10: 'doc' is read as a member here"),
    (member("fields: {x: int}"), "4:14: unknown key 'x'; members of an inner struct go under"),
    (member("b: string"), "4:8: unknown type 'string'; text is an array of char"),
    (member("b: void (*)(void)"), "4:8: a function pointer cannot be stored"),
    (member("b: int; int x"), "4:8: 'int; int x' is not a type"),
    (member("b:"), "4:7: 'b' is empty"),
    (member("b: [int]"), "4:8: 'b' must be text or a mapping"),
    (member("b: {doc: x}"), "4:8: 'b' needs exactly one of the keys 'type'"),
    (member("b: {type: int[4]}"), "4:18: did not find expected ',' or '}' while parsing a flow"),
    (member("b: int[0]"), "4:8: 0 is out of range"),
    (member("b: int[N]"), "4:8: 'N' is neither a number nor a known constant"),
    (member("b: int[010]"), "4:8: 010 may be decimal or octal; write 10 for decimal, or 0o10"),
    (member("b: int[2][]"), "4:5: only the first length"),
    (member("register: int"), "4:5: 'register' is a C keyword"),
    (member("my-name: int"), "4:5: 'my-name' is not a C name"),
    (member('"b\\n": int'), "4:5: 'b<U+000A>' is not a C name"),
    (member("linux: int"), "4:5: 'linux' is reserved"),
    (member("b: {type: int, default: 010}"), "4:29: 010 may be decimal or octal"),
    (member("b: {type: uint8_t, default: 256}"), "4:33: 256 is out of range"),
    (member("b: {type: uint8_t, default: -1}"), "4:33: -1 is out of range"),
    (member("b: {type: int, default: 1e9999}"), "4:29: 1e9999 is out of range"),
    (member("b: {type: int, default: 1.5}"), "4:29: this default must be a whole number"),
    (member("b: {type: int, default: .nan}"), "4:29: this default must be a whole number"),
    (member("b: {type: int, bits: 3, default: 4}"), "4:38: 4 is out of range"),
    (member("b: {type: float, default: 1e39}"), "4:31: 1e39 is out of range for a float"),
    (member("b: {type: bool, default: yes}"), "4:30: this default must be true or false"),
    (member("b: {type: 'char[2]', default: ab}"), "4:35: this text takes 3 bytes"),
    (member("b: {type: 'int[1]', default: [1, 2]}"), "4:38: 2 values for an array of 1"),
    (member("b: {type: o_handle, default: 1}"), "4:34: a handle can only start as null"),
    (member("b: {struct: {x: int}, default: {z: 1}}"), "4:37: no member 'z'"),
    (member("b: {union: {x: int, y: int}, default: {x: 1, y: 1}}"), "4:43: 'x' and 'y' share"),
    (member("b: {type: uint8_t, bits: 9}"), "4:30: 9 is out of range"),
    (member("b: {type: float, bits: 2}"), "4:28: only an integer"),
    (member("b: {type: int, aligned: 3}"), "4:29: 'aligned' must be a power of two"),
    (member("b: {type: int, anonymous: true}"), "4:5: only an inner struct"),
    (member("b: {struct: {a: int}, anonymous: true}"), "4:18: the name 'a' is used twice"),
    (member("b: {type: int, was: a}"), "4:5: 'a' is an earlier name of 'b' and also a current"),
    (member("b: {type: int, was: 'x y'}"), "4:5: earlier name 'x y' is not a name"),
    (member("b: o"), "4:8: 'o' contains itself: o -> o; refer to it as o_handle"),
    (member("b: uint8_t[70000]"), "2:3: an object of 'o' takes at least 70001 bytes"),
    (member("b: int[]\n    c: int"), "4:5: a flexible array member must be the last"),
    (member("b: *nowhere"), "4:8: no anchor '&nowhere'"),
    (member("b: &loop {struct: {c: *loop}}"), "4:27: no anchor '&loop'"),
    (member("b: !!python/object:os.system int"), "4:8: unknown tag"),
    (member("b: int\x07"), "4:11: YAML cannot hold the control character U+0007"),
    (member("s: char[4]\n    s_string: int"), "5:5: 's_string' and 's' both need the C name"),
    (ONE + "  O: {a: int}\n", "3:3: 'O' and 'o' both need the C name 'O_READ'"),
    (ONE + "structs:\n  o: {a: int}\n", "4:3: the name 'o' is used twice"),
    (ONE + "structs:\n  a: {x: b}\n  b: {x: a}\n", "5:10: 'a' contains itself: a -> b -> a"),
    (ONE + "structs:\n  s: {}\n", "4:6: 's' cannot be empty"),
    (ONE + "structs:\n  uint8_t: {a: int}\n", "4:3: the name 'uint8_t' belongs to the C library"),
    (ONE + "enums:\n  a: [X]\n  b: [X]\n", "5:7: the name 'X' is used twice"),
    (ONE + "enums:\n  a: [X: 0x7FFFFFFF, Y]\n", "4:22: 'Y' would be 2147483648"),
    (ONE + "roots:\n  r: oo\n", "4:3: 'oo' is not an object type of this schema; did you mean"),
    (ONE + "roots:\n  log: o\n", "4:3: 'log' is a name of the C library"),
    (ONE + "roots:\n  app_heap: o\n", "4:3: 'app_heap' and 'app.yaml' both need"),
    (ONE + "arrays:\n  t: int\n", "4:6: array 't' needs a length"),
    (ONE + "arrays:\n  t: int32_t[1000000000]\n", "4:3: 't' is larger than any heap"),
    (ONE + "queues:\n  q: int[4]\n", "4:3: a queue cannot hold arrays"),
    (ONE + "queues:\n  q: {type: int, was: o}\n", "4:3: 'o' is an earlier name of 'q' and also"),
    (ONE + "include: missing.h\n", "3:10: cannot find 'missing.h'"),
    (ONE + "---\n" + ONE, "4:1: a second YAML document"),
    ("objects:\n  o:\n\ta: int\n", "3:1: a tab in the indentation"),
    ("# nothing\n", "1:1: this schema has nothing to store"),
    ("- objects\n", "1:1: the file must be a mapping"),
    ("objects:\n  o:\n    - a: int\n", "3:5: 'o' must be a mapping; remove the dashes"),
    ("objects:\n  o:\n    a:int\n", "3:5: 'o' must be a mapping; put a space after"),
]


@pytest.mark.parametrize(("text", "expected"), WRONG, ids=[case[1] for case in WRONG])
def test_one_fault_gives_one_error(write, faults, text, expected):
    (error,) = faults(write("app.yaml", text))
    assert error.startswith(f"app.yaml:{expected}")


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (member("b: {type: int[4], doc: x}"), "needs quotes: 'int[4]'"),
        (member("b:\u00a0int\n    c: int"), "no-break space"),
        (f"```yaml\n{ONE}```\n", "Markdown fence"),
    ],
)
def test_syntax_errors_get_advice(write, faults, text, advice):
    (error,) = faults(write("app.yaml", text))
    assert advice in error


def test_all_faults_are_reported_in_one_run(write, faults):
    text = """\
structs:
  ring: {next: ring}
objects:
  o:
    a: int
    a: int
    b: {type: int, dco: x}
    c: unit8_t
    int: int
\td: {type: uint8_t, default: 300}
  O: {a: int}
"""
    lines = [int(error.split(":")[1]) for error in faults(write("app.yaml", text))]
    assert lines == [2, 6, 7, 8, 9, 10, 10, 11]


BOMB = "x-0: &a0 [0, 0, 0, 0, 0, 0, 0, 0]\n" + "".join(
    f"x-{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 8)}]\n" for n in range(1, 30)
)
CHAIN = [f"  s{n}: {{a: s{n + 1}}}\n" for n in range(2000)] + ["  s2000: {a: int}\n"]
LIMITS = {
    "aliases": (BOMB, "more than 500,000 values"),
    "brackets": ("x-a: " + "[" * 1_000_000, "nest"),
    "alias-depth": (
        "x-0: &a0 []\n" + "".join(f"x-{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(200)),
        "nested more than 100 deep",
    ),
    "inner-structs": (member("b: " + "{struct: {a: " * 48 + "int" + "}}" * 48), "than 32 deep"),
    "size": ("#" * (9 << 20), "larger than 8 MiB"),
    "types-inside-out": (ONE + "structs:\n" + "".join(CHAIN), "nested more than 32 deep"),
    "types-outside-in": (ONE + "structs:\n" + "".join(CHAIN[::-1]), "nested more than 32 deep"),
    "ranks": (member("b: int" + "[1]" * 5000), "nested more than 32 deep"),
    "type-count": ("queues:\n" + "".join(f"  q{n}: int\n" for n in range(2041)), "may have 2040"),
}


@pytest.mark.parametrize("name", LIMITS)
def test_a_schema_beyond_a_limit_is_refused(write, faults, name):
    text, expected = LIMITS[name]
    assert expected in faults(write("app.yaml", text))[0]


def test_the_json_schema_serves_editors():
    schema = json.loads((ROOT / "schemas/vnv.schema.json").read_text())
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    for path in [*ROOT.glob("schemas/*.yaml"), Path(__file__).with_name("kinds.yaml")]:
        validator.validate(yaml.safe_load(path.read_text()))
    assert not validator.is_valid(yaml.safe_load(member("b: {type: int, defualt: 1}")))
