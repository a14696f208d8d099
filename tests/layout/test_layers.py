"""The generator's modules import downward only. Imports inside functions count too."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name

from support import ROOT

SOURCES = ROOT / "generator"
# For each part of vnvgen, those that it may import beside BASE. docs/contributing.md has the gist.
BASE = {"", "diagnostics", "resources", "stored_format"}
USES = {
    **{part: set() for part in BASE},
    "writing": set(),
    "cparse": set(),
    "check": {"cparse"},
    "rewrite": {"check", "cparse"},
    "launcher": {"rewrite", "check", "cparse"},
    "schema": {"cparse"},
    "emit": {"schema"},
    "image": {"emit", "schema", "cparse"},
    "budget": {"image", "schema"},
    "cli": {"commands"},
    "__main__": {"cli"},
}
USES["commands"] = USES.keys() - {"cli", "__main__"}


def import_graph():
    paths = {
        ".".join(path.relative_to(SOURCES).with_suffix("").parts).removesuffix(".__init__"): path
        for path in SOURCES.glob("vnvgen/**/*.py")
    }
    graph = {}
    for module, path in paths.items():
        package = ".".join(path.parent.relative_to(SOURCES).parts)
        names = set()
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                source = resolve_name("." * node.level + (node.module or ""), package)
                inner = (f"{source}.{alias.name}" for alias in node.names)
                names.update(name if name in paths else source for name in inner)
        graph[module] = names & paths.keys()
    assert "vnvgen.launcher" in graph["vnvgen.commands.cc"]
    return graph


def part_of(module):
    return "".join(module.split(".")[1:2])


def test_no_module_imports_itself_by_way_of_others():
    TopologicalSorter(import_graph()).prepare()  # raises CycleError, which names the modules


def test_each_part_imports_only_those_below_it():
    upward = [
        f"{module} imports {other}"
        for module, others in import_graph().items()
        for other in others
        if part_of(other) not in {part_of(module), *BASE, *USES[part_of(module)]}
    ]
    assert not upward
