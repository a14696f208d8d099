"""Runs the benchmarks, and writes their figures into bench/figures.json, the README and
docs/benchmarks.md. With --only, --check, --seed or --traces it only prints them.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
from pathlib import Path

from vnvbench import footprint, peers, tables, traces, whole
from vnvbench.counts import HOST_EXPERIMENTS, RV32_EXPERIMENTS, Host, Machine, Rv32
from vnvbench.figures import RECORDED, TOLERANCE, Results, incomparable, merge, regressions
from vnvbench.markdown import number
from vnvbench.pages import PAGES, PLOT_FOLDER, filled_in
from vnvbench.plots import draw_plots
from vnvbench.tools import BenchError, describe_compiler, show_progress

PARTS = ("counts", "rv32", "footprint", "pmemobj", "whole")
RECORDED_SEED = 1


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    add = parser.add_argument
    add(
        "--only",
        nargs="+",
        choices=PARTS,
        help="run only these parts; counts is device traffic and the host's instructions",
    )
    add("--check", action="store_true", help="fail on figures that are worse than recorded")
    add("--seed", type=int, default=RECORDED_SEED, help="draw other key-value traces")
    add("--traces", type=Path, metavar="DIR", help="also run the key-value trace files in DIR")
    add("--json", type=Path, metavar="FILE", help="write the figures of this run to FILE")
    add("--keep", type=Path, metavar="DIR", help="build in DIR, and leave the profiles there")
    args = parser.parse_args()
    if args.check and args.seed != RECORDED_SEED:
        parser.error(f"the recorded figures are for --seed {RECORDED_SEED}")
    return args


class Run:
    def __init__(self, seed: int, trace_folder: Path | None) -> None:
        self.results = Results()
        self._seeded = traces.from_seed(seed)
        self._files = traces.from_folder(trace_folder) if trace_folder else None

    def measure(self, parts: list[str], folder: Path) -> None:
        host_parts = {"counts": HOST_EXPERIMENTS, "pmemobj": ("pmemobj",), "whole": ("whole",)}
        if on_host := [name for part in parts for name in host_parts.get(part, ())]:
            self._count("host", Host(folder / "host"), on_host)
        rv32_parts = {"rv32": RV32_EXPERIMENTS, "whole": ("whole",)}
        if on_rv32 := [name for part in parts for name in rv32_parts.get(part, ())]:
            self._count("rv32", Rv32(folder / "rv32"), on_rv32)
        if "whole" in parts:
            self.results.compilers[footprint.METRIC] = describe_compiler(footprint.COMPILER)
            merge(self.results.seeded, footprint.far_sizes(folder / "far"))
        if "footprint" in parts:
            self._measure_footprint(footprint.Firmware(folder / "cortex-m4"))

    def _count(self, title: str, machine: Machine, experiments: list[str]) -> None:
        steps = len(experiments) + 1
        show_progress(title, 0, steps, "building")
        self.results.compilers[machine.metric] = describe_compiler(machine.compiler[0])
        machine.build()
        for step, name in enumerate(experiments, 1):
            show_progress(title, step, steps, name)
            merge(self.results.seeded, machine.measure(name, self._seeded))
            if self._files and name in ("keyvalue", "pmemobj"):
                merge(self.results.from_files, machine.measure(name, self._files))
        show_progress(title, steps, steps, "done")

    def _measure_footprint(self, firmware: footprint.Firmware) -> None:
        show_progress("cortex-m4", 0, 2, "building")
        self.results.compilers[footprint.METRIC] = describe_compiler(footprint.COMPILER)
        firmware.build()
        show_progress("cortex-m4", 1, 2, "linking")
        merge(self.results.seeded, firmware.sizes())
        files = firmware.flash_by_file()
        chains = firmware.deepest_chains()
        merge(self.results.seeded, {n: {footprint.METRIC: c.size} for n, c in chains.items()})
        show_progress("cortex-m4", 2, 2, "done")
        print(tables.flash(self.results.seeded))
        print("Of that,", ", ".join(f"{file} {size}" for file, size in files), end="\n\n")
        print(tables.stack(self.results.seeded))
        for name, chain in chains.items():
            print(f"{name} {number(chain.size)}: {', '.join(chain.frames)}")
        print()


def summary(results: Results) -> str:
    parts = [peers.stores(results), peers.rust_heap(results)]
    if "whole/crc/plain" in results.seeded:
        parts += [whole.on_rv32(results.seeded), whole.on_host(results.seeded, results.host_cpu())]
    if "tiers/256/read/guard" in results.seeded and Rv32.metric in results.compilers:
        parts.append(tables.rv32_summary(results.seeded))
    if results.from_files:
        parts.append(tables.every_cost(results.from_files, results.host_cpu(), "Trace files"))
    return "\n".join(part for part in parts if part)


def check(measured: Results) -> int:
    recorded = Results.load(RECORDED)
    for metric in sorted(incomparable(recorded, measured)):
        print(f"{metric}: not compared, since it was recorded with {recorded.compilers[metric]}")
    worse = list(regressions(recorded, measured))
    if worse:
        print(f"More than {TOLERANCE:.0%} worse (./dev bench records anew):", *worse, sep="\n  ")
    return int(bool(worse))


def record(results: Results) -> None:
    results.save(RECORDED)
    for page in PAGES:
        page.write_text(filled_in(page, results), encoding="utf-8")
    draw_plots(results.seeded, PLOT_FOLDER)
    print("Rewrote bench/figures.json, docs/plots and the figures in README.md and benchmarks.md.")


def main() -> int:
    args = parse_arguments()
    run = Run(args.seed, args.traces)
    with tempfile.TemporaryDirectory() as scratch:
        run.measure(args.only or list(PARTS), (args.keep or Path(scratch)).resolve())
    if args.json:
        run.results.save(args.json)
    print(summary(run.results))
    if args.check:
        return check(run.results)
    if not args.only and args.seed == RECORDED_SEED and not args.traces:
        record(run.results)
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (BenchError, OSError) as error:
        sys.exit(f"bench: {error}")
