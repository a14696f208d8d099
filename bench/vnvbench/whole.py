"""The whole programs of bench/whole as far files, over the same programs in plain C."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean

from .figures import Figures
from .markdown import number, table
from .tools import BENCH, VNVGEN, run

SOURCES = sorted(BENCH.glob("whole/*.c"))
_WAYS = {"ram": "In RAM", "resident": "Resident", "resume": "Resume", "tenth": "A cache of a tenth"}


def compile_twice(compiler: Sequence[str], folder: Path) -> tuple[list[str], list[str]]:
    """The objects of plain C, and those of the far files, whose entry points get a prefix."""
    (folder / "far").mkdir(exist_ok=True)
    prefixes = [f"-Drun_{source.stem}=far_run_{source.stem}" for source in SOURCES]
    run(*compiler, "-c", *SOURCES, cwd=folder)
    run(*VNVGEN, "cc", "--far", *compiler, *prefixes, "-c", *SOURCES, cwd=folder / "far")
    plain = [f"{source.stem}.o" for source in SOURCES]
    return plain, [f"far/{name}" for name in plain]


def on_rv32(figures: Figures) -> str:
    columns = {title: _ratios(figures, way, "rv32_instructions") for way, title in _WAYS.items()}
    return _table("RV32", columns | {"Size": _ratios(figures, "size", "arm_bytes")})


def on_host(figures: Figures, cpu: str) -> str:
    return _table(
        cpu, {title: _ratios(figures, way, "instructions") for way, title in _WAYS.items()}
    )


def resident_on_rv32(figures: Figures) -> str:
    return number(geometric_mean(_ratios(figures, "resident", "rv32_instructions")))


def _ratios(figures: Figures, way: str, metric: str) -> list[float]:
    names = (f"whole/{source.stem}" for source in SOURCES)
    return [figures[f"{name}/{way}"][metric] / figures[f"{name}/plain"][metric] for name in names]


def _table(cpu: str, columns: dict[str, list[float]]) -> str:
    names = [source.stem.replace("_", " ") for source in SOURCES]
    rows = [[name, *map(number, row)] for name, *row in zip(names, *columns.values(), strict=True)]
    means = (f"**{number(geometric_mean(column))}**" for column in columns.values())
    return table([f"Times plain C, {cpu}", *columns], [*rows, ["**Geometric mean**", *means]])
