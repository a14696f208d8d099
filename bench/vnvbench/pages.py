"""Writes the measured figures into the README and docs/benchmarks.md.

A page asks for a table or a single figure with `<!-- bench: NAME -->`, and all from there up to
`<!-- end -->` is replaced.
"""

from __future__ import annotations

import re
from pathlib import Path

from . import peers, tables, whole
from .figures import Results
from .markdown import number
from .tools import ROOT, BenchError

README = ROOT / "README.md"
BENCHMARKS = ROOT / "docs/benchmarks.md"
PAGES = (README, BENCHMARKS)
PLOT_FOLDER = ROOT / "docs/plots"

_PLACEHOLDER = re.compile(r"(<!-- bench: (\w+) -->).*?(<!-- end -->)", re.DOTALL)


def _readme_contents(results: Results) -> dict[str, str]:
    return {
        "stores": peers.stores_in_brief(results),
        "read": tables.rv32_field_read(results.seeded),
        "far": whole.resident_on_rv32(results.seeded),
        "capacity": tables.capacity_in_brief(results.seeded),
    }


def _benchmarks_contents(results: Results) -> dict[str, str]:
    figures, host = results.seeded, results.host_cpu()
    return {
        "capacity": tables.capacity(figures),
        "flash": tables.flash(figures),
        "overheads": tables.overheads(figures),
        "stack": tables.stack(figures),
        "tiers": tables.tiers(figures, host),
        "far_rv32": whole.on_rv32(figures),
        "far_host": whole.on_host(figures, host),
        "far_flash": number(figures["flash/far"]["arm_bytes"]),
        "commits": tables.commits(figures, host),
        "scale": tables.scale(figures),
        "stores": peers.stores(results),
        "rust_heap": peers.rust_heap(results),
        "reference": tables.reference(figures, host),
        "queue": tables.queue(figures, host),
        "persist": tables.persist(figures),
        "persist_shares": tables.persist_shares(figures),
        "keyvalue": tables.keyvalue(figures, host),
        "metadata": tables.metadata(figures),
        "claims": tables.claims(figures),
        "compilers": "".join(f"- {used}\n" for used in results.compilers.values()),
    }


def filled_in(page: Path, results: Results) -> str:
    """The page's text, with these results in place of the figures that it has now."""
    text = page.read_text(encoding="utf-8")
    contents = _readme_contents(results) if page == README else _benchmarks_contents(results)
    if odd := {found[2] for found in _PLACEHOLDER.finditer(text)} ^ contents.keys():
        raise BenchError(f"{page} and the benchmark disagree on these figures: {sorted(odd)}")

    def replace(found: re.Match[str]) -> str:
        start, name, end = found.groups()
        # A table or a list needs blank lines around it. A single figure stays in its sentence.
        is_block = contents[name].endswith("\n")
        return f"{start}\n\n{contents[name]}\n{end}" if is_block else start + contents[name] + end

    return _PLACEHOLDER.sub(replace, text)
