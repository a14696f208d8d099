"""Code that cannot be rewritten to mean the same gets an error on its line, with advice."""

import re

import pytest
from rewrite.program_builder import HERE
from support import VNVGEN, call

PRELUDE = """\
#include "model_vnv.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
typedef struct { char *text; } box;
char *kept, *elsewhere(char *text), *end;
FILE *opened(const char *name);
__attribute__((malloc)) char *copied(const char *text);
void takes(void *anything), takes_node(node_handle handle);
void transmit(const void *bytes, size_t size), send16(const void *bytes, uint16_t size);
int mean(const reading *readings, size_t count);
static void stamp(reading *one, size_t at) { one->at = (uint32_t)at; }
static void keep(char *text) { kept = text; }
static char *skip(char *text) { return text + 1; }
static char *wraps(char *text) { return elsewhere(text); }
static char *twin(const char *text) { return strcpy(malloc(strlen(text) + 1), text); }
static box boxed(char *text) { return (box){text}; }
static void keep_if(char *text, int keeps) { if (keeps) kept = text; }
static void end_of(char *text, char **out) { if (out) *out = text; }
static int sum(const int16_t *values, int n) { return n ? values[n - 1] : 0; }
static int first(const int16_t *value) { return *value + value[0]; }
static int forwards(const int16_t *values, int n) { return sum(values, n); }
static int walks(const int16_t *values) { const int16_t *at; at = values; at++; return *at; }
static int looks_back(const reading *one) { return (one - 1)->value; }
static int checksum(const void *from, int n) { const char *at = from; return n ? at[n - 1] : 0; }
static void zero(void *from, unsigned n) { memset(from, 0, n); }
static void resets(reading *one) { reading *same = one; memset(same, 0, sizeof *same); }
static long index_of(const reading *one, const reading *base) { return one - base; }
static int recurses(const reading *one, int n) { return n ? recurses(one, n - 1) : one->unit[n]; }
static int (*const callback)(const int16_t *, int) = sum;
"""

OUTLIVES = "outlives its expression"
ONE_ELEMENT = "not in memory together"
REFUSED = [
    ("char *s = p->name; takes(s);", OUTLIVES),
    ("int32_t *k = &p->key; takes(k);", OUTLIVES),
    ("kept = &p->name[3];", OUTLIVES),
    ("kept = i ? p->name + 1 : 0;", OUTLIVES),
    ("kept = (i++, (char *)&(*p).at);", OUTLIVES),
    ("return p->name;", OUTLIVES),
    ("box b = {p->name}; takes(&b);", OUTLIVES),
    ("box b = (box){.text = p->name}; takes(&b);", OUTLIVES),
    ("box *b = &(box){p->name}; takes(b);", OUTLIVES),
    ("kept = (char *[]){p->name}[0];", OUTLIVES),
    ("kept = strchr(p->name, 'x');", OUTLIVES),
    ("kept = skip(skip(p->name));", OUTLIVES),
    ("kept = boxed(p->name).text;", OUTLIVES),
    ("kept = elsewhere(p->name);", OUTLIVES),
    ("kept = wraps(p->name);", OUTLIVES),
    ("keep(p->name);", OUTLIVES),
    ("keep_if(p->name, i);", OUTLIVES),
    ("kept = (char *)&*p;", OUTLIVES),
    ("end_of(p->name, &end);", OUTLIVES),
    ("strtol(p->name, &end, 10);", OUTLIVES),
    ('strtok(p->name, " ");', OUTLIVES),
    ("uintptr_t a = (uintptr_t)&p->key; takes(&a);", OUTLIVES),
    ("takes(({ p->name; }));", OUTLIVES),
    ("for (char *s = p->name; *s; s++) {}", OUTLIVES),
    ("reading *r = &history[i]; takes(r);", OUTLIVES),
    ("kept = history[i].unit;", OUTLIVES),
    ("point *items = book->data->items; takes(items);", OUTLIVES),
    ("takes(history);", ONE_ELEMENT),
    ("takes(&history);", ONE_ELEMENT),
    ("takes(history + 3);", ONE_ELEMENT),
    ("takes(field[2]);", ONE_ELEMENT),
    ("takes(&history[1] + 1);", ONE_ELEMENT),
    ("sum(&field[1][0], 5);", ONE_ELEMENT),
    ("send16(&history[1], 2 * sizeof(reading));", ONE_ELEMENT),
    ("mean(&history[1], 10);", ONE_ELEMENT),
    ("(i ? &history[1] : &history[2])[1].value = 0;", ONE_ELEMENT),
    ("forwards(&field[1][0], 5);", ONE_ELEMENT),
    ("walks(&field[1][0]);", ONE_ELEMENT),
    ("callback(&field[1][0], 5);", ONE_ELEMENT),
    ("looks_back(&history[i]);", ONE_ELEMENT),
    ("checksum(&history[1], 800);", ONE_ELEMENT),
    ("zero(&history[1], 800);", ONE_ELEMENT),
    ("index_of(&history[i], &history[0]);", ONE_ELEMENT),
    ("i = (int)(&history[i] - &history[0]);", "their indices"),
    ("i = &history[10] > &history[1];", "their indices"),
    ("i = &history[i].at <= &history[i + 1].at;", "their indices"),
    ("i = (int)((uintptr_t)&field[1][i] - (uintptr_t)&field[0][i]);", "their indices"),
    ("memcpy(p->bytes, (union { float f; char b[4]; }){.f = 1}.b, 4);", "name its type"),
    ("takes_node((node_handle)&p->key);", "cannot become a handle"),
    ('__asm__("" : "+r"(p->key));', "asm"),
    ("i = (int)((uintptr_t)&p->ttl - (uintptr_t)p);", "offsetof"),
    ("i = (int)(size_t)&((node_handle)0)->ttl;", "offsetof"),
]
ACCEPTED = [
    "kept = strdup(p->name);",
    "kept = copied(p->name);",
    "kept = twin(p->name);",
    "keep_if(p->name, 0);",
    "end_of(p->name, NULL);",
    "kept = getenv(p->name);",
    'takes(fopen(p->name, "r"));',
    "FILE *file = opened(p->name); takes(file);",
    "kept = strcpy(kept, p->name);",
    "i = (int)strtol(p->name, NULL, 10);",
    "bool has = strchr(p->name, 'x'); takes(&has);",
    "long at = skip(p->name) - p->name; takes(&at);",
    "i = *boxed(p->name).text + *elsewhere(p->name);",
    "i = ((uintptr_t)&p->key & 3) == 0;",
    "i = first(&field[1][2]);",
    "takes(&history[i]);",
    "transmit(&history[i], sizeof history[i]);",
    "mean(&history[i], 1);",
    "stamp(&history[i], 10);",
    "checksum(&history[i], sizeof(reading));",
    "checksum(&history[i], 8);",
    "zero(&history[i], 8);",
    "resets(&history[i]);",
    "recurses(&history[i], 3);",
    "i = &history[i] == &history[1];",
    "i = (int)(strchr(history[i].unit, 'x') - history[i].unit);",
    "i = (int)((char *)&history[i].value - (char *)&history[i]);",
    "memset(&history[i], 0, sizeof(reading));",
    '__asm__("" : : "r"(p->key));',
    "int history[2] = {0}; takes(history);",
]


def source_of(bodies):
    lines = [
        f"void *f{n}(node_handle p, int i) {{ {body} return 0; }}" for n, body in enumerate(bodies)
    ]
    return PRELUDE + "\n".join(lines) + "\n"


@pytest.fixture(scope="module")
def errors_by_line(builder, tmp_path_factory):
    folder = tmp_path_factory.mktemp("refused")
    (folder / "refused.c").write_text(source_of(body for body, _ in REFUSED))
    done = call(VNVGEN, "cc", "--no-check", "gcc", *builder.includes, "-c", "refused.c", cwd=folder)
    assert done.returncode == 1
    assert [path.name for path in folder.iterdir()] == ["refused.c"]
    reports = re.split(r"(?m)^(?=refused\.c:\d+:\d+: error)", done.stderr)[1:]
    return {int(report.split(":")[1]): report for report in reports}


@pytest.mark.parametrize(("number", "case"), list(enumerate(REFUSED)), ids=[b for b, _ in REFUSED])
def test_each_refusal_is_on_its_line_and_says_what_to_write(errors_by_line, number, case):
    report = errors_by_line[PRELUDE.count("\n") + number + 1]
    assert case[1] in report
    assert "help: " in report
    if case[1] == OUTLIVES:
        assert re.search(r"guard.*_READ\(", report)


def test_near_misses_compile(builder, tmp_path):
    (tmp_path / "accepted.c").write_text(source_of(ACCEPTED))
    done = builder.launch("-c", "accepted.c", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (
            '#include "model.h"\nint f(node_handle p) { return p->key; }\n',
            "a.c:2:31: error: the accessors of `node` have not been declared",
        ),
        (
            '#include "model_vnv.h"\n#define NAME(h) ((h)->name)\n'
            "char *f(node_handle p)\n{\n\t/* é */  return   NAME(p);\n}\n",
            "a.c:5:20: error: this address outlives",
        ),
        (
            '#include "model_vnv.h"\nint f(node_handle p)\n{\n'
            "    int inner(void) { return p->key; }\n    return inner();\n}\n",
            "a.c:4:21: error: libclang cannot read this",
        ),
        ('#include "model_vnv.h"\nreading *second = &history[1];\n', "a.c:2:20: error: an object"),
    ],
    ids=["no generated header", "in a macro", "nested function", "at file scope"],
)
def test_an_error_points_into_the_users_file(builder, tmp_path, source, expected):
    (tmp_path / "a.c").write_text(source, encoding="utf-8")
    done = builder.launch(f"-I{HERE}", "-c", "a.c", cwd=tmp_path)
    assert done.returncode == 1
    assert expected in done.stderr


def test_an_access_that_is_not_rewritten_does_not_compile(builder, tmp_path):
    for access in ("book->count", "history[1].value", "sizeof *book"):
        (tmp_path / "a.c").write_text(f'#include "model_vnv.h"\nint f(void) {{ return {access}; }}')
        assert call("gcc", *builder.includes, "-c", "a.c", cwd=tmp_path).returncode == 1


def test_the_editors_view_does_not_compile(builder, tmp_path):
    (tmp_path / "a.c").write_text('#include "model_vnv.h"\nint f(void) { return book->count; }')
    done = call("gcc", *builder.includes, "-DVNV_PARSE_VIEW", "-c", "a.c", cwd=tmp_path)
    assert done.returncode == 1
    assert "do not compile with it" in done.stderr
