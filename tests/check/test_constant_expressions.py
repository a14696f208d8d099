"""An expression gets the same syntax tree where C requires a constant as it does anywhere else."""

import pytest
from vnvgen.check import check_unit

EXPRESSIONS = [
    "3 > 2",
    "sizeof p->key == 4",
    "1 + 1",
    "1 && 2",
    "-1 + 2",
    "!0",
    "(1)",
    "(int)1",
    "1 ? 2 : 3",
    "0 ?: 1",
    "1",
    "'a'",
    "BUSY",
    "sizeof(char)",
    "_Generic(p->key, default: 1)",
    "__builtin_choose_expr(1 == 1, 1, 2)",
    "__builtin_offsetof(point, y)",
    "__builtin_types_compatible_p(int, int)",
    "__builtin_constant_p(1)",
]
PLACES = {
    "case": "switch (x) { case #: break; }",
    "case range": "switch (x) { case -9 ... #: break; }",
    "choice": "x = __builtin_choose_expr(#, 7, 8);",
    "designator": "int v[] = {[#] = 7};",
    "designator range": "int v[] = {[0 ... #] = 7};",
    "length": "int v[#];",
    "width": "struct { long long bits : 7 + 0 * (#); } s;",
    "enumerator": "enum { E = # };",
    "assertion": '_Static_assert(#, "");',
    "builtin": "__builtin_prefetch(&x, 0, 0 * (#));",
    "assembly": '__asm__("" : : "i"(#));',
}


def shape(node):
    return node.kind, node.operator, [shape(child.bare()) for child in node.children]


@pytest.mark.parametrize("place", PLACES)
def test_a_constant_has_its_usual_shape(parse, place):
    bodies = (f"{{ {PLACES[place].replace('#', text)} }} {text};" for text in EXPRESSIONS)
    unit = parse(
        "\n".join(
            f"void f{n}(node_handle p, int x) {{ NODE_READ(r, p); {body} }}"
            for n, body in enumerate(bodies)
        )
    )
    assert unit.errors == []
    for text, root in zip(EXPRESSIONS, unit.functions.values(), strict=True):
        *_, block, plain = root.children[-1].children
        constant = next(node for node in block.walk() if node.text == text.encode())
        assert shape(constant.bare()) == shape(plain.bare()), text
    assert check_unit(unit) == []
