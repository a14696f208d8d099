"""The plots of docs/benchmarks.md."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from .figures import Figures
from .setups import BY_DIRTY_LIMIT, BY_RAM, PAGE_SIZES, REFERENCE_SIZES, millijoules
from .traces import PATTERNS

_OWN, _BASELINE, _OTHER = "#0072B2", "#999999", "#E69F00"
_MODELS = {"board": "the paper's board", "spi": "bulk SPI"}
_COLOURS_IN_FILE = 32


def _panels(figure: Figure, count: int) -> list[Axes]:
    panels = [figure.add_subplot(1, count, place + 1) for place in range(count)]
    for panel in panels:
        panel.spines[["top", "right"]].set_visible(False)
    return panels


def _reference(figure: Figure, figures: Figures) -> None:
    views = {
        "best": ("rv32_instructions", 1, "RV32 instructions, emulated"),
        "bad": ("board_us", 1000, "ms on the board, modelled"),
        "worst": ("board_us", 1000, "ms on the board, modelled"),
    }
    for panel, (case, (metric, divisor, unit)) in zip(
        _panels(figure, 3), views.items(), strict=True
    ):
        own = [figures[f"reference/{case}/{n}/vnv"][metric] / divisor for n in REFERENCE_SIZES]
        panel.bar([str(size) for size in REFERENCE_SIZES], own, color=_OWN, label="vnv")
        modules = figures[f"reference/{case}/modules"][metric] / divisor
        panel.axhline(modules, color=_OTHER, linewidth=2, label="swapping modules")
        panel.set(title=f"{case.capitalize()} case", xlabel="object size, B", ylabel=unit)


def _queue(figure: Figure, figures: Figures) -> None:
    series = {"vnv": ("vnv", _OWN), "nvm": ("storage only", _BASELINE), "ram": ("RAM only", _OTHER)}
    for panel, (model, title) in zip(_panels(figure, 2), _MODELS.items(), strict=True):
        for who, (caption, colour) in series.items():
            names = [n for n in figures if n.startswith("queue/") and n.endswith(f"/{who}")]
            lengths = [int(name.split("/")[1]) for name in names]
            times = [figures[name][f"{model}_us"] for name in names]
            style = "--" if who == "ram" else "-"
            panel.plot(lengths, times, style, color=colour, linewidth=2, label=caption)
        panel.set(title=f"On {title}", xlabel="length", ylabel="µs a push and pop, modelled")


def _persist(figure: Figure, figures: Figures) -> None:
    views = (
        ("RAM of 4 KiB", "dirty limit", BY_DIRTY_LIMIT, 1),
        ("Dirty limit of 2 KiB", "RAM", BY_RAM, 0),
    )
    series = {"vnv": ("vnv", _OWN), "all": ("saving all RAM", _BASELINE)}
    for panel, (title, varied, setups, axis) in zip(_panels(figure, 2), views, strict=True):
        for who, (caption, colour) in series.items():
            times = (figures[f"persist/{r}/{limit}/{who}"]["most_board_us"] for r, limit in setups)
            sizes = [setup[axis] / 1024 for setup in setups]
            panel.plot(sizes, list(map(millijoules, times)), "o-", color=colour, label=caption)
        panel.set(title=title, xlabel=f"{varied}, KiB", ylabel="mJ on the board, modelled")
        panel.set_ylim(bottom=0)


def _keyvalue(figure: Figure, figures: Figures) -> None:
    def compare(panel: Axes, pages: Sequence[float], own: float) -> None:
        panel.bar([str(size) for size in PAGE_SIZES], pages, color=_BASELINE, label="ManagedState")
        panel.axhline(own, color=_OWN, linewidth=2, label="vnv")
        panel.set(xlabel="page size, B")
        panel.tick_params(labelsize=8)

    *panels, last = _panels(figure, len(PATTERNS) + 1)
    for panel, pattern in zip(panels, PATTERNS, strict=True):
        pages = [figures[f"keyvalue/{pattern}/pages/{size}"]["bytes"] for size in PAGE_SIZES]
        compare(panel, pages, figures[f"keyvalue/{pattern}/vnv"]["bytes"])
        panel.set(title=pattern.capitalize())
    panels[0].set(ylabel="device bytes an update")
    pages = [figures[f"keyvalue/metadata/pages/{size}"]["value"] for size in PAGE_SIZES]
    own = max(figures[f"keyvalue/metadata_after/{pattern}/vnv"]["value"] for pattern in PATTERNS)
    compare(last, pages, own)
    last.set(title="Metadata", ylabel="bytes in a checkpoint")


_PLOTS: dict[str, Callable[[Figure, Figures], None]] = {
    "reference": _reference,
    "queue": _queue,
    "persist": _persist,
    "keyvalue": _keyvalue,
}


def draw_plots(figures: Figures, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for name, draw in _PLOTS.items():
        figure = Figure(figsize=(9.5, 3), dpi=90, layout="constrained")
        draw(figure, figures)
        lines, captions = figure.axes[0].get_legend_handles_labels()
        figure.legend(lines, captions, loc="outside lower center", ncols=3, frameon=False)
        pixels, size = FigureCanvasAgg(figure).print_to_buffer()  # type: ignore[no-untyped-call]
        image = Image.frombytes("RGBA", size, pixels).convert("RGB")
        # A palette makes the file a third of the size.
        few = image.quantize(_COLOURS_IN_FILE, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
        few.save(folder / f"{name}.png", optimize=True)
