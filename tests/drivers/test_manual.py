"""The C in the pages on drivers, threads and porting compiles."""

import re

import pytest
from support import ROOT, RUNTIME, WARNINGS, run


@pytest.mark.parametrize(("page", "count"), [("drivers", 3), ("threads", 1), ("porting", 2)])
def test_the_c_on_the_page_compiles(page, count):
    sections = (ROOT / f"docs/{page}.md").read_text(encoding="utf-8").split("\n## ")
    built = "".join(section for section in sections if "**Not built by" not in section)
    blocks = re.findall(r"```c\n(.*?)```", built, re.DOTALL)
    assert len(blocks) == count
    for block in blocks:
        run("gcc", *WARNINGS, f"-I{RUNTIME}/include", "-fsyntax-only", "-xc", "-", input=block)
