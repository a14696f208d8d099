"""The examples in the rewriter's docstrings show what it really emits.

An example is a paragraph of C, with `=>` in front of what that becomes. The docstring of
vnvgen.rewrite.code says how the result is shortened.
"""

import ast
import re
from pathlib import Path

import pytest
import vnvgen.rewrite
from support import VNVGEN, run

DECLARATIONS = """\
#include "model_vnv.h"
#include <stdio.h>
#include <string.h>
node_handle p, q, find(int);
blob_handle b;
unsigned i, j;
int n, roll(void);
size_t size;
__int128 huge;
char *from;
node copy;
int32_t *ints;
point *at;
reading *item;
void consume(char *text), receive(void *to, size_t size), draw(point *, const point *);
"""
SHORTENINGS = {
    r"__extension__": "",
    r"vnv_guard (\w+) VNV_CLEANUP_\(vnv_release\) = \{0\}": r"GUARD(\1)",
    r"\bvnv_([a-z]+\d+)_": r"\1",
    r"offsetof\(\w+_value_, ": "OFFSET(",
    r"VNV_MEMBER_\(\w+_value_, ": "MEMBER(",
}
SEPARATOR = "\n/* next example */\n"


def examples(*, far):
    """The file's name, the C before and the C after."""
    for path in sorted(Path(vnvgen.rewrite.__file__).parent.glob("far/*.py" if far else "*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
                for paragraph in (ast.get_docstring(node) or "").split("\n\n"):
                    before, arrow, after = paragraph.partition("\n=> ")
                    if arrow:
                        yield path.name, before, after


def rewritten(befores, folder, includes, *, far):
    """Statements are given a function to stand in, which is taken off again."""
    heads = ["" if c.endswith("}") else f"void example{n}(void) {{" for n, c in enumerate(befores)]
    parts = [head + c + "}" * bool(head) for head, c in zip(heads, befores, strict=True)]
    (folder / "examples.c").write_text(SEPARATOR.join([DECLARATIONS, *parts]))
    text = run(VNVGEN, "rewrite", *["--far"] * far, folder / "examples.c", "--", *includes)
    for pattern, short in SHORTENINGS.items():
        text = re.sub(pattern, short, text)
    results = zip(heads, text.split(SEPARATOR)[1:], strict=True)
    return [part[len(head) : -1] if head else part for head, part in results]


@pytest.mark.parametrize("far", [False, True])
def test_each_example_shows_what_the_rewriter_emits(builder, tmp_path, far):
    found = list(examples(far=far))
    results = rewritten([before for _, before, _ in found], tmp_path, builder.includes, far=far)
    assert found
    for (name, before, after), result in zip(found, results, strict=True):
        is_same = "".join(after.split()) == "".join(result.split())
        assert is_same, f"{name}: this now becomes\n{before}\n=> {result}"
