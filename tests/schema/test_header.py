"""Headers as people write them, and each way to get them wrong."""

from pathlib import Path

import pytest
from support import RUNTIME, WARNINGS, call, run
from vnvgen.schema.load import load_schema

START = "#include <vnv/annotate.h>\n"
ONE = "typedef struct VNV_OBJECT o { int a; } o;\n"
both_ways = pytest.mark.parametrize("compiler", [None, "gcc"])


def compile_with(write, code, *flags, compiler="gcc"):
    path = write("use.c", f'#include "out/app_vnv.c"\n{code}\n')
    run(compiler, *WARNINGS, f"-I{RUNTIME}/include", *flags, "-fsyntax-only", path)


@pytest.mark.parametrize(
    ("declaration", "name"),
    [
        ("struct VNV_OBJECT thing { int a; };", "thing"),
        ("typedef struct VNV_OBJECT { int a; } thing;", "thing"),
        ("typedef struct VNV_OBJECT thing_s { int a; } thing;", "thing"),
        ("typedef struct VNV_OBJECT thing { int a; } thing_t;", "thing"),
        ("typedef VNV_OBJECT struct thing { int a; } thing;", "thing"),
        ("typedef struct thing thing; struct VNV_OBJECT thing { int a; };", "thing"),
        ("struct VNV_OBJECT thing; struct thing { int a; };", "thing"),
        ("typedef struct VNV_OBJECT Größe { int größe; } Größe;", "Größe"),
    ],
)
def test_each_way_to_declare_an_object_gives_its_name(write, generate, declaration, name):
    path = write("app.h", f"{START}{declaration}\nVNV_ROOT({name}, first);\n")
    assert [compound.name for compound in load_schema(path).objects] == [name]
    generate(path)
    compile_with(write, f"int f(void) {{ return {name}_is_dirty(first); }}")


def test_unusual_members_compile_as_c_and_cxx(write, generate):
    text = """\
#include <string.h>
typedef uint8_t mac[6];
typedef volatile uint16_t reg;
typedef struct VNV_OBJECT odd {
    mac peers[2];
    reg status;
    volatile int counter;
    struct inner { int a; } nested, several[2];
    enum { LOW, HIGH } level, narrow : 1;
    enum mode { OFF } mode;
    __typeof__(sizeof(int)) size;
    long double precise;
    int : 0;
    int old_tail[0];
} odd;
VNV_ARRAY(mac, known, 5);
"""
    path = write("app.h", START + text)
    assert load_schema(path).arrays[0].lengths == ["5", "6"]
    generate(path)
    code = "uint8_t f(odd_handle h) { return odd_length(h) ? odd_get_peers(h, 1, 5) : 0; }"
    compile_with(write, code, "-Wno-pedantic")
    for compiler in ("g++", "clang++"):
        flags = (*WARNINGS, "-Wno-pedantic", f"-I{RUNTIME}/include", "-Wno-unused-function")
        run(compiler, *flags, "-xc++", "-fsyntax-only", "out/app_vnv.h")


@both_ways
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252"])
def test_comments_in_a_header_reach_the_model(write, compiler, encoding):
    text = """\
/* Not about the type. */

/**
 * A probe, in °C.
 */
typedef struct VNV_OBJECT probe {
    int a; ///< after
    // above,
    // on two lines
    int b;
    int c;
    char d[9] VNV_DEFAULT("/* no */");
} probe;
VNV_ROOT(probe, first); /* the one */
"""
    data = (START + text).replace("\n", "\r\n").encode(encoding)
    schema = load_schema(write("app.h", data), compiler=compiler)
    (probe,) = schema.objects
    assert (probe.doc, schema.roots[0].doc) == ("A probe, in °C.", "the one")
    assert [f.doc for f in probe.fields] == ["after", "above, on two lines", "", ""]


@both_ways
def test_a_schema_spans_headers_and_follows_flags(write, compiler):
    write("my inc/parts.h", START + "struct VNV_OBJECT part { int a; };\n")
    text = '#include "parts.h"\n#if WANTED\nVNV_ROOT(part, first);\n#endif\n'
    flags = ["-I", "my inc", "-DWANTED=1", "-fstrict-volatile-bitfields", "-Werror", "-O2"]
    schema = load_schema(write("app.h", text), flags, compiler)
    assert [root.target for root in schema.roots] == ["part"]
    assert "my inc/parts.h" in map(str, schema.inputs)


@both_ways
def test_macros_keep_the_meaning_that_they_had_in_the_schema(write, generate, compiler):
    text = """\
#include <limits.h>
#define START 1
#define SHAPE 2, 3
#define TABLE_LENGTH (4U)
typedef struct VNV_OBJECT o {
    int early VNV_DEFAULT(START);
    long most VNV_DEFAULT(LONG_MAX);
} o;
#undef START
#define START 2
enum { PAGES_LENGTH = 4096 / sizeof(o) };
VNV_ARRAY(o, pages, PAGES_LENGTH);
VNV_ARRAY(o, table, TABLE_LENGTH);
VNV_ARRAY(int, grid, SHAPE);
"""
    path = write("app.h", START + text)
    assert [f.default for f in load_schema(path, (), compiler).objects[0].fields] == [
        "1",
        "LONG_MAX",
    ]
    generate(path, (), compiler)
    code = '_Static_assert(PAGES_LENGTH == 512 && TABLE_LENGTH == 4 && GRID_LENGTH == 6, "");'
    compile_with(write, code, compiler="arm-none-eabi-gcc")


@pytest.mark.parametrize("compiler", ["gcc", "clang", "arm-none-eabi-gcc"])
@pytest.mark.parametrize(
    "user",
    ["struct VNV_OBJECT o { part parts[2]; };", "VNV_QUEUE(part, q);", "VNV_ARRAY(part, t, 2);"],
)
@pytest.mark.parametrize(
    ("members", "complaint"),
    [
        ("\n#ifdef OTHER\nfloat a;\n#else\nint a;\n#endif\n", "saw another type for this member"),
        ("\n#ifdef OTHER\nint more;\n#endif\nint a, b;", "did not see a member"),
        ("char a;\n#ifdef OTHER\nint more;\n#endif\nint b;", "did not see a member"),
        ("int a, b;\n#ifdef OTHER\nchar more;\n#endif\n", "did not see a member"),
    ],
)
def test_members_that_differ_under_the_compilers_flags_are_refused(
    write, generate, members, complaint, user, compiler
):
    generate(write("app.h", f"{START}typedef struct part {{ {members} }} part;\n{user}\n"))
    compile_with(write, "", compiler=compiler)
    done = call(compiler, f"-I{RUNTIME}/include", "-DOTHER", "-fsyntax-only", "out/app_vnv.c")
    assert done.returncode and f"vnvgen {complaint}" in done.stderr


@pytest.mark.parametrize("compiler", ["gcc", "clang", "arm-none-eabi-gcc", "avr-gcc"])
def test_no_padding_is_taken_for_a_member(write, generate, compiler):
    text = """\
typedef uint32_t wide __attribute__((aligned(16)));
typedef struct __attribute__((packed)) { char a; uint32_t b __attribute__((aligned(2))); } tight;
#pragma pack(push, 2)
typedef struct halved { char a; double b; char c; } halved;
#pragma pack(pop)
struct VNV_OBJECT __attribute__((aligned(64))) o {
    char a;
    _Alignas(32) char b;
    wide c;
    unsigned : 7;
    tight d;
    halved e[3];
    long double f;
    struct { char g; } h;
};
"""
    generate(write("app.h", START + text))
    compile_with(write, "", compiler=compiler)


@pytest.mark.parametrize("meaning", ["float", "int8_t", "uint64_t", "bool", "char"])
def test_a_typedef_is_described_as_the_compiler_sees_it(write, generate, meaning):
    def description(type_, *flags):
        text = f"struct VNV_OBJECT o {{ {type_} a, b[2]; }};\nVNV_QUEUE({type_}, q);\n"
        generate(write("app.h", f"{START}typedef MEANING number;\n{text}"), ["-DMEANING=int"])
        run("gcc", *WARNINGS, f"-I{RUNTIME}/include", *flags, "-S", "out/app_vnv.c")
        return Path("app_vnv.s").read_text().split("app_description_:")[1].split(".size")[0]

    assert description("number", f"-DMEANING={meaning}") == description(meaning, "-DMEANING=int")


def test_a_length_constant_of_another_value_is_refused(write, generate):
    generate(write("app.h", START + "#define GRID_LENGTH 2\nVNV_ARRAY(int, grid, 2, 3);\n"))
    done = call("gcc", f"-I{RUNTIME}/include", "-fsyntax-only", "out/app_vnv.c")
    assert "GRID_LENGTH must be the number of elements of grid" in done.stderr


@pytest.mark.parametrize(
    "command",
    [
        "arm-none-eabi-gcc -mcpu=cortex-m4 --specs=nano.specs",
        "riscv64-unknown-elf-gcc -march=rv32imc -mabi=ilp32 --specs=picolibc.specs",
        "avr-gcc -mmcu=atmega2560 -std=c11",
        "clang -std=c99",
    ],
)
def test_the_users_compiler_chooses_the_branches_and_the_layout(write, generate, command):
    text = """\
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
typedef enum { A, B } small;
typedef volatile uint32_t reg;
typedef struct VNV_OBJECT o {
#if defined(__x86_64__) && !defined(__clang__)
    void *never;
#endif
    small a, b;
    reg status, more[2];
    __typeof__(uint32_t[2]) pair;
    int32_t c VNV_DEFAULT(INT32_MAX);
    unsigned d : 3;
} o;
#ifdef __arm__
_Static_assert(sizeof(o) == 32, "enums take one byte");
#endif
static inline int only_gcc(int n) { return n + __builtin_classify_type(n); }
VNV_ARRAY(o, table, 100000);
"""
    compiler, *flags = command.split()
    generate(write("app.h", START + text), flags, compiler)
    compile_with(write, "", *flags, compiler=compiler)


def test_without_a_compiler_no_host_type_reaches_the_target(write, generate):
    text = """\
typedef volatile uint32_t reg;
typedef int64_t pair[2];
struct VNV_OBJECT o { reg a, b[2]; pair c; volatile pair d; __typeof__(size_t[2]) e; };
VNV_ARRAY(pair, pairs, 3);
"""
    generate(write("app.h", START + text))
    code = '_Static_assert(sizeof pairs_get(0, 0) == 8, "");'
    compile_with(write, code, compiler="arm-none-eabi-gcc")


def test_flags_for_another_compiler_are_left_out(write):
    flags = ["-mlongcalls", "--specs=nano.specs", "-mcpu=esp32", "-MD", "-MF", "x.d", "-std=gnu23"]
    flags.append("-I")  # its folder was an empty variable
    assert load_schema(write("app.h", START + ONE), flags).objects[0].name == "o"


def member(text):
    return f"struct VNV_OBJECT o {{\n    int a;\n    {text}\n}};\n"


WRONG = [
    (member("void (*f)(void);"), "4:12: a function pointer cannot be stored"),
    (member("const int c;"), "4:15: a stored value cannot be const"),
    (member("const int c[2];"), "4:15: a stored value cannot be const"),
    (member("_Atomic int c;"), "4:17: type '_Atomic(int)' cannot be stored"),
    (member("__int128 c;"), "4:14: type '__int128' cannot be stored"),
    (member("struct {} c;"), "4:5: a stored struct needs a named member"),
    (member("/* é */  unknown b;"), "4:14: unknown type name 'unknown'"),
    (member("o_handle next;"), "4:5: unknown type name 'o_handle'; put VNV_DECLARE(o); before"),
    (member("int b[2;"), "4:12: expected ']'"),
    (member("uint8_t b VNV_DEFAULT(256);"), "4:13: bad default 256 for 'b': it is out of range"),
    (member("uint8_t b VNV_DEFAULT(-1);"), "4:13: bad default -1"),
    (member("int8_t b VNV_DEFAULT(200);"), "4:12: bad default 200"),
    (member("bool b VNV_DEFAULT(2);"), "4:10: bad default 2"),
    (member("int b : 3 VNV_DEFAULT(4);"), "4:9: bad default 4"),
    (member("int b VNV_DEFAULT(1.5);"), "4:9: bad default 1.5"),
    (member("float b VNV_DEFAULT(1e39);"), "4:11: bad default 1e39"),
    (member('int b VNV_DEFAULT("x");'), '4:9: bad default "x"'),
    (member("int b VNV_DEFAULT(nothing);"), "4:9: bad default nothing for 'b': use of undeclared"),
    (member('char b[2] VNV_DEFAULT("ab");'), '4:10: bad default "ab"'),
    (member('char b[2] VNV_DEFAULT("abc");'), '4:10: bad default "abc"'),
    (member("int b[1] VNV_DEFAULT({1, 2});"), "4:9: bad default {1, 2}"),
    (member("uint8_t b[2] VNV_DEFAULT({1, 300});"), "4:13: bad default {1, 300}"),
    (member("enum { X } b VNV_DEFAULT(5);"), "4:16: bad default 5 for 'b': no enumerator"),
    (member("int b VNV_DEFAULT();"), "4:9: 'b' takes one VNV_DEFAULT"),
    (member("int b[] VNV_DEFAULT({1});"), "4:9: a flexible array member can have no default"),
    (member("union { int b VNV_DEFAULT(1), c VNV_DEFAULT(2); };"), "4:35: 'c' shares a union"),
    (member("int b VNV_WAS(x, a);"), "4:9: 'a' is an earlier name of 'b' and also a current"),
    (member("int b VNV_WAS(x), c VNV_WAS(x);"), "4:23: 'x' is an earlier name of 'b' as well"),
    (member("enum { X, Y VNV_WAS(X) } b;"), "4:15: 'X' is an earlier name of 'Y'"),
    (member("struct { int x; } VNV_WAS(old) b;"), "4:5: VNV_WAS has no effect here"),
    (member("struct VNV_OBJECT i { int x; } b;"), "4:23: VNV_OBJECT has no effect here"),
    (member("struct { int n; int rest[]; } b;"), "4:35: a struct with a flexible array member"),
    ("VNV_DECLARE(p);\n" + member("p_handle h;"), "5:14: 'p' is not an object type"),
    ("VNV_OBJECT struct o { int a; };\n", "2:1: this annotation has no effect here"),
    ("struct VNV_OBJECT o;\n", "2:19: 'struct o' has no definition"),
    ("struct o { int a; };\n", "1:1: this schema has nothing to store"),
    (ONE + "typedef int t VNV_DEFAULT(1);\n", "3:13: VNV_DEFAULT has no effect here"),
    (ONE + "VNV_ROOT(int, r);\n", "3:15: 'int' is not an object type"),
    (ONE + "int r;\nVNV_ROOT(o, r);\n", "4:13: the generated name 'r' is already declared"),
    (ONE + "VNV_ROOT(o, r);\nVNV_ROOT(o, r);\n", "4:13: the name 'r' is used twice"),
    (member("") + "int o_new(void);\n", "2:19: the generated name 'o_new' is already declared"),
    (ONE + "VNV_ROOT(o, default);\n", "3:13: 'default' is a C keyword"),
    (ONE + "VNV_ARRAY(int, t, 0);\n", "3:16: a length of 't' must be a whole number above zero"),
    (ONE + "VNV_ARRAY(int, t, 2.5);\n", "3:16: a length of 't' must be a whole number"),
    (ONE + "VNV_QUEUE(struct nowhere, q);\n", "3:27: 'struct nowhere' has no definition"),
]


@both_ways
@pytest.mark.parametrize(("text", "expected"), WRONG, ids=[case[1] for case in WRONG])
def test_one_fault_gives_one_error(write, faults, compiler, text, expected):
    (error,) = faults(write("app.h", START + text), (), compiler)
    assert error.startswith(f"app.h:{expected}")


@both_ways
@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("struct VNV_OBJECT o { int a = 3; };", "VNV_DEFAULT(value)"),
        ("typedef struct o { int a; } o;\nVNV_ROOT(o, first);", "becomes one with VNV_OBJECT"),
        ("VNV_QUEUE(3, q);", "VNV_QUEUE(type, name);"),
    ],
)
def test_a_newcomers_mistake_gets_advice_first(write, faults, compiler, text, advice):
    assert advice in faults(write("app.h", f"{START}{text}\n"), (), compiler)[0]


@both_ways
@pytest.mark.parametrize("value", [2**31, 2**32 - 1, -(2**31), 2**40, -1])
def test_an_enumerator_keeps_its_sign(write, compiler, value):
    text = (
        f"enum e {{ A = 1, B = {value}LL }};\nstruct VNV_OBJECT o {{ enum e a VNV_DEFAULT(B); }};"
    )
    (member,) = load_schema(write("app.h", START + text), (), compiler).objects[0].fields
    assert [enumerator.value for enumerator in member.type.enumerators] == [1, value]


def test_missing_includes_are_explained(write, faults):
    assert "#include <vnv/annotate.h>" in faults(write("app.h", ONE))[0]
    (error,) = faults(write("app.h", START + '#include "board.h"\n' + ONE))
    assert error.startswith("app.h:2:10: 'board.h' file not found; give its folder")


def test_utf16_is_refused_with_the_reason(write, faults):
    (error,) = faults(write("app.h", (START + ONE).encode("utf-16")))
    assert "UTF-16" in error


def test_deep_nesting_is_refused(write, faults):
    chain = "".join(f"struct s{n + 1} {{ struct s{n} a; }};\n" for n in range(1500))
    text = f"{START}struct s0 {{ int a; }};\n{chain}VNV_QUEUE(struct s1500, q);\n"
    assert "nested more than 32 deep" in faults(write("app.h", text))[0]
