"""Variables, arenas, lists and stored pointers: generated, compiled and run."""

import re
import struct
from pathlib import Path

import pytest
from support import ASAN, ROOT, RUNTIME, UBSAN, VNVGEN, WARNINGS, build, call, run
from vnvgen.schema.load import load_schema
from vnvgen.schema.names import generated_names

HERE = Path(__file__).parent
VALUES = {"header": HERE / "values.h", "yaml": HERE / "values.yaml"}
EXPECT = ROOT / "tests/harness/expect.c"
INCLUDES = (f"-I{RUNTIME}/include", "-Iout")
START = "#include <vnv/annotate.h>\n"


def test_both_spellings_work_and_format_the_same_bytes(generate, tmp_path):
    sums = set()
    for (name, path), flags in zip(VALUES.items(), (UBSAN, ASAN), strict=True):
        _, source = generate(path, folder=name)
        sources = (HERE / "use_values.c", source, RUNTIME / "drivers/ram.c", EXPECT)
        options = ("-O0", "-std=c11", f"-I{name}")
        sums.add(run(build(tmp_path / name / "use", *options, *sources, flags=flags)))
    assert len(sums) == 1


def test_the_collision_check_knows_every_generated_name(generate):
    schema = load_schema(VALUES["yaml"])
    text = "".join(file.read_text() for file in generate(VALUES["yaml"]))
    assert [line for line in text.split("\n") if len(line) > 100 and "#error" not in line] == []
    owners = [schema.name, *(each.name for each in schema.type_list())]
    prefixes = "|".join(owners + [owner.upper() for owner in owners])
    declared = set(re.findall(rf"(?<!struct )(?<!union )\b(?:{prefixes})_\w+", text))
    unknown = declared - {name for name, _ in generated_names(schema)}
    assert {name for name in unknown if "_size_of_" not in name} == {"values_vnv"}


ODD_TYPES = """\
#include <stdio.h>
typedef char *text;
typedef int row[4];
typedef struct { int a; } *nameless;
struct outer {
    struct inner { int x; } held;
    struct inner *to_inner;
    struct { int y; } *to_unnamed;
    enum { A, B } *to_enum;
    char *__restrict alone;
    char *volatile live;
    bool *flag;
    const text *texts;
    row *rows;
    FILE *file;
    int (**table)(void);
    __typeof__(int) *typed;
    text both[2] VNV_DEFAULT({NULL, 0});
};
typedef struct __attribute__((packed)) VNV_OBJECT tight { char c; void *p; } tight;
typedef union VNV_OBJECT loose { void *p; int i; } loose;
VNV_VARIABLE(struct outer, state);
VNV_VARIABLE(text, name) VNV_DEFAULT(NULL);
VNV_VARIABLE(row, line) VNV_DEFAULT({1, [2 ... 3] = 4});
VNV_VARIABLE(int (*)[4], cursor);
VNV_VARIABLE(char[3][5], words) VNV_DEFAULT({"a", "bcd"});
VNV_VARIABLE(nameless, hidden);
VNV_VARIABLE(volatile int, ticks) VNV_DEFAULT(2);
VNV_VARIABLE(float, value) VNV_DEFAULT(0.1);
VNV_VARIABLE(struct never *, guard);
VNV_ARRAY(int, flat, 2, 2) VNV_DEFAULT({1, 2, 3});
VNV_ARRAY(int, vast, 500000000) VNV_DEFAULT({1});
VNV_QUEUE(const char *, lines);
"""


def test_odd_types_compile_as_c_and_as_cpp(write, generate):
    header, source = generate(write("app.h", START + ODD_TYPES), (), "gcc")
    flags = (*WARNINGS, "-Wcast-qual", *INCLUDES, "-fsyntax-only")
    run("gcc", *flags, source)
    run("clang", *flags, source)
    run("g++", *flags, write("use.cpp", f'#include "{header.name}"\n'))


POINTEES_H = """\
VNV_DECLARE(o);
typedef enum mood { CALM } mood;
typedef struct inner { short n; } inner;
typedef struct unstored { void (*call)(void); const int fixed; } unstored;
typedef unsigned char byte;
typedef void callback(void);
"""
# A member, and the path of the first node that has the type it points to.
POINTEES = {
    "count": ("uint16_t", None),
    "held": ("inner", None),
    "again": ("inner", None),
    "how": ("mood", None),
    "self": ("o_handle", None),
    "bytes": ("uint8_t[4]", None),
    "pair": ("uint8_t[2]", None),
    "to_object": ("struct o *", "o"),
    "to_struct": ("const inner *", "held"),
    "to_enum": ("mood *", "how"),
    "to_handle": ("o_handle *", "self"),
    "to_number": ("unsigned short *", "count"),
    "to_inner_number": ("volatile int16_t *", "n"),
    "to_element": ("byte *", "bytes[]"),
    "to_row": ("byte (*)[2]", "pair"),
    "to_pointer": ("inner *const *", "to_struct"),
    "to_number_pointer": ("uint16_t **", "to_number"),
    "to_other_row": ("uint8_t (*)[3]", ""),
    "to_other_number": ("float *", ""),
    "to_bits": ("uint32_t *", ""),
    "to_void": ("void *", ""),
    "to_incomplete": ("union elsewhere *", ""),
    "to_unstored": ("unstored *", ""),
    "to_function_pointer": ("callback **", "to_void"),
    "to_rows_of_pointers": ("char *(*)[2]", ""),
}


def c_member(name, type_):
    at = re.search(r"\)|\[|$", type_).start()
    return f"{type_[:at]} {name}{type_[at:]};\n"


def described(source):
    """The nodes and the names of a description, as the compiler for Cortex-M works them out."""
    flags = ("-mcpu=cortex-m4", "-fdata-sections", *WARNINGS, *INCLUDES)
    run("arm-none-eabi-gcc", *flags, "-c", source, "-o", "tables.o")
    section = ("-j", ".rodata.app_description_")
    run("arm-none-eabi-objcopy", "-O", "binary", *section, "tables.o", "description")
    data = Path("description").read_bytes()
    end = 4 + 16 * int.from_bytes(data[:2], "little")
    return list(struct.iter_unpack("<IHHII", data[4:end])), data[end:]


def test_a_pointers_node_leads_to_the_first_node_of_its_pointee(write, generate):
    members = "".join(c_member(name, type_) for name, (type_, _) in POINTEES.items())
    header = f"{START}{POINTEES_H}struct VNV_OBJECT o {{\n{members}uint32_t bits : 4; }};\n"
    nodes, names = described(generate(write("app.h", header))[1])
    write("types.h", START + POINTEES_H)
    members = "".join(f"    {name}: {type_}\n" for name, (type_, _) in POINTEES.items())
    text = f"include: types.h\nobjects:\n  o:\n{members}    bits: {{type: uint32_t, bits: 4}}\n"
    assert described(generate(write("app.yaml", text))[1]) == (nodes, names)

    index = {names[node[0] >> 8 :].split(b"\0")[0].decode(): n for n, node in enumerate(nodes)}
    index |= {"bytes[]": nodes[index["bytes"]][1], "": 0xFFFF}
    for name, (_, pointee) in POINTEES.items():
        if pointee is not None:
            kind, child, count, _, size = nodes[index[name]]
            assert (kind & 0xFF, child, count, size) == (14, index[pointee], 0, 4), name
    assert "call" not in index


@pytest.mark.parametrize(
    ("text", "is_format_2", "stores_pointers", "is_checked"),
    [
        ("VNV_ARRAY(int, a, 9) VNV_DEFAULT({1});", False, False, False),
        ("VNV_VARIABLE(int[9], a);", False, False, False),
        ("struct s { int *p; }; VNV_QUEUE(int, a);", False, False, False),
        ("VNV_VARIABLE(int, a);", True, False, False),
        ("VNV_ARENA(a, 256);", True, True, False),
        ("struct VNV_OBJECT o { int n; union { struct { int *p; }; }; };", True, True, False),
        ("struct s { int *p[2]; }; VNV_QUEUE(struct s, a);", True, True, True),
    ],
)
def test_a_schema_links_only_what_it_uses(
    write, generate, text, is_format_2, stores_pointers, is_checked
):
    code = "".join(file.read_text() for file in generate(write("app.h", f"{START}{text}\n")))
    assert (".is_format_2" in code) == is_format_2
    assert ("vnv_stored_pointers_" in code) == stores_pointers
    assert ("VNV_HAS_POINTERS_" in code) == ("vnv_check_pointers_" in code) == is_checked


AVR = ("avr-gcc", "-std=c11", "-Os", "-mmcu=atmega2560", *WARNINGS, *INCLUDES)


def test_a_16_bit_target_has_variables_and_short_lists_of_long_arrays(write, generate):
    text = "VNV_VARIABLE(long, boots) VNV_DEFAULT(1);\n"
    text += "VNV_ARRAY(int32_t, primes, 100000) VNV_DEFAULT({2, 3, 5});\n"
    _, source = generate(write("app.h", START + text), ["-mmcu=atmega2560"], "avr-gcc")
    run(*AVR, "-c", source, "-o", "tables.o")
    assert re.search(r" 0+c r primes_defaults_$", run("avr-nm", "-S", "tables.o"), re.MULTILINE)
    use = '#include "app_vnv.h"\nlong f(void) { BOOTS_WRITE(n); return *n + boots_get(); }\n'
    run(*AVR, "-fsyntax-only", write("use.c", use))


@pytest.mark.parametrize("text", ["VNV_ARENA(pool, 999);", "VNV_QUEUE(void *, q);"])
def test_a_16_bit_target_is_told_why_it_cannot_store_pointers(write, generate, text):
    _, source = generate(write("app.h", f"{START}{text}\n"))
    errors = re.findall("error: .*", call(*AVR, "-fsyntax-only", source).stderr)
    assert "need far pointers" in errors[0]


def test_an_editor_sees_plain_variables(write, generate):
    generate(write("app.h", START + "VNV_VARIABLE(int, boots);\nVNV_VARIABLE(void *, index);\n"))
    use = write("use.c", '#include "app_vnv.h"\nvoid f(void) { boots++; index = &boots; }\n')
    run("clang", "-DVNV_PARSE_VIEW", "-Wall", "-Werror", *INCLUDES, "-fsyntax-only", use)
    assert "boots_needs_rewriting_" in call("gcc", *INCLUDES, "-fsyntax-only", use).stderr


def test_a_variable_defines_no_symbol_and_malloc_can_be_renamed_everywhere(write, generate):
    text = "VNV_VARIABLE(void *, index);\nVNV_ARENA(pool, 999);\n"
    _, source = generate(write("app.h", START + text))
    renamed = [f"-D{name}=pool_{name}" for name in ("malloc", "calloc", "realloc", "free")]
    run("gcc", "-std=gnu11", "-O2", *WARNINGS, *renamed, *INCLUDES, "-c", source, "-o", "tables.o")
    symbols = {line.split()[-1] for line in run("nm", "--defined-only", "tables.o").splitlines()}
    assert symbols & {"index", "pool", "pool_free"} == {"pool_free"}


@pytest.mark.parametrize("mode", [(), ("--far",)])
def test_a_name_of_the_c_library_can_be_rewritten(write, generate, mode):
    generate(write("app.h", START + "VNV_VARIABLE(int, index);\nVNV_ARRAY(int, log, 9);\n"))
    use = write("use.c", '#include "app_vnv.h"\nint f(void) { return index + log[1]; }\n')
    run(VNVGEN, "cc", *mode, "gcc", "-Wall", "-Werror", *INCLUDES, "-c", use)


def test_a_list_and_a_size_follow_the_targets_constants(write, generate):
    text = "VNV_ARRAY(int, a, N) VNV_DEFAULT({1, 2, 3});\nVNV_ARENA(pool, N * 100);\n"
    _, source = generate(write("app.h", START + text), ["-DN=3"])
    run("gcc", "-DN=3", *INCLUDES, "-fsyntax-only", source)
    errors = call("gcc", "-DN=2", *INCLUDES, "-fsyntax-only", source).stderr
    assert "default of a has too many elements" in errors
    assert "pool must have from 256 bytes" in errors
