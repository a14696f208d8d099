"""A function that uses the heap is never left unchecked without a warning."""

import pytest
from support import VNVGEN, call
from vnvgen.check import analysis, check_unit

NESTED = "int inner(void) { return 1; }"

# The warning belongs on the last line but one.
SKIPPED = {
    "a guard": f"int f(node_handle p) {{\nNODE_READ(r, p);\n{NESTED}\nreturn r->key; }}",
    "a root": f"int f(void) {{\n{NESTED}\nreturn ledger_get_count(book); }}",
    "a handle in a struct": (
        "struct app { struct { node_handle first; } in; } app;\n"
        "int f(void) {\nint inner(void) { return !app.in.first; }\nreturn inner(); }"
    ),
    "a varying member": "int f(node_handle p, int n) {\nstruct { char a[n]; } v;\nreturn !p; }",
    "the head": "int\nf(int n; node_handle p, char text[n], int n)\n{ return !p; }",
    "an old-style head": "int\nf(p, n) node_handle p; int n;\n{ return !p + n; }",
    "an enumerator": (
        "enum { IS_HOT = __builtin_has_attribute(puts, hot) };\n"
        "int f(node_handle p) {\nreturn IS_HOT && p;\n}"
    ),
    "a helper that is lent to": (
        "static void keep(const char *s);\nvoid f(node_handle p) { keep(p->name); }\n"
        f"static void keep(const char *s) {{\n{NESTED}\n(void)s; }}"
    ),
    "a pointer to a function": f"int (*f(node_handle p))(void) {{\n{NESTED}\nreturn 0; }}",
}


def warnings(unit):
    return [(d.name, d.severity, d.location.line) for d in check_unit(unit)]


@pytest.mark.parametrize("case", SKIPPED)
def test_a_skipped_function_draws_one_warning_that_a_comment_allows(parse, case):
    lines = SKIPPED[case].split("\n")
    assert warnings(parse(SKIPPED[case], "-std=gnu2x")) == [
        ("unchecked-function", "warning", len(lines) - 1)
    ]
    lines[-2] += " /* vnv: allow(unchecked-function) */"
    assert warnings(parse("\n".join(lines), "-std=gnu2x")) == []


def test_using_an_unreadable_declaration_of_a_system_header_draws_a_warning(parse, tmp_path):
    """Clang drops the statements that use it, and says nothing there."""
    (tmp_path / "vendor.h").write_text("extern __vendor_word mailbox;\n")
    source = "#include <vendor.h>\nvoid f(node_handle p) {\nmailbox = node_get_key(p); }\n"
    unrelated = "void g(int state) { mailbox = state; }\nvoid h(node_handle mailbox) { }\n"
    (warning,) = check_unit(parse(source + unrelated, "-isystem", str(tmp_path)))
    assert (warning.location.line, warning.location.column) == (3, 1)
    assert warning.message.endswith("cannot read the declaration of 'mailbox'")


def test_a_function_that_nests_too_deeply_draws_a_warning(parse, monkeypatch):
    monkeypatch.setattr(analysis, "_DEEPEST_RECURSION", 0)
    deep = "(x + " * 900 + "1" + ")" * 900
    source = f"int g(int x) {{ return {deep}; }}\n"
    source += f"int f(node_handle p, int x) {{ NODE_READ(r, p); return g(x) + {deep}; }}"
    (warning,) = check_unit(parse(source))
    assert warning.message == "'f' uses the heap, but is not checked: it nests too deeply"


@pytest.mark.parametrize(
    "source",
    [
        f"int f(int book) {{ {NESTED} return book + node_count; }}",
        f"struct s {{ node_handle h; int n; }}; int f(struct s *a) {{ {NESTED} return a->n; }}",
        f'int f(const char *s) {{ {NESTED} return puts("book") + (int)strlen(s); }}',
        "int f(a, b) int a, b; { return a + b; }",
    ],
)
def test_no_warning_for_a_function_that_has_nothing_to_do_with_the_heap(parse, source):
    """Nor does it keep its neighbours from being checked."""
    leak = "\nconst char *g(node_handle p) { NODE_READ(r, p); return r->name; }"
    unit = parse(f"int node_count; {source}{leak}", "-std=gnu2x")
    assert unit.errors
    assert warnings(unit) == [("escaping-borrow", "error", 2)]


@pytest.mark.parametrize(
    ("cc", "wrong"), [("gcc", "p->kee = 1;"), ("gcc", "{ p->key = 1;"), ("clang", "nod x = *p;")]
)
def test_wrong_code_gets_the_compilers_own_error(flags, tmp_path, cc, wrong):
    (tmp_path / "a.c").write_text(f"void f(node_handle p)\n{{\n    {wrong}\n}}\n")
    done = call(VNVGEN, "cc", "--strict", cc, *flags, "-c", "a.c", cwd=tmp_path)
    assert done.returncode == 1
    assert "error" in done.stderr
    assert "libclang" not in done.stderr


def test_the_warning_is_an_error_only_under_strict_and_for_vnvgen_check(flags, tmp_path):
    (tmp_path / "a.c").write_text(SKIPPED["a guard"])
    for words, status, severity in [
        (["cc", "gcc", *flags, "-Werror", "-c", "a.c"], 0, "warning"),
        (["cc", "--strict", "gcc", *flags, "-c", "a.c"], 1, "error"),
        (["check", "a.c", "--", *flags], 1, "error"),
    ]:
        done = call(VNVGEN, *words, cwd=tmp_path)
        assert done.returncode == status
        assert done.stderr.startswith(
            f"a.c:3:17: {severity}: 'f' uses the heap, but is not checked"
        )
    (tmp_path / "a.c").write_text(f"int f(void) {{ {NESTED} return inner(); }}")
    assert call(VNVGEN, "check", "a.c", "--", *flags, cwd=tmp_path).returncode == 0
