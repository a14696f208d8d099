"""The benchmarks' figures: no more than 3% worse than recorded, and as the manual shows them."""

import sys

import pytest
from run import check, summary
from support import ROOT, call
from vnvbench import peers
from vnvbench.figures import RECORDED, Results, incomparable, regressions
from vnvbench.pages import BENCHMARKS, PAGES, README, filled_in


@pytest.mark.parametrize(
    "parts", ["counts pmemobj", "rv32", "footprint", pytest.param("whole", marks=pytest.mark.long)]
)
def test_no_figure_got_worse(parts, tmp_path, capfd):
    output = tmp_path / "figures.json"
    command = (sys.executable, ROOT / "bench/run.py", "--check", "--json", output)
    done = call(*command, "--only", *parts.split())
    with capfd.disabled():
        # Under pytest-xdist, only stderr reaches the terminal.
        print(f"\n{done.stdout}", file=sys.stderr)
    assert done.returncode == 0, done.stdout + done.stderr

    measured = Results.load(output)
    if parts not in ("footprint", "whole"):
        # This checks the meter: reading through a plain pointer must count as one instruction.
        assert list(measured.seeded["tiers/1/read/plain"].values()) == [1]
    if other := incomparable(Results.load(RECORDED), measured):
        pytest.skip(f"{', '.join(other)} was recorded with another compiler; the rest holds")


def test_the_check_fails_on_a_figure_that_got_worse(capsys):
    measured = Results.load(RECORDED)
    assert check(measured) == 0
    measured.seeded["flash/migration"]["arm_bytes"] *= 1.04
    assert check(measured) == 1
    assert "flash/migration arm_bytes" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "before", "now", "is_worse"),
    [
        ("queue/20/vnv", 200, 205.9, False),
        ("queue/20/vnv", 200, 206.1, True),
        ("queue/20/vnv", 200, 100, False),
        ("queue/13/vnv", 0, 0, False),
        ("queue/13/vnv", 0, 0.01, True),
        ("overheads/usable/130", 42, 50, False),
        ("overheads/usable/130", 42, 40.7, True),
        ("capacity/8/512/objects/64", 39, 50, False),
        ("capacity/8/512/objects/64", 39, 37, True),
        ("keyvalue/committed/pmemobj", 4000, 5000, False),
    ],
)
def test_a_figure_is_worse_when_it_moves_over_3_percent_the_wrong_way(name, before, now, is_worse):
    recorded, measured = (Results(seeded={name: {"bytes": n}}) for n in (before, now))
    assert bool(list(regressions(recorded, measured))) == is_worse


def test_a_new_figure_must_be_recorded():
    (complaint,) = regressions(Results(), Results(seeded={"new": {"bytes": 1}}))
    assert "has not been recorded" in complaint


def test_another_compiler_excuses_instructions_but_not_bytes():
    recorded = Results({"instructions": "gcc 12"}, {"get": {"instructions": 10, "bytes": 10}})
    measured = Results({"instructions": "gcc 14"}, {"get": {"instructions": 20, "bytes": 20}})
    assert list(regressions(recorded, measured)) == ["get bytes: 20, and was 10"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_page_shows_the_recorded_figures(page):
    assert filled_in(page, Results.load(RECORDED)) == page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("page", "name", "metric", "value", "shown"),
    [
        (README, "tiers/16/read/arrow", "rv32_instructions", 777, "-->777<!--"),
        (README, "capacity/8/512/objects/64", "value", 64, "50% of 8 KiB"),
        (README, "flash/no_migration", "arm_bytes", 77_777, "77,777"),
        (BENCHMARKS, "capacity/8/512/objects/64", "value", 64, "64 (50%)"),
        (BENCHMARKS, "queue/60/vnv", "instructions", 77_777, "to 77,777"),
    ],
)
def test_a_figure_that_moves_changes_the_page(page, name, metric, value, shown):
    results = Results.load(RECORDED)
    assert shown not in filled_in(page, results)
    results.seeded[name][metric] = value
    assert shown in filled_in(page, results)


def test_figures_from_trace_files_are_printed_but_reach_no_page():
    results = Results.load(RECORDED)
    results.from_files = {"keyvalue/committed/vnv": {"bytes": 77_777}}
    assert "77,777" in summary(results)
    assert not any("77,777" in filled_in(page, results) for page in PAGES)


def test_instructions_of_another_cpu_are_named_so_and_not_set_beside_the_peers():
    results = Results.load(RECORDED)
    results.compilers["instructions"] = "gcc 12.2.0 for aarch64-linux-gnu"
    assert "aarch64 instr." in filled_in(BENCHMARKS, results)
    assert "instructions" not in peers.stores(results) + peers.rust_heap(results)


@pytest.mark.parametrize(
    ("name", "microseconds"),
    [
        ("reference/bad/modules", 12_000),
        ("reference/worst/modules", 32_000),
        ("queue/20/nvm", 7_983),
        ("keyvalue/sequential/pages/128", 231 / 4 * 77.8),
    ],
)
def test_the_baselines_take_what_they_took_on_the_papers_board(name, microseconds):
    assert Results.load(RECORDED).seeded[name]["board_us"] == pytest.approx(microseconds, rel=0.02)
