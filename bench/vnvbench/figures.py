"""Measured figures: keeping them in a file, and finding those that got worse."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path

from .tools import BENCH

RECORDED = BENCH / "figures.json"
TOLERANCE = 0.03

# What was measured, such as keyvalue/random/vnv, and then a metric, such as bytes.
Figures = dict[str, dict[str, float]]

_HIGHER_IS_BETTER = ("overheads/usable/", "overheads/user_share/", "capacity/")
_ANOTHER_PROJECT = "/pmemobj"


@dataclass
class Results:
    # For each metric that depends on a compiler, the one that was used.
    compilers: dict[str, str] = field(default_factory=dict)
    # Every experiment, with the key-value traces that are drawn from a seed.
    seeded: Figures = field(default_factory=dict)
    # The key-value experiment again, with the files of --traces. Empty in bench/figures.json.
    from_files: Figures = field(default_factory=dict)

    @staticmethod
    def load(path: Path) -> Results:
        return Results(**json.loads(path.read_text(encoding="utf-8")))

    def host_cpu(self) -> str:
        """The CPU whose instructions callgrind counted, such as x86-64."""
        triple = self.compilers.get("instructions", "host").split()[-1]
        return triple.split("-")[0].replace("_", "-")

    def save(self, path: Path) -> None:
        """One line for each thing measured, so that a diff can be read."""
        sections = []
        for title, section in asdict(self).items():
            lines = (f'\n    "{key}": {json.dumps(value)}' for key, value in section.items())
            sections.append(f'  "{title}": {{' + ",".join(lines) + "\n  }")
        path.write_text("{\n" + ",\n".join(sections) + "\n}\n", encoding="utf-8")


def merge(figures: Figures, more: Figures) -> None:
    for name, metrics in more.items():
        figures.setdefault(name, {}).update(metrics)


def incomparable(recorded: Results, measured: Results) -> set[str]:
    """The metrics that were recorded with another compiler."""
    return {m for m, used in measured.compilers.items() if recorded.compilers.get(m) != used}


def regressions(recorded: Results, measured: Results) -> Iterator[str]:
    """A line for each figure that got worse. Figures that this run did not measure are skipped."""
    left_out = incomparable(recorded, measured)
    for name, metrics in measured.seeded.items():
        if name.endswith(_ANOTHER_PROJECT):
            continue
        sign = -1 if name.startswith(_HIGHER_IS_BETTER) else 1
        for metric, now in metrics.items():
            before = recorded.seeded.get(name, {}).get(metric)
            if before is None:
                yield f"{name} {metric}: {now:g} has not been recorded"
            elif metric not in left_out and sign * (now - before) > TOLERANCE * abs(before):
                yield f"{name} {metric}: {now:g}, and was {before:g}"
