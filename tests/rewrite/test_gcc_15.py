"""C23, and the text that GCC 15's headers produce, are read, checked and rewritten.

An older GCC can preprocess these programs, but only a real GCC 15 runs them all.
"""

import re

import pytest
from support import run
from targets import gcc15
from vnvgen.check import check_unit
from vnvgen.cparse.command import Command
from vnvgen.cparse.survey import Survey
from vnvgen.cparse.tree import Kind
from vnvgen.cparse.unit import Unit
from vnvgen.rewrite.rewriter import compilable_text, rewrite

HEAD = """\
#include "model_vnv.h"
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#if __GNUC__ < 15
#undef va_start
#define va_start(...) __builtin_c23_va_start(__VA_ARGS__)
#undef bool
#undef true
#undef false
#endif
#define SHOW(value) printf("%g\\n", (double)(value))
"""
CONSTRUCTS = {
    "va_start": """
        va_list one, two[2];
        va_start(one);
        va_start(two[p->ttl - 2], n);
        p->key = va_arg(one, int) + va_arg(two[0], int);
        va_end(one);
        va_end(two[0]);""",
    "constexpr": """
        constexpr int last = 3;
        static constexpr double half = 0.5;
        static_assert(last == 3);
        if (n < 0) goto end;
        int row[last + 1];
        row[last] = (constexpr int){4};
        switch (p->ttl + 1) { case last: p->path[last].x = (int16_t)(row[last] * half); }
        p->key = p->path[3].x;
        end:""",
    "keywords": """
        auto same = p;
        typeof_unqual(p->next) next = n ? p : nullptr;
        __typeof_unqual__(p->key) key = 1'000;
        same->left = nullptr;
        next->seen = true;
        label: int count = same->seen + (p->left == nullptr);
        [[maybe_unused]] enum : uint8_t { ONE = 1 } one = ONE;
        [[gnu::assume(count > 0)]];
        p->key = key + count + 0o17;""",
    "floats": """
        p->weight = 1.5f32;
        p->weight += 0x1p3f64;
        p->key = (int)(p->weight * 2e1f128);
        p->key += _Generic(p->weight, float: 1, _Float32: 2, double: p->ttl, _Float64: 4);""",
    "_BitInt": """
        unsigned _BitInt(3) small = 2uwb;
        _BitInt(100) wide = p->ttl;
        *(p->name + small) = 7;
        history[wide].at = 5;
        p->key = small[p->name] + (int)history[2].at;""",
    "builtins": """
        bool overflows = __builtin_add_overflow(p->key, p->ttl, &p->key);
        p->key += overflows + __builtin_stdc_bit_width(p->ttl) + __builtin_clzg(p->word | 1u);
        history[__builtin_stdc_bit_ceil(p->total + 3)].at = 6;
        p->key += history[4].at;""",
    "shuffle": """
        typedef int order __attribute__((vector_size(16)));
        typedef float four __attribute__((vector_size(16)));
        four values = {1.5f, 2.5f, 3.5f, p->ttl};
        order back = {3, 2, 1, 0};
        back = __builtin_shuffle(back, back);
        values = __builtin_shuffle(values, values * 2, back + p->ttl);
        p->key = (int)__builtin_shuffle(values, back)[p->ttl];""",
    "static literal": """
        const char *kept = nullptr;
        for (int pass = 0; pass < 2; pass++)
            memcpy(p->name, kept = (static char[]){1, 2, 3}, p->ttl), ++*(char *)kept;
        p->key = p->name[0];""",
    "asm": """
        __asm__("/* (%0); %1 */" : "=r"(n) : "0"(+p->ttl), "g"(p->flags));
        p->key = n;""",
    "pragmas": """
        #pragma GCC diagnostic error "-Wunused-label"
        #pragma GCC unroll 0
        for (int i = 0; i < n; i++)
            p->key++;""",
}


def function(name, body):
    return f"static void {name}(node_handle p, int n, ...)\n{{\n{body}\n}}\n"


def parse(builder, text, *flags):
    command = Command(["gcc"], [*builder.includes, "-std=gnu2x", *flags])
    done = command.preprocess("-", stdin=text.encode())
    assert done.returncode == 0, done.stderr.decode()
    return Unit(Survey(done.stdout), command)


@pytest.mark.parametrize("name", CONSTRUCTS)
def test_each_construct_is_checked_and_its_accesses_are_rewritten(builder, name):
    leak = "{ static const char *leak; NODE_READ(r, p); leak = (*r).name; }"
    unit = parse(builder, HEAD + function("work", leak + CONSTRUCTS[name]))
    assert unit.errors == []
    assert [finding.name for finding in check_unit(unit)] == ["escaping-borrow"]
    text = compilable_text(unit, rewrite(unit)).partition(b"void work(")[2]
    assert re.findall(rb"\b(?:p|same|next)->|history\[", text) == []
    assert b"vnv_literal" not in text  # a static one must not be copied to the stack


def test_with_gcc_15_each_construct_does_what_plain_c_does(builder, tmp_path):
    (tmp_path / "bytes").write_bytes(bytes(range(256)) * 2)
    embeds = (
        'static const uint8_t all[] = {\n#embed "bytes"\n};\np->key = all[p->ttl] + sizeof all;'
    )
    bodies = [*CONSTRUCTS.values(), embeds]
    text = HEAD + "".join(function(f"f{n}", body) for n, body in enumerate(bodies))
    text += "void run(void) { node_handle p = node_new(); p->ttl = 2;\n"
    text += "".join(f"f{n}(p, 1, 20); SHOW(p->key);\n" for n in range(len(bodies))) + "}\n"
    (tmp_path / "a.c").write_text(text)
    flags = ("-w", "-fPIE")
    expected = builder.plain_output(tmp_path / "a.c", tmp_path, *flags, cc=gcc15())
    assert builder.rewritten_output(tmp_path / "a.c", tmp_path, *flags, cc=gcc15()) == expected


def test_an_embedded_file_keeps_its_length(builder):
    """As GCC 15's preprocessor leaves it."""
    text = Command(["gcc"], builder.includes).preprocess("-", stdin=HEAD.encode()).stdout
    text += b'char all[] = {1,\n#embed "." __gnu__::__base64__( \\\n"AAEC" \\\n"Aw==")\n,2};\n'
    unit = Unit(Survey(text), Command(["gcc"], []))
    assert (unit.errors, unit.declared("all").type.size) == ([], 6)


def test_true_false_and_nullptr_are_constants_to_the_checker(builder):
    body = """
        NODE_READ(r, p);
        keep(r->name, nullptr);
        bool is_open = true;
        if (n) { VNV_DROP(r); is_open = false; }
        if (is_open) SHOW(r->key);"""
    helper = "static void keep(const char *s, const char **out) { if (out) *out = s; }\n"
    assert check_unit(parse(builder, HEAD + helper + function("work", body))) == []


GENERIC_CALLS = [
    *("fabs(-1.5f * p->ttl)", "fabs(-p->key)", "fabs(p->weight * I)", "sqrt(sqrt(p->total))"),
    *("pow(2.0f, p->ttl)", "pow(2.0f, (float)p->flags)", "pow(p->weight, 2.0L)", "conj(p->key)"),
    *("fma(1.0f, 2.0f, p->seen)", "creal(exp(1.0fi * p->ttl))", "ldexp(1.0f, p->ttl)"),
    *("frexp(48.0f, &p->key)", "remquo(7.0f, (float)p->ttl, &p->key)", "lrint(p->weight)"),
    *("ilogb(p->weight)", "llround(p->weight)", "nexttoward(1.0f, p->weight)", "exp(1.0fi)"),
]


@pytest.mark.parametrize("compiler", ["gcc", "gcc 15"])
def test_tgmath_has_the_compilers_types_and_values(builder, tmp_path, compiler):
    cc = gcc15() if compiler == "gcc 15" else compiler
    shows = "".join(f"SHOW({call}); SHOW(p->key);\n" for call in GENERIC_CALLS)
    start = "node_handle p = node_new(); p->ttl = 2; p->key = 3; p->weight = 4.5; p->total = 16;"
    text = f"#include <tgmath.h>\n{HEAD}void run(void) {{ {start}\n{shows}"
    (tmp_path / "a.c").write_text(f"{text} history[lrint(p->weight)].at = 1; }}\n")
    command = Command([cc], builder.includes)
    unit = Unit(Survey(command.preprocess(str(tmp_path / "a.c")).stdout), command)
    (root,) = unit.functions.values()
    shown = [n.children[-1].bare() for n in unit.nodes(root) if n.text.startswith(b"(double)(")]
    types = [node.type.canonical for node in shown if node.kind == Kind.CALL]
    claims = "".join(
        f'_Static_assert(_Generic({call}, {type_}: 1), "");\n'
        for call, type_ in zip(GENERIC_CALLS, types, strict=True)
    )
    (tmp_path / "a.c").write_text(f"{text}{claims} }}\n")
    done = builder.launch("-fPIE", "-c", "a.c", cc=cc, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    expected = builder.plain_output(tmp_path / "a.c", tmp_path, "-Wl,--no-as-needed", "-lm", cc=cc)
    assert run(builder.link(tmp_path / "a.o", "-lm"), 3) == expected
