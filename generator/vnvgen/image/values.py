"""Reads a file of values for `vnvgen image` into plain lists and dictionaries."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

from ..diagnostics import Diagnostic, Location, UserError, decode
from ..schema.faults import Faults, shorten
from ..schema.yaml_tree import Node, read_tree

KeyPath = tuple[str | int, ...]


class PlainScalar(str):
    """A YAML scalar without quotes. Its field's type says whether `1.10` is text or a number."""

    __slots__ = ()


class BadValue(Exception):
    """`key_path` has the keys and indices that lead to the value, from the top of the file."""

    def __init__(self, message: str, advice: str = "", key_path: KeyPath = ()) -> None:
        super().__init__(message)
        self.advice = advice
        self.key_path = key_path


def read_values(path: Path) -> Any:
    if path.suffix.lower() != ".json":
        faults = Faults()
        tree = _read_yaml(path, faults)
        faults.raise_any()
        _restore_addresses(tree)
        return _plain(tree, {})
    try:
        text = decode(path.read_bytes())
        return json.loads(text, object_pairs_hook=_without_repeats, parse_float=Decimal)
    except json.JSONDecodeError as error:
        location = Location(str(path), error.lineno, error.colno)
        raise UserError(Diagnostic(f"this is not JSON: {error.msg}", location)) from None
    except RecursionError:
        advice = "list the objects under 'objects', and refer to them by name"
        raise UserError(Diagnostic("nested too deeply", Location(str(path)), advice)) from None
    except ArithmeticError:
        raise UserError(
            Diagnostic("a number's exponent is too large", Location(str(path)))
        ) from None
    except ValueError as error:
        raise UserError(Diagnostic(str(error), Location(str(path)))) from None


def _read_yaml(path: Path, faults: Faults) -> Node:
    try:
        return read_tree(path, faults)
    except UserError as error:
        advice = "a pointer that starts with & needs quotes, as in '&items[3]'"
        raise UserError(
            *(
                each._replace(help=advice) if each.message.endswith("an anchor") else each
                for each in error.diagnostics
            )
        ) from None


def _restore_addresses(tree: Node) -> None:
    """To YAML, `&name` is null with an anchor. Unless an alias uses that, it is meant as in C."""
    uses = Counter(node for node in tree.walk() if node.anchor and node.is_plain)
    for node, count in uses.items():
        if count == 1 and (not node.text or node.text.startswith("+ ")):
            node.text = f"&{node.anchor} {node.text}".rstrip()


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ValueError(f"repeated key '{shorten(repeated)}'")
    return mapping


def _plain(node: Node, shared: dict[Node, Any]) -> Any:
    """An alias gives the very same value as its anchor, so that both mean one object."""
    if node.is_scalar:
        return None if node.is_null else PlainScalar(node.text) if node.is_plain else node.text
    if node not in shared:
        if node.items is not None:
            shared[node] = [_plain(item, shared) for item in node.items]
        else:
            shared[node] = {key: _plain(value, shared) for key, _, value in node.pairs()}
    return shared[node]


def explain(errors: Iterable[BadValue], path: Path) -> UserError:
    """Gives each error its line and column. JSON is YAML too, so one reader serves for both."""
    tree = None
    with suppress(UserError):
        tree = read_tree(path, Faults())
    diagnostics = []
    for error in errors:
        steps = (
            f"[{key}]" if isinstance(key, int) else f".{shorten(key)}" for key in error.key_path
        )
        where = "".join(steps)[1:]
        location = _locate(tree, error.key_path) if tree else Location(str(path))
        message = f"{where}: {error}" if where else str(error)
        diagnostics.append(Diagnostic(message, location, error.advice))
    return UserError(*diagnostics)


def _locate(node: Node, key_path: KeyPath) -> Location:
    location = node.location
    for key in key_path:
        if isinstance(key, int) and node.items and key < len(node.items):
            node = node.items[key]
            location = node.location
        elif isinstance(key, str) and node.mapping and key in node.mapping:
            location, node = node.keys[key], node.mapping[key]
    return location
