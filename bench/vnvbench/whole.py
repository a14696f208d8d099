"""The whole programs of bench/whole as far files, over the same programs in plain C."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean

from .figures import Figures
from .markdown import number, table
from .tools import BENCH, VNVGEN, run

SOURCES = sorted(BENCH.glob("whole/*.c"))
WAYS = {"ram": "In RAM", "resident": "All resident", "tenth": "A cache of a tenth"}


def compile_twice(compiler: Sequence[str], folder: Path) -> tuple[list[str], list[str]]:
    """The objects of plain C, and those of the far files, whose entry points get a prefix."""
    (folder / "far").mkdir(exist_ok=True)
    prefixes = [f"-Drun_{source.stem}=far_run_{source.stem}" for source in SOURCES]
    run(*compiler, "-c", *SOURCES, cwd=folder)
    run(*VNVGEN, "cc", "--far", *compiler, *prefixes, "-c", *SOURCES, cwd=folder / "far")
    plain = [f"{source.stem}.o" for source in SOURCES]
    return plain, [f"far/{name}" for name in plain]


def ratios(figures: Figures, way: str, metric: str) -> list[float]:
    return [
        figures[f"whole/{source.stem}/{way}"][metric]
        / figures[f"whole/{source.stem}/plain"][metric]
        for source in SOURCES
    ]


def costs(figures: Figures, columns: Sequence[tuple[str, str, str]]) -> str:
    """Each column is its title, a way to run the programs, and a metric."""
    values = [ratios(figures, way, metric) for _, way, metric in columns]
    names = [source.stem.replace("_", " ") for source in SOURCES]
    rows = [*zip(names, *values, strict=True), ("**Geometric mean**", *map(geometric_mean, values))]
    cells = ([name, *(f"{number(ratio)}×" for ratio in row)] for name, *row in rows)  # noqa: RUF001
    return table(["Program", *(title for title, _, _ in columns)], cells)
