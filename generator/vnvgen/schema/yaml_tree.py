"""A YAML file as a tree that keeps each value's text and place.

PyYAML only parses it. Its own loader would read `ON` as true and `010` as eight, and would silently
keep the last of two equal keys.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

import yaml

from ..diagnostics import Diagnostic, Location, UserError, decode
from .faults import Faults, shorten

MAX_FILE_SIZE = 8 << 20
MAX_DEPTH = 100
MAX_VALUES = 500_000  # with aliases expanded

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_WHOLE = re.compile(r"[-+]?0(x[0-9a-f_]{1,40}|o[0-7_]{1,40}|b[01_]{1,80})", re.IGNORECASE)
_DECIMAL = re.compile(r"[-+]?(\d[\d_]{0,99}(\.\d{0,99})?|\.\d{1,99})([eE][-+]?\d{1,4})?", re.ASCII)
_SPECIAL = re.compile(r"[-+]?\.inf|\.nan", re.IGNORECASE)
_LEADING_ZERO = re.compile(r"[-+]?0[\d_]+", re.ASCII)
_BOOLEANS = {"true": True, "True": True, "TRUE": True}
_BOOLEANS |= {"false": False, "False": False, "FALSE": False}
_TAB_INDENT = re.compile(r"^ *\t[ \t]*", re.MULTILINE)


@dataclass(eq=False, slots=True)
class Node:
    location: Location
    text: str = ""
    is_plain: bool = False  # a scalar without quotes
    items: list[Node] | None = None
    mapping: dict[str, Node] | None = None
    keys: dict[str, Location] = field(default_factory=dict)
    anchor: str = ""
    is_broken: bool = False  # it has been reported, so later steps skip it

    @property
    def is_scalar(self) -> bool:
        return self.items is None and self.mapping is None

    @property
    def is_null(self) -> bool:
        return self.is_plain and self.text in ("", "~", "null", "Null", "NULL")

    @property
    def boolean(self) -> bool | None:
        return _BOOLEANS.get(self.text) if self.is_plain else None

    def get(self, key: str) -> Node | None:
        value = self.mapping.get(key) if self.mapping else None
        return None if value is None or value.is_broken else value

    def pairs(self) -> Iterator[tuple[str, Location, Node]]:
        return ((key, self.keys[key], value) for key, value in (self.mapping or {}).items())

    def each(self) -> list[Node]:
        """The items of a list, or a lone value."""
        nodes = self.items if self.items is not None else [self]
        return [node for node in nodes if not node.is_broken and not node.is_null]

    def walk(self) -> Iterator[Node]:
        yield self
        for child in self.items or (self.mapping or {}).values():
            yield from child.walk()


def has_leading_zero(text: str) -> bool:
    """YAML 1.1 and C read such a number as octal, YAML 1.2 as decimal."""
    return bool(_LEADING_ZERO.fullmatch(text))


def number(text: str) -> Decimal | None:
    if has_leading_zero(text):
        return None
    if _WHOLE.fullmatch(text) and text.lstrip("+-")[2:].strip("_"):
        return Decimal(int(text.replace("_", ""), 0))
    if _DECIMAL.fullmatch(text):
        return Decimal(text.replace("_", ""))
    return Decimal(text.replace(".", "")) if _SPECIAL.fullmatch(text) else None


def read_tree(path: Path, faults: Faults) -> Node:
    """Raises UserError if the file is no YAML at all; lesser faults go to `faults`."""
    with path.open("rb") as file:
        data = file.read(MAX_FILE_SIZE + 1)
    if len(data) > MAX_FILE_SIZE:
        message = f"the file is larger than {MAX_FILE_SIZE >> 20} MiB"
        raise UserError(Diagnostic(message, Location(str(path))))
    text = decode(data).replace("\r\n", "\n").replace("\r", "\n")
    try:
        return _Builder(str(path), faults).build(text)
    except yaml.YAMLError as error:
        tree = _read_despite_tabs(str(path), text, faults)
        if tree is None:
            faults.extend([_explain(error, str(path), text)])
            raise UserError(*faults.in_order()) from None
        return tree


def _read_despite_tabs(file: str, text: str, faults: Faults) -> Node | None:
    """Reports each tab that indents a value, and reads on so that other faults show too."""
    if not _TAB_INDENT.search(text):
        return None
    lines = text.split("\n")
    for row, line in enumerate(lines, 1):
        if _TAB_INDENT.match(line) and line.strip() and not line.lstrip().startswith("#"):
            place = Location(file, row, line.index("\t") + 1)
            faults.add(place, "a tab in the indentation", "YAML indents with spaces only")

    readings = filter(None, (_read_with_tab_width(file, text, width) for width in (4, 2, 8)))
    likeliest = min(readings, key=lambda reading: reading[0], default=None)
    if likeliest is None:
        return None
    _, tree, found = likeliest
    faults.extend(found.in_order())
    return tree


def _read_with_tab_width(
    file: str, text: str, width: int
) -> tuple[tuple[int, int], Node, Faults] | None:
    """Reads the file with tabs expanded, and scores the result; lower is likelier.

    A wrong width tends to leave keys without values, and to give more different indentations.
    """
    text = _TAB_INDENT.sub(lambda indent: indent[0].expandtabs(width), text)
    faults = Faults()
    try:
        tree = _Builder(file, faults).build(text)
    except yaml.YAMLError:
        return None
    indents = set(re.findall(r"^ *(?=[^\s#])", text, re.MULTILINE))
    return (sum(node.is_null for node in tree.walk()), len(indents)), tree, faults


def _explain(error: yaml.YAMLError, file: str, text: str) -> Diagnostic:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        odd = yaml.reader.Reader.NON_PRINTABLE.search(text)
        before = text[: odd.start() if odd else 0].split("\n")
        what = f"the control character U+{ord(odd[0]):04X}" if odd else "this text"
        place = Location(file, len(before), len(before[-1]) + 1)
        return Diagnostic(f"YAML cannot hold {what}", place, "save the file as UTF-8 text")
    position = error.problem_mark
    lines = text.split("\n")
    line = "".join(lines[position.line : position.line + 1])
    advice = ""
    if line[position.column : position.column + 1] == "\t":
        return Diagnostic(
            "a tab in the indentation",
            Location(file, position.line + 1, position.column + 1),
            "YAML indents with spaces only",
        )
    for array in re.finditer(r"\b\w+(\[[^][]*\])+", line):
        if array.start() < position.column <= array.end():
            advice = f"inside {{ }}, a type with brackets needs quotes: '{array[0]}'"
    if "mapping values are not allowed" in str(error.problem):
        advice = "check the indentation, and put quotes round text that holds ': '"
    if line.startswith("```"):
        advice = "remove the Markdown fence"
    if "\u00a0" in "".join(lines[max(position.line - 1, 0) : position.line + 1]):
        advice = "this line or the one before holds a no-break space (U+00A0); use a plain one"
    message = " ".join(part for part in (error.problem, error.context) if part)
    return Diagnostic(message, Location(file, position.line + 1, position.column + 1), advice)


class _Builder:
    def __init__(self, file: str, faults: Faults) -> None:
        self._file = file
        self._faults = faults
        # For each anchor: its node, the number of values in that, and how deep they are nested.
        self._anchors: dict[str, tuple[Node, int, int]] = {}
        self._values = 0
        self._deepest = 0

    def build(self, text: str) -> Node:
        self._events: Iterator[yaml.Event] = yaml.parse(text, _LOADER)
        documents = [
            self._node(next(self._events), 0)
            for event in self._events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
        first, *others = [node for node in documents if not node.is_null] or [
            Node(Location(self._file, 1, 1), mapping={})
        ]
        for other in others:
            advice = "a schema is one document; remove the '---' before this line"
            self._faults.add(other.location, "a second YAML document", advice)
        return first

    def _place(self, event: yaml.Event) -> Location:
        position = event.start_mark
        assert position is not None
        return Location(self._file, position.line + 1, position.column + 1)

    def _count(self, place: Location, values: int, depth: int) -> None:
        self._values += values
        self._deepest = max(self._deepest, depth)
        if self._values > MAX_VALUES:
            message = f"more than {MAX_VALUES:,} values, with aliases expanded"
            raise UserError(Diagnostic(message, place, "split the schema, or use fewer aliases"))
        if depth > MAX_DEPTH:
            raise UserError(Diagnostic(f"nested more than {MAX_DEPTH} deep", place))

    def _node(self, event: yaml.Event, depth: int) -> Node:
        place = self._place(event)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(str(event.anchor), place, depth)
        assert isinstance(event, (yaml.ScalarEvent, yaml.CollectionStartEvent))
        values_before, deepest_before = self._values, self._deepest
        self._deepest = depth
        self._count(place, 1, depth)
        node = Node(place, anchor=event.anchor or "")
        if isinstance(event, yaml.ScalarEvent):
            node.text = event.value
            node.is_plain = not event.style and event.tag != "tag:yaml.org,2002:str"
        elif isinstance(event, yaml.SequenceStartEvent):
            node.items = list(self._children(depth))
        else:
            self._fill_mapping(node, self._children(depth))
        if event.tag and not re.fullmatch(
            r"tag:yaml.org,2002:(str|int|float|bool|map|seq)", event.tag
        ):
            self._faults.add(place, f"unknown tag '{shorten(event.tag)}'", "remove it")
            node.is_broken = True
        if event.anchor:
            self._anchors[event.anchor] = node, self._values - values_before, self._deepest - depth
        self._deepest = max(self._deepest, deepest_before)
        return node

    def _alias(self, name: str, place: Location, depth: int) -> Node:
        if name not in self._anchors:
            advice = "an alias must come after the end of the value that its anchor marks"
            self._faults.add(place, f"no anchor '&{shorten(name)}' before this alias", advice)
            return Node(place, is_broken=True)
        node, values, height = self._anchors[name]
        self._count(place, values, depth + height)
        return node

    def _children(self, depth: int) -> Iterator[Node]:
        for event in self._events:
            if isinstance(event, yaml.CollectionEndEvent):
                return
            yield self._node(event, depth + 1)

    def _fill_mapping(self, node: Node, children: Iterator[Node]) -> None:
        node.mapping = {}
        own: dict[str, Location] = {}
        for key, value in zip(children, children, strict=True):
            if not key.is_scalar:
                self._faults.add(key.location, "a key must be a name")
            elif key.text in own:
                first = (own[key.text], "first given here")
                self._faults.add(key.location, f"repeated key '{shorten(key.text)}'", "", first)
            elif key.is_plain and key.text == "<<":
                self._merge(node, node.mapping, value)
            else:
                own[key.text] = node.keys[key.text] = key.location
                node.mapping[key.text] = value

    def _merge(self, node: Node, mapping: dict[str, Node], value: Node) -> None:
        for source in value.each():
            if source.mapping is None:
                self._faults.add(source.location, "'<<' merges mappings only")
            for key, place, item in source.pairs():
                mapping.setdefault(key, item)
                node.keys.setdefault(key, place)
