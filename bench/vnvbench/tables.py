"""The tables of what the benchmarks measure. peers.py has those that compare other libraries."""

from __future__ import annotations

from statistics import mean

from .figures import Figures
from .markdown import number, table
from .setups import (
    CAPACITY_BY_DEVICE,
    CAPACITY_OBJECT_SIZES,
    CAPACITY_SETUPS,
    CASES,
    HEADLINE_OBJECT_SIZE,
    PAGE_SIZES,
    PERSIST_SETUPS,
    REFERENCE_SIZES,
    RESIDENT_COUNTS,
    millijoules,
)
from .traces import PATTERNS

_COST_METRICS = ("bytes", "transfers", "board_us", "spi_us", "instructions", "rv32_instructions")


def _costs(figures: Figures, host: str, title: str, rows: dict[str, str]) -> str:
    return table(
        [title, "Bytes", "Transfers", "Board, µs", "SPI, µs", f"{host} instr.", "RV32 instr."],
        (
            [caption, *(number(figures[name].get(metric)) for metric in _COST_METRICS)]
            for caption, name in rows.items()
        ),
    )


def _change(new: float, old: float) -> str:
    return f"{new / old - 1:+.0%}"


def reference(figures: Figures, host: str) -> str:
    rows: dict[str, str] = {}
    for case in CASES:
        rows |= {f"{case}, {n:,} B": f"reference/{case}/{n}/vnv" for n in REFERENCE_SIZES}
        rows[f"{case}, modules"] = f"reference/{case}/modules"
    return _costs(figures, host, "Case", rows)


def queue(figures: Figures, host: str) -> str:
    rows = {f"vnv, length {n}": f"queue/{n}/vnv" for n in (13, 14, 20, 60)}
    rows |= {"RAM only, up to length 15": "queue/13/ram", "Storage only": "queue/13/nvm"}
    return _costs(figures, host, "Push and pop", rows)


def persist(figures: Figures) -> str:
    def row(ram: int, limit: int) -> list[str]:
        own, whole = (figures[f"persist/{ram}/{limit}/{who}"] for who in ("vnv", "all"))
        moved = (own["most_bytes"] - own["most_read_bytes"], own["most_transfers"])
        times = [who[f"most_{model}_us"] for model in ("board", "spi") for who in (own, whole)]
        energies = (f"{millijoules(time):.3f}" for time in times)
        return [f"{ram:,}", f"{limit:,}", *map(number, moved), *energies]

    titles = ["RAM", "Dirty limit", "Bytes written", "Transfers"]
    titles += [f"{model}, {who}, mJ" for model in ("Board", "SPI") for who in ("vnv", "all RAM")]
    return table(titles, (row(*setup) for setup in PERSIST_SETUPS))


def keyvalue(figures: Figures, host: str) -> str:
    rows = {}
    for pattern in PATTERNS:
        pages = {size: f"keyvalue/{pattern}/pages/{size}" for size in PAGE_SIZES}
        _, best = min((figures[name]["bytes"], size) for size, name in pages.items())
        rows[f"{pattern}, vnv"] = f"keyvalue/{pattern}/vnv"
        rows[f"{pattern}, ManagedState, {best} B pages"] = pages[best]
    return _costs(figures, host, "Update", rows)


def commits(figures: Figures, host: str) -> str:
    rows = {"One field, no commit": "keyvalue/field/vnv"}
    for caption, name in {"Whole value": "committed", "One field": "committed_field"}.items():
        rows[f"{caption}, committed"] = f"keyvalue/{name}/vnv"
        rows[f"{caption}, libpmemobj"] = f"keyvalue/{name}/pmemobj"
    return _costs(figures, host, "Update", rows)


def metadata(figures: Figures) -> str:
    own = max(figures[f"keyvalue/metadata_after/{pattern}/vnv"]["value"] for pattern in PATTERNS)
    pages = [figures[f"keyvalue/metadata/pages/{size}"]["value"] for size in PAGE_SIZES]
    titles = ["", "vnv", *(f"{size} B pages" for size in PAGE_SIZES)]
    return table(titles, [["Metadata in a checkpoint, B", *map(number, [own, *pages])]])


def claims(figures: Figures) -> str:
    """The paper's results beside vnv's, in the paper's terms: time against its baselines."""

    def time(name: str) -> float:
        return figures[name]["board_us"]

    def against_modules(case: str) -> str:
        modules = time(f"reference/{case}/modules")
        times = [time(f"reference/{case}/{size}/vnv") for size in REFERENCE_SIZES]
        return ", ".join(_change(own, modules) for own in times)

    def against_pages(pattern: str) -> list[float]:
        own = time(f"keyvalue/{pattern}/vnv")
        return [own / time(f"keyvalue/{pattern}/pages/{size}") for size in PAGE_SIZES]

    def listed(ratios: list[float]) -> str:
        return ", ".join(_change(ratio, 1) for ratio in ratios)

    best = ("reference/best/32/vnv", "reference/best/modules")
    own, modules = (figures[name]["rv32_instructions"] for name in best)
    lengths = {int(n.split("/")[1]): n for n in figures if n.startswith("queue/") and "vnv" in n}
    resident = max(length for length, name in lengths.items() if not figures[name]["bytes"])
    queues = ", ".join(number(time(f"queue/{length}/vnv")) for length in (14, 20, 60))
    persists = ", ".join(
        number(figures[f"persist/4096/{limit}/vnv"]["most_board_us"] / 1000)
        for limit in (512, 1024, 2048)
    )
    by_size = "32, 128, 512, 1,024 B"
    by_page = "against pages of 32 to 512 B"
    rows = [
        [
            "Best case, against modules",
            "twice the time",
            f"{own / modules:.1f} times the RV32 instr.",
        ],
        [f"Bad case, {by_size}", "-93%, -84%, -48%, -0.5%", against_modules("bad")],
        [f"Worst case, {by_size}", "-36%, -32%, -19%, -0.8%", against_modules("worst")],
        ["Longest queue that stays in RAM", "12", str(resident)],
        ["Queue at length 14, 20, 60, µs", "8,362 for each", queues],
        ["Persist at limits of ½, 1, 2 KiB, ms", "9.6, 19.5, 39.4", persists],
        [f"Sequential, {by_page}", "-9% on average", listed([mean(against_pages("sequential"))])],
        [f"Unequal, {by_page}", "+18%, +14%, +2%, -25%, -51%", listed(against_pages("unequal"))],
        [f"Random, {by_page}", "+8%, +3%, -8%, -34%, -58%", listed(against_pages("random"))],
    ]
    return table(["Result", "The paper, on its board", "vnv, modelled"], rows)


def tiers(figures: Figures, host: str) -> str:
    def most(setups: tuple[str, ...], access: str, metric: str) -> str:
        return number(max(figures[f"tiers/{setup}/{access}"][metric] for setup in setups))

    tasks = {
        "read": "Read a field",
        "write": "Write a dirty field",
        "increment": "Increment it",
        "sum": "Sum 28 bytes",
    }
    ways = {"plain": "Plain pointer", "arrow": "`h->x`", "accessor": "Accessor", "guard": "Guard"}
    rows = [
        [caption + suffix, cpu, *(most(setups, f"{task}/{way}", metric) for way in ways)]
        for cpu, metric in {"RV32": "rv32_instructions", host: "instructions"}.items()
        for suffix, setups in {"": RESIDENT_COUNTS, ", full cache": ("crowded",)}.items()
        for task, caption in tasks.items()
    ]
    return table(["Instructions", "CPU", *ways.values()], rows)


def rv32_field_read(figures: Figures) -> str:
    reads = (figures[f"tiers/{count}/read/arrow"] for count in RESIDENT_COUNTS)
    return number(max(read["rv32_instructions"] for read in reads))


def scale(figures: Figures) -> str:
    operations = {
        "get": "Get, swapped out",
        "update": "Update and commit",
        "replace": "Delete, new and commit",
        "persist": "Persist at the dirty limit",
        "open_closed": "Open after a close",
        "open_cut": "Open after a cut with no persist",
        "open_persisted": "Open after a persist and a cut",
    }
    setups = {
        "base": "256 in 512 KiB",
        "objects": "2,560 in 512 KiB",
        "device": "256 in 5 MiB",
        "both": "2,560 in 5 MiB",
    }
    metrics = {
        "most_bytes": "Bytes",
        "most_transfers": "Transfers",
        "rv32_instructions": "RV32 instr.",
    }

    def row(operation: str, metric: str) -> list[str]:
        costs = (figures[f"scale/{setup}/{operation}"][metric] for setup in setups)
        caption = operations[operation] if metric == "most_bytes" else ""
        return [caption, metrics[metric], *(number(round(cost)) for cost in costs)]

    rows = (row(operation, metric) for operation in operations for metric in metrics)
    return table(["Operation", "Cost", *setups.values()], rows)


def _capacity(figures: Figures, kib: int, limit: int, size: int) -> tuple[int, str]:
    """How many objects fit, and the share of the device that their bytes are."""
    count = int(figures[f"capacity/{kib}/{limit}/objects/{size}"]["value"])
    return count, f"{count * size / (kib * 1024):.0%}"


def capacity(figures: Figures) -> str:
    def row(kib: int, limit: int) -> list[str]:
        free = figures[f"capacity/{kib}/{limit}/free"]["value"]
        fits = (_capacity(figures, kib, limit, size) for size in CAPACITY_OBJECT_SIZES)
        return [
            f"{kib} KiB",
            f"{limit:,}",
            number(free),
            *(f"{n:,} ({share})" for n, share in fits),
        ]

    titles = ["Device", "Dirty limit, B", "Free when new, B"]
    titles += [f"Objects of {size} B" for size in CAPACITY_OBJECT_SIZES]
    return table(titles, (row(*setup) for setup in CAPACITY_SETUPS))


def capacity_in_brief(figures: Figures) -> str:
    *shares, last = (
        f"{_capacity(figures, kib, limit, HEADLINE_OBJECT_SIZE)[1]} of {kib} KiB"
        for kib, limit in CAPACITY_BY_DEVICE
    )
    return f"{HEADLINE_OBJECT_SIZE} bytes can fill {', '.join(shares)} and {last}"


def overheads(figures: Figures) -> str:
    def value(name: str) -> str:
        return number(figures[f"overheads/{name}"]["value"])

    rows = [
        ["Fixed, for each heap", _arm(figures, "ram/heap")],
        ["Fixed, shared by all heaps", _arm(figures, "ram/shared")],
        ["In the cache: the header of each resident object", value("line_header")],
        ["In the cache: the index, if the cache has 4,096 B", value("index/4096")],
        ["In the cache: the index, if the cache has 120,000 B", value("index/120000")],
        ["Header and index for each 32 B object that fills 4,096 B", value("cache_per_object")],
    ]
    return table(["RAM", "Bytes"], rows)


def persist_shares(figures: Figures) -> str:
    limits = (512, 1024, 2048, 4096)
    shares = (number(figures[f"overheads/user_share/{limit}"]["value"]) for limit in limits)
    titles = ["Dirty limit, B", *(f"{limit:,}" for limit in limits)]
    return table(titles, [["Object data in a persist, %", *shares]])


def _arm(figures: Figures, name: str) -> str:
    return number(figures[name]["arm_bytes"])


def _arm_grid(figures: Figures, title: str, rows: dict[str, str], columns: dict[str, str]) -> str:
    """A figure's name is its row's key followed by its column's."""
    lines = ([caption, *(_arm(figures, row + c) for c in columns)] for row, caption in rows.items())
    return table([title, *columns.values()], lines)


def flash(figures: Figures) -> str:
    builds = {"flash/migration": "With migration", "flash/no_migration": "`VNV_NO_MIGRATION`"}
    return _arm_grid(figures, "Flash, B", builds, {"": "`-Os`", "_lto": "`-Os -flto`"})


def stack(figures: Figures) -> str:
    groups = {
        "stack/persist": "`vnv_persist`, `vnv_persist_all`",
        "stack/operations": "Any call on objects, arrays or queues",
        "stack/far": "A far access, a span or a call on an arena",
        "stack/library": "The C library on far pointers",
        "stack/open": "Open or format",
        "stack/collect": "`vnv_collect`",
        "stack/tracing": "`vnv_collect` that follows stored pointers",
        "stack/migration": "Open that migrates",
        "stack/relocation": "Open that migrates stored pointers",
    }
    variants = {"/alone": "Alone", "/deferred": "With a deferred persist"}
    return _arm_grid(figures, "Stack, B", groups, variants)


def rv32_summary(figures: Figures) -> str:
    """A few of the RV32 counts, for the terminal."""
    names = {
        "Read guard": "tiers/256/read/guard",
        "Getter": "tiers/256/read/accessor",
        "Setter": "tiers/256/write/accessor",
        "Get of a swapped-out object of 32 B": "reference/bad/32/vnv",
        "Key-value update, random": "keyvalue/random/vnv",
        "Committed update": "keyvalue/committed/vnv",
        "Push and pop at length 13": "queue/13/vnv",
    }
    rows = (
        [caption, number(figures[name]["rv32_instructions"])] for caption, name in names.items()
    )
    return table(["Emulated RV32", "Instructions"], rows)


def every_cost(figures: Figures, host: str, title: str) -> str:
    """A row for each cost, under its name in the JSON file."""
    names = {name: name for name, metrics in figures.items() if "value" not in metrics}
    return _costs(figures, host, title, names)
