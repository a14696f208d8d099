"""Odd encodings, hidden type names, deep nesting and broken code; and the output of `vnvgen
rewrite`, gdb and assert, which must still show the user's own lines."""

import json
import random
import re

import pytest
from rewrite.program_builder import HERE, STRICT
from support import RUNTIME, VNVGEN, call, run
from vnvgen.check import check_unit
from vnvgen.cparse.command import Command
from vnvgen.cparse.survey import Survey
from vnvgen.cparse.unit import Unit
from vnvgen.diagnostics import UserError
from vnvgen.rewrite.rewriter import compilable_text, rewrite

ODD_TEXT = """\
#include "model_vnv.h" /* größer */
#include <stdio.h>
#include <string.h>
void run(void)
{
    node_handle p = node_new(); // ÿ
    strcpy(p->name, "é→ü" + 0); p->key = (int)strlen("ß") + (int)strlen(p->name);
    p-\\
>ke\\
y +=
        __LINE__; /* a comment
    over two lines */ p->ttl = (uint8_t)p->name[0];
    printf("%d %d %d\\n", p->key, p->ttl, __LINE__);
}
"""


@pytest.mark.parametrize("cc", ["gcc", "clang"])
@pytest.mark.parametrize(("encoding", "ending"), [("utf-8-sig", "\r\n"), ("latin-1", "\n")])
def test_encodings_and_split_lines_keep_their_meaning(builder, tmp_path, cc, encoding, ending):
    source = tmp_path / "ödd name.c"
    saved = ODD_TEXT.replace("\n", ending).encode(encoding, errors="ignore")
    source.write_bytes(saved)
    expected = builder.plain_output(source, tmp_path, "-w", cc=cc)
    assert builder.rewritten_output(source, tmp_path, "-w", cc=cc) == expected

    listing = tmp_path / "listing.c"
    run(VNVGEN, "rewrite", source, "--cc", cc, "-o", listing, "--", *builder.includes)
    assert listing.read_bytes().startswith(saved[: saved.index(b"    strcpy")])
    assert listing.read_bytes().count(ending.encode()) == saved.count(b"\n")
    run(cc, "-w", *builder.includes, "-c", listing, cwd=tmp_path)
    assert run(builder.link(tmp_path / "listing.o")) == expected
    assert source.read_bytes() == saved


HIDDEN_TYPES = """\
#include "model_vnv.h"
#include <stdio.h>
static int by_variables(node_handle p, int size_t)
{
    int int32_t = 2, uint32_t = 3, node_handle = 4, uintptr_t = 1;
    p->next = p;
    ((unsigned char *)p->name)[uintptr_t] = 1;
    p->path[size_t].x = 7;
    p->next->grid[size_t + 1][uint32_t] += 5;
    history[uint32_t].unit[size_t] = 6;
    int32_t += p->next->key = 70000;
    return int32_t + node_handle + p->path[size_t].x + p->grid[2][3] + history[3].unit[1];
}
static long by_typedefs(node_handle p)
{
    typedef unsigned char int32_t, uint32_t;
    int32_t one = 1;
    uint32_t two = 2;
    history[300].unit[two] = 9;
    long key = p->key += one;
    return key + p->key + history[44].unit[2];
}
void run(void)
{
    node_handle p = node_new();
    printf("%d\\n", by_variables(p, 1));
    printf("%ld\\n", by_typedefs(p));
}
"""


@pytest.mark.parametrize("cc", ["gcc", "clang"])
def test_local_names_that_hide_types_do_not_break_the_rewritten_code(builder, tmp_path, cc):
    source = tmp_path / "a.c"
    source.write_text(HIDDEN_TYPES)
    expected = builder.plain_output(source, tmp_path, cc=cc)
    assert builder.rewritten_output(source, tmp_path, cc=cc) == expected == "70024\n140002\n"


def test_a_variable_named_size_t_does_not_become_a_size(builder, tmp_path):
    """`(size_t)-1` would compile, as a subtraction."""
    source = tmp_path / "a.c"
    source.write_text(
        '#include "model_vnv.h"\nvoid fill(point *);\n'
        "void f(blob_handle b, int size_t) { fill(b->items); }\n"
    )
    listing = run(VNVGEN, "rewrite", source, "--", *builder.includes)
    assert "blob_pin_(" in listing
    assert "(size_t)" not in listing


def test_a_latin_1_character_constant_keeps_its_value(builder, tmp_path):
    source = tmp_path / "a.c"
    source.write_bytes(ODD_TEXT.replace("p->name[0];", "'é';").encode("latin-1", errors="ignore"))
    assert builder.rewritten_output(source, tmp_path).split()[1] == "233"


def test_a_declared_input_charset_is_converted_once(builder, tmp_path):
    source = tmp_path / "a.c"
    source.write_bytes(ODD_TEXT.encode("latin-1", errors="ignore"))
    flags = ("-w", "-finput-charset=latin1")
    expected = builder.plain_output(source, tmp_path, *flags)
    assert builder.rewritten_output(source, tmp_path, *flags) == expected


@pytest.mark.parametrize("cc", ["gcc", "clang"])
def test_gdb_and_assert_name_the_users_lines(builder, tmp_path, cc):
    (tmp_path / "a.c").write_text("""\
#include "model_vnv.h"
#include <assert.h>
static int16_t callee(void) { return 1; }
void run(void)
{
    node_handle p = node_new();
    p->path[book->head != NULL]
        .x +=
        callee();
    assert(p->key == 1);
}
""")
    assert builder.launch("-gdwarf-4", "-c", "a.c", cc=cc, cwd=tmp_path).returncode == 0
    commands = ("-ex", "break callee", "-ex", "run", "-ex", "up", "-ex", "continue")
    done = call("gdb", "-batch", "-nx", *commands, builder.link(tmp_path / "a.o"), cwd=tmp_path)
    assert re.search(r"in run \(\) at a\.c:9\n9\s+callee\(\);", done.stdout), done.stdout
    assert re.search(r"a\.c:10: .*Assertion `p->key == 1' failed", done.stderr)


@pytest.mark.parametrize("cc", ["gcc", "clang"])
def test_expressions_500_levels_deep_are_rewritten(builder, tmp_path, cc):
    source = tmp_path / "deep.c"
    source.write_text(
        '#include "model_vnv.h"\n#include <stdio.h>\nvoid run(void) {\n'
        "node_handle p = node_new(); p->next = p; p->key = 1;\n"
        f"p{'->next' * 500}->key++;\n"
        f"p->key = {'(p->key + ' * 500}1{')' * 500};\n"
        f"p->ttl = {'p->bytes[' * 500}0{']' * 500};\n"
        'printf("%d %d\\n", p->key, p->ttl); }\n'
    )
    assert builder.rewritten_output(source, tmp_path, cc=cc) == "1001 0\n"


@pytest.mark.parametrize(("before", "after"), [("(", ")"), ("!", ""), ("", "->next"), ("p = ", "")])
def test_absurd_depth_compiles_or_is_explained(builder, tmp_path, before, after):
    expression = f"{before * 3000}p->next{after * 3000}"
    source = f'#include "model_vnv.h"\nvoid f(node_handle p) {{ (void)({expression}); }}\n'
    (tmp_path / "a.c").write_text(source)
    done = builder.launch("-fsyntax-only", "a.c", cwd=tmp_path)
    assert done.returncode == 0 or (done.returncode == 1 and "split" in done.stderr), done.stderr[
        -500:
    ]


def test_broken_code_never_crashes_the_passes(builder):
    command = Command(["gcc"], builder.includes)
    for name in ("paths", "addresses"):
        text = command.preprocess(str(HERE / f"programs/{name}.c")).stdout
        tokens = list(re.compile(rb"\w+|->|[^\s\"#]").finditer(text, text.rindex(b'common.h" 1')))
        for seed in range(8):
            broken = bytearray(text)
            for token in random.Random(seed).sample(tokens, 12):
                if not text[text.rfind(b"\n", 0, token.start()) + 1 :].startswith(b"#"):
                    broken[token.start() : token.end()] = b" " * len(token[0])
            unit = Unit(Survey(bytes(broken)), command)
            check_unit(unit)
            try:
                assert compilable_text(unit, rewrite(unit))
            except UserError as error:
                assert error.diagnostics[0].location.line


TAGS = """\
#include <stdint.h>
#include <vnv/annotate.h>
VNV_DECLARE(cell);
typedef struct VNV_OBJECT cell_s { int value; cell_handle next; } cell;
typedef struct VNV_OBJECT { unsigned bits : 3; int level[2]; cell_handle first; } settings;
struct VNV_OBJECT bare { int value; };
typedef union VNV_OBJECT { int whole; char parts[4]; } either;
VNV_ROOT(settings, options);
"""


@pytest.mark.parametrize("cc", ["gcc", "clang"])
def test_objects_whose_tag_is_not_their_name_are_rewritten(tmp_path, cc):
    (tmp_path / "tags.h").write_text(TAGS)
    (tmp_path / "a.c").write_text("""\
#include "tags_vnv.h"
#define SAME(a, b) ((a) == (b))
int f(bare_handle b, either_handle e, int i);
int f(bare_handle b, either_handle e, int i)
{
#ifdef WHOLE
    cell first = *options->first;
    settings all = *options;
    either any = *e;
    i += first.value + all.level[1] + any.whole;
#endif
    return options->bits++ + options->first->next->value + b->value + e->parts[1] +
           SAME(i, i);
}
""")
    run(VNVGEN, "generate", "tags.h", "-o", ".", cwd=tmp_path)
    flags = (f"-I{RUNTIME}/include", *STRICT, "-c", "a.c")
    for more in ([], ["-DWHOLE"]):
        done = call(VNVGEN, "cc", cc, *flags, *more, cwd=tmp_path)
        assert (done.returncode, done.stderr) == (0, "")
    run(cc, *flags, "-DVNV_PARSE_VIEW", "-fsyntax-only", cwd=tmp_path)


def test_rewrite_shows_code_that_a_user_could_have_written(builder, tmp_path):
    before = """\
#include "model_vnv.h"
#define LIMIT 3
void f(node_handle p, size_t i)
{
    p->next   = NULL; /* stays */
    if (p->left->key < LIMIT && p->at.x)
        p->grid[i][2] = history[i].value;
    book->count += 2;
    field[i][1]++;
}
"""
    after = """\
    node_set_next(p, NULL); /* stays */
    if (node_get_key(node_get_left(p)) < LIMIT && node_get_at(p).x)
        node_set_grid(p, i, 2, history_get(i).value);
    ledger_set_count(book, ledger_get_count(book) + 2);
    field_set(i, 1, (field_value_)(field_get(i, 1) + 1));
}
"""
    (tmp_path / "a.c").write_text(before)
    (tmp_path / "build").mkdir()
    words = [str(VNVGEN), "cc", "gcc", *builder.includes, "-o", "a.o", "-c", "../a.c"]
    entry = {"directory": str(tmp_path / "build"), "file": "../a.c", "arguments": words}
    (tmp_path / "build/compile_commands.json").write_text(json.dumps([entry]))
    expected = before[: before.index("    p->next")] + after
    assert run(VNVGEN, "rewrite", "a.c", "-p", "build", cwd=tmp_path) == expected
    assert run(VNVGEN, "rewrite", "a.c", "--", *builder.includes, cwd=tmp_path) == expected


def test_rewrite_of_accesses_in_a_header_compiles(builder, tmp_path):
    source = HERE / "programs/macros.c"
    done = call(VNVGEN, "rewrite", source, "-o", tmp_path / "a.c", "--", *builder.includes)
    assert "this is the preprocessed file" in done.stderr
    run("gcc", "-w", "-c", "a.c", cwd=tmp_path)
    assert run(builder.link(tmp_path / "a.o")) == builder.plain_output(source, tmp_path)


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("bad.c -o out.c", "bad.c:2:34: error: expected"),
        ("lost.c -o out.c", "cannot preprocess lost.c"),
        ("missing.c", "missing.c: No such file"),
        ("bad.c -o bad.c", "never overwrites"),
        ("bad.c -p nowhere", "CMAKE_EXPORT_COMPILE_COMMANDS"),
        ("bad.c -p .", "no entry for bad.c"),
        ("bad.c -p lost.c", "not a compilation database"),
    ],
)
def test_a_failed_rewrite_says_why_and_writes_nothing(builder, tmp_path, words, expected):
    (tmp_path / "bad.c").write_text('#include "model_vnv.h"\nint f(void) { return book->count }\n')
    (tmp_path / "lost.c").write_text('#include "lost.h"\n')
    (tmp_path / "compile_commands.json").write_text("[]")
    done = call(VNVGEN, "rewrite", *words.split(), "--", *builder.includes, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (1, "")
    assert expected in done.stderr
    assert not (tmp_path / "out.c").exists()
