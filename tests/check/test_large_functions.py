"""The checker's work grows in step with a function, and deep nesting does not stop it."""

import cProfile
import pstats

import pytest
from vnvgen.check import check_unit

# Each has a statement to repeat, and what goes before and after.
SHAPES = {
    "blocks": ("", "{ NODE_WRITE(w, p); if (x == #) goto out; while (x--) w->key++; }", "out:"),
    "guards": ("", "node_handle p# = node_new(); NODE_READ(w#, p#); if (x & #) VNV_DROP(w#);", ""),
    "pointers": ("", "const char *s# = r->name; if (x > #) s#++; if (*s#) return 0;", ""),
    "breaks": ("while (x) {", "const char *s# = r->name; if (s#[x++]) break;", "}"),
    "labels": ("", "const char *s# = r->name; l#: if (s#[x++]) goto l#;", ""),
    "cases": (
        "for (;;) { switch (x) {",
        "case #: { NODE_READ(w, p); x = w->key; continue; }",
        "} break; }",
    ),
    "deletes": ("", "node_handle p# = node_new(); if (x == #) node_delete(p#);", ""),
}


def function(before, middle, after):
    """The last line has the only mistake."""
    start = "const node *f(node_handle p, int x) { NODE_READ(r, book->head);"
    return f"{start}\n{before}\n{middle}\n{after} return r; }}"


def calls_to_check(parse, source):
    unit = parse(source)
    assert unit.functions
    profile = cProfile.Profile()
    (finding,) = profile.runcall(check_unit, unit)
    assert (finding.name, finding.location.line) == ("escaping-borrow", source.count("\n") + 1)
    return pstats.Stats(profile).total_calls


@pytest.mark.parametrize("shape", SHAPES)
def test_work_grows_linearly_with_a_function(parse, shape):
    before, statement, after = SHAPES[shape]
    small, large = (
        calls_to_check(parse, function(before, "\n".join(lines), after))
        for count in (80, 320)
        for lines in [[statement.replace("#", str(n)) for n in range(count)]]
    )
    assert large < 4 * 1.3 * small


@pytest.mark.parametrize(
    "middle",
    [
        "x = " + "(x + " * 500 + "r->key" + ")" * 500 + ";",
        "x = " + " && ".join(f"x != {n}" for n in range(500)) + ";",
        " else ".join(f"if (x == {n}) x = r->key;" for n in range(1000)),
        "".join(f"for (int i{n} = 0; i{n} < x; i{n}++) " for n in range(40)) + "x += r->key;",
    ],
    ids=("parentheses", "conjunctions", "else-if", "loops"),
)
def test_deep_nesting_is_followed(parse, middle):
    assert [d.name for d in check_unit(parse(function("", middle, "")))] == ["escaping-borrow"]


def test_a_long_chain_of_helpers_is_followed(parse):
    helpers = [f"static void f{n + 1}(const char *s) {{ f{n}(s); }}" for n in range(1200)]
    source = "\n".join(
        [
            "const char *last; static void f0(const char *s) { last = s; }",
            *helpers,
            "void g(node_handle p) { NODE_READ(r, p); f1200(r->name); }",
        ]
    )
    assert [d.name for d in check_unit(parse(source))] == ["escaping-borrow"]
