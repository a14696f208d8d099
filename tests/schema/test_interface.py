"""The generated code, compiled and run."""

import re
import signal
from pathlib import Path

import pytest
from support import ASAN, RUNTIME, UBSAN, WARNINGS, build, call, run
from vnvgen.schema.load import load_schema
from vnvgen.schema.names import generated_names

HERE = Path(__file__).parent
KINDS = {"header": HERE / "kinds.h", "yaml": HERE / "kinds.yaml"}
INCLUDES = (f"-I{RUNTIME}/include", "-Iout")
SMALL = """\
#include <vnv/annotate.h>
typedef struct VNV_OBJECT node { int key; char name[4]; } node;
typedef struct VNV_OBJECT __attribute__((packed)) frame { char kind; int sum; } frame;
VNV_ROOT(node, first);
VNV_ARRAY(int, table, 10);
"""


def test_either_spelling_works_and_opens_the_others_image(generate, tmp_path):
    programs = []
    for (name, path), flags in zip(KINDS.items(), (UBSAN, ASAN), strict=True):
        _, source = generate(path, folder=name)
        sources = (HERE / "use_kinds.c", source)
        programs.append(build(tmp_path / name / "use", f"-I{name}", *sources, flags=flags))
    for writer, reader in (programs, reversed(programs)):
        assert run(writer, writer.with_name("image")) == "filled\n"
        assert run(reader, writer.with_name("image")) == "checked\n"


@pytest.mark.parametrize("spelling", KINDS)
@pytest.mark.parametrize(
    "compiler",
    [
        "gcc -std=c99 -O2",
        "clang -std=c99",
        "g++ -xc++ -std=c++11",
        "clang++ -xc++ -std=c++17",
        "arm-none-eabi-gcc -std=c11 -mcpu=cortex-m0",
    ],
)
def test_generated_code_compiles_without_warnings(generate, spelling, compiler):
    _, source = generate(KINDS[spelling])
    sources = [HERE / "use_kinds.c", *([] if "++" in compiler else [source])]
    run(*compiler.split(), *WARNINGS, "-Wcast-qual", *INCLUDES, "-fsyntax-only", *sources)


def test_a_compiler_without_the_cleanup_attribute_gets_plain_guards(write, generate):
    generate(write("app.yaml", "objects:\n  node: {key: int, low: {type: int, bits: 2}}\n"))
    code = """#include "out/app_vnv.c"
#ifdef NODE_READ
#error
#endif
int f(node_handle h, vnv_guard *guard) { return node_acquire_read(h, guard, NULL)->key; }
"""
    plain = ("-std=c11", "-U__GNUC__", "-D__extension__=@", "-D__typeof__=@", "-ffreestanding")
    write("out/string.h", "void *memcpy(), *memmove();\n")
    run("gcc", *plain, *INCLUDES, "-fsyntax-only", write("use.c", code))


def test_lines_fit_and_both_spellings_declare_the_same_functions(generate):
    functions = []
    for path in KINDS.values():
        text = "".join(file.read_text() for file in generate(path))
        assert [line for line in text.split("\n") if len(line) > 100 and "#error" not in line] == []
        functions.append(re.findall(r"^static inline .*?(\w+)\(", text, re.MULTILINE))
    assert functions[0] == functions[1]


def test_the_collision_check_knows_every_generated_name(generate):
    schema = load_schema(KINDS["yaml"])
    text = "".join(file.read_text() for file in generate(KINDS["yaml"]))
    owners = [schema.name, *(each.name for each in schema.type_list())]
    prefixes = "|".join(owners + [owner.upper() for owner in owners])
    declared = set(re.findall(rf"(?<!struct )(?<!union )\b(?:{prefixes})_\w+", text))
    unknown = declared - {name for name, _ in generated_names(schema)}
    assert {name for name in unknown if "_size_of_" not in name} == {"kinds_vnv"}


def compile_use(write, code):
    path = write("use.c", f'#include "app_vnv.h"\n{code}\n')
    return call("gcc", "-Wall", "-Werror", *INCLUDES, "-fsyntax-only", path)


@pytest.mark.parametrize(
    ("code", "complaint"),
    [
        ("int f(void) { return first->key; }", "undefined type"),
        ("int f(void) { return table[1]; }", "neither array nor pointer"),
        ("int f(frame_handle h) { return node_get_key(h); }", "incompatible pointer"),
        ("void f(void) { NODE_READ(r, first); r->key = 1; }", "read-only"),
        ("void f(frame_handle h) { FRAME_WRITE_FIELD(s, h, sum); }", "misaligned"),
    ],
)
def test_misuse_does_not_compile(write, generate, code, complaint):
    generate(write("app.h", SMALL))
    assert complaint in compile_use(write, code).stderr


def test_guards_work_where_a_variable_hides_the_type(write, generate):
    generate(write("app.h", SMALL))
    code = "void f(node_handle node) { NODE_READ(r, node); NODE_WRITE_FIELD(n, first, name); }"
    assert compile_use(write, code).stderr == ""


def test_a_runtime_of_another_version_is_refused(write, generate):
    generate(write("app.h", SMALL))
    write("out/vnv/vnv.h", "#define VNV_VERSION 1\n")
    done = call("gcc", *reversed(INCLUDES), "-fsyntax-only", "out/app_vnv.c")
    assert "is of another version" in done.stderr.split("\n")[1]


def test_use_before_open_explains_itself(write, generate, tmp_path):
    _, source = generate(write("app.h", SMALL))
    main = write("main.c", '#include "app_vnv.h"\nint main(void) { return node_get_key(first); }\n')
    done = call(build(tmp_path / "early", "-Iout", main, source, flags=UBSAN))
    assert done.returncode == -signal.SIGABRT
    assert re.match(r"vnv: .*open", done.stderr)


def test_bit_fields_open_in_a_tiny_cache_of_any_alignment(write, generate, tmp_path):
    text = "struct VNV_OBJECT o { int a; unsigned b : 3; int c; };\nVNV_ROOT(o, first);\n"
    _, source = generate(write("app.h", "#include <vnv/annotate.h>\n" + text))
    program = """
#include "app_vnv.h"
#include <vnv/ram.h>
int main(void)
{
    static uint8_t bytes[4096], cache[128];
    const vnv_storage storage = vnv_ram_storage(bytes, sizeof bytes);
    for (unsigned skip = 0; skip < 64; skip++) {
        const vnv_config config = {.storage = &storage, .cache = cache + skip, .cache_size = 64};
        if (app_open(&config) != VNV_OK || o_get_b(first) != skip % 8)
            return 1;
        o_set_b(first, skip + 1);
        if (vnv_close(&app_heap) != VNV_OK)
            return 2;
    }
}
"""
    sources = (write("main.c", program), source, RUNTIME / "drivers/ram.c")
    run(build(tmp_path / "tiny", "-Iout", *sources, flags=UBSAN))


@pytest.mark.parametrize("migration", [True, False])
def test_bare_metal_gets_no_stdio_and_no_initialised_data(generate, migration):
    _, source = generate(KINDS["header"])
    flags = [] if migration else ["-DVNV_NO_MIGRATION"]
    run("arm-none-eabi-gcc", "-Os", *flags, *INCLUDES, "-c", source, "-o", "tables.o")
    symbols = [line.split()[-2:] for line in run("arm-none-eabi-nm", "tables.o").splitlines()]
    needed = {name for kind, name in symbols if kind == "U"}
    assert all(name.startswith("vnv_") for name in needed)
    assert ("vnv_migrate_" in needed) == migration
    assert [name for kind, name in symbols if kind in "dD"] == []


@pytest.mark.parametrize(
    ("members", "complaint"),
    [
        ("long a[9000];", "too large"),
        ("_Alignas(32) char a; char tail[];", "more padding"),
    ],
)
def test_the_compiler_refuses_a_layout_that_cannot_be_stored(write, generate, members, complaint):
    text = f"#include <vnv/annotate.h>\nstruct VNV_OBJECT big {{ {members} }};\n"
    _, source = generate(write("app.h", text))
    assert complaint in call("gcc", *INCLUDES, "-fsyntax-only", source).stderr
