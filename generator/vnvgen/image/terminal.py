"""Lays out what document.py gives as text for a terminal."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from ..stored_format import Kind
from .catalogue import Catalogue
from .decode import CHARS, DANGLING, HEX
from .description import COMPOUNDS, Node
from .document import SECTIONS, Document

_WIDEST_TABLE = 120
_SHORTEST_RUN = 4


def columns(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> list[str]:
    """Aligns rows of text. `right` lists the columns that are aligned to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.rjust if index in right else str.ljust for index in range(len(widths))]
    return [
        "  ".join(
            pad(text, width) for pad, text, width in zip(pads, row, widths, strict=True)
        ).rstrip()
        for row in rows
    ]


def summary_lines(document: Document) -> Iterator[str]:
    image, checkpoint, space = document["image"], document["checkpoint"], document["space"]
    yield (
        f"format {image['format']}, {image['size']} bytes, {image['handle_bits']}-bit handles, "
        f"schema {image['fingerprint']}"
    )
    facts = [f"checkpoint {checkpoint['sequence']}"]
    if checkpoint["log_size"]:
        facts.append(f"with a log of {checkpoint['log_size']} bytes, which is replayed here")
    if checkpoint["cpu_state_size"]:
        facts.append(f"holding {checkpoint['cpu_state_size']} bytes of CPU state")
    if checkpoint["interrupted"]:
        facts.append("made inside a write guard or atomic block")
    yield ", ".join(facts)
    yield ""
    uses = [(name, str(row["count"]), row["bytes"]) for name, row in space["types"].items()]
    uses += [(f"({name})", "", space[name]) for name in ("log", "schema", "overhead", "free")]
    rows = [
        (name, count, str(size), f"{2 * size / image['size']:.1%}") for name, count, size in uses
    ]
    yield from columns([("space", "count", "bytes", "share"), *rows], right=(1, 2, 3))
    if space["free"]:
        largest = space["largest_free_block"]
        yield (
            f"free blocks: {space['free_blocks']}, largest {largest} bytes, "
            f"fragmentation {1 - largest / space['free']:.0%}"
        )
    if "arenas" in space:
        arenas = [(name, *map(str, row.values())) for name, row in space["arenas"].items()]
        yield ""
        yield from columns([("arena", "size", "in use", "free", "blocks"), *arenas], (1, 2, 3, 4))
    if "ranges" in document:
        yield ""
        ranges = [(name, *each) for name, each in document["ranges"]["roots"].items()]
        yield from columns(
            [("range", "start", "room"), ("(part)", *document["ranges"]["part"]), *ranges], (1, 2)
        )


def content_lines(document: Document, catalogue: Catalogue) -> Iterator[str]:
    scalars = []  # the variables that need no table of their own
    for type_ in catalogue.types:
        roots = [root.name for root in catalogue.roots if root.type is type_]
        if type_.category == "object":
            found = [(name, document["roots"][name]) for name in roots if name in document["roots"]]
            found += document["objects"].get(type_.name, {}).items()
            yield from _table(type_.name, type_.node, found)
            continue
        if type_.category == "arena":
            continue
        section = document[SECTIONS[type_.category]]
        node = type_.node.element if type_.node and type_.category == "variable" else type_.node
        for name in filter(section.__contains__, roots):
            value = section[name]
            if isinstance(value, list):
                yield from _table(name, node.element if node else None, list(_by_index(value)))
            elif type_.category == "variable" and node and node.kind not in COMPOUNDS:
                scalars.append((name, _show(node, value)))
            else:
                yield from _table(name, node, [("", value)])
    if scalars:
        yield ""
        yield from columns([("variable", "value"), *scalars])


def _by_index(elements: list[Any]) -> Iterator[tuple[str, Any]]:
    """Each element with its index. A run of equal elements becomes one, with a range."""
    index = 0
    for _, group in groupby(elements, repr):  # by repr, since 0.0 equals -0.0
        run = list(group)
        if len(run) >= _SHORTEST_RUN:
            yield f"[{index}..{index + len(run) - 1}]", run[0]
        else:
            yield from ((f"[{index + i}]", value) for i, value in enumerate(run))
        index += len(run)


def _table(title: str, node: Node | None, named_values: list[tuple[str, Any]]) -> Iterator[str]:
    """One row for each value. If that is too wide, one line for each field instead."""
    if not named_values:
        return
    if node and node.kind in COMPOUNDS:
        heads = list(node.members)
        texts = [
            [_show(m, value[name]) for name, m in node.members.items()] for _, value in named_values
        ]
    else:
        heads, texts = ["value"], [[_show(node, value)] for _, value in named_values]
    rows = [
        [title, *heads],
        *([name, *row] for (name, _), row in zip(named_values, texts, strict=True)),
    ]
    width = sum(max(map(len, column)) + 2 for column in zip(*rows, strict=True))
    yield ""
    if width <= _WIDEST_TABLE or len(heads) == 1:
        yield from columns(rows)
        return
    margin = max(map(len, heads))
    for name, *row in rows[1:]:
        yield title + name if name.startswith("[") else name
        yield from (f"  {head:{margin}}  {text}" for head, text in zip(heads, row, strict=True))


def _show(node: Node | None, value: Any) -> str:
    if node and node.is_string:
        return _quote(value)
    if isinstance(value, dict) and HEX in value:
        return _hex(bytes.fromhex(value[HEX]))
    if isinstance(value, dict) and DANGLING in value:
        lost = value[DANGLING]
        return f"dangling({lost if isinstance(lost, str) else hex(lost)})"
    if node and node.kind in COMPOUNDS:
        members = (f"{name}: {_show(m, value[name])}" for name, m in node.members.items())
        return "{" + ", ".join(members) + "}"
    if node and node.kind == Kind.ARRAY:
        if node.element.kind == Kind.UNSIGNED and node.element.size == 1:
            return _hex(bytes(value))
        return "[" + ", ".join(_runs(_show(node.element, item) for item in value)) + "]"
    if value is None:
        return "NULL"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _hex(data: bytes) -> str:
    return "<" + " ".join(_runs(data.hex(" ").split())) + ">"


def _runs(items: Iterable[str]) -> Iterator[str]:
    for item, group in groupby(items):
        count = len(list(group))
        yield from [f"{item} x{count}"] if count >= _SHORTEST_RUN else [item] * count


def _quote(value: Any) -> str:
    """A string up to its terminator, with every character escaped that a terminal would act on."""
    if isinstance(value, dict) and HEX in value:
        value = bytes.fromhex(value[HEX]).decode(errors="surrogateescape")
    text = value[CHARS] if isinstance(value, dict) else value
    return '"' + "".join(map(_escape, text.partition("\0")[0])) + '"'


def _escape(character: str) -> str:
    if "\udc80" <= character <= "\udcff":
        return f"\\x{ord(character) & 0xFF:02x}"
    if character in '"\\':
        return "\\" + character
    return character if character.isprintable() else character.encode("unicode_escape").decode()
