"""Checks a YAML tree against the JSON Schema, and words the faults for a person."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

import jsonschema

from .. import resources
from .faults import Faults, did_you_mean, shorten
from .yaml_tree import Node, number

_WORDS = {
    "object": "a mapping",
    "array": "a list",
    "string": "text",
    "integer": "a whole number",
    "boolean": "true or false",
}


def check_shape(tree: Node, faults: Faults) -> None:
    """Marks each node of the wrong shape as broken, and removes unknown keys."""
    schema = json.loads((resources.SCHEMAS / "vnv.schema.json").read_bytes())
    unknown: list[tuple[Node, str]] = []
    misshapen: list[tuple[Node, str, Any]] = []
    for error in _validator(schema).iter_errors(_plain(tree, {})):
        node, name = tree, "the file"
        for step in error.absolute_path:
            if isinstance(step, str):
                node, name = (node.mapping or {})[step], f"'{shorten(step)}'"
            else:
                node, name = (node.items or [])[step], f"an item of {name}"
        if error.validator == "additionalProperties":
            unknown += [(node, key) for key in _report_keys(node, error.schema, faults)]
        else:
            misshapen.append((node, name, error))
    misspelt = {node for node, _ in unknown}
    for node, name, error in misshapen:
        # A key that is missing beside an unknown one is most likely the same fault.
        if not node.is_broken and node not in misspelt:
            faults.add(node.location, f"{name} {_complaint(node, error)}", _advice(node, error))
        node.is_broken = True
    for node, key in unknown:
        (node.mapping or {}).pop(key, None)
        node.is_broken = node.is_broken or not node.mapping


def _validator(schema: Any) -> Any:
    """A validator that checks each value once against each definition, whatever aliases it has."""
    follow = jsonschema.Draft7Validator.VALIDATORS["$ref"]
    seen: set[tuple[str, int]] = set()

    def follow_once(validator: Any, target: str, value: object, rest: Any) -> Iterator[Any]:
        if isinstance(value, (dict, list)):
            if (target, id(value)) in seen:
                return
            seen.add((target, id(value)))
        yield from follow(validator, target, value, rest)

    # Wherever jsonschema meets "$schema", it drops our validator for the standard one.
    del schema["$schema"]
    extend: Any = jsonschema.validators.extend
    return extend(jsonschema.Draft7Validator, {"$ref": follow_once})(schema)


def _plain(node: Node, shared: dict[Node, object]) -> object:
    """The Python value as a YAML 1.2 editor reads it. An alias shares the value of its anchor."""
    if node in shared:
        return shared[node]
    if node.mapping is not None:
        return shared.setdefault(node, {k: _plain(v, shared) for k, v in node.mapping.items()})
    if node.items is not None:
        return shared.setdefault(node, [_plain(item, shared) for item in node.items])
    if node.is_null:
        return None
    if node.boolean is not None:
        return node.boolean
    value = number(node.text) if node.is_plain else None
    return node.text if value is None else float(value)


def _report_keys(node: Node, schema: Any, faults: Faults) -> list[str]:
    known = [key for key in schema.get("properties", ()) if key != "$schema"]
    patterns = schema.get("patternProperties", ())
    keys = [
        key
        for key in node.mapping or ()
        if key not in schema.get("properties", ())
        and not any(re.search(pattern, key) for pattern in patterns)
    ]
    for key in keys:
        if known:
            advice = did_you_mean(key, known, "the keys here are " + ", ".join(known))
            if "type" in known and "struct" in known and not set(known) & node.keys.keys():
                advice = did_you_mean(
                    key, known, "members of an inner struct go under the key 'struct'"
                )
            faults.add(node.keys[key], f"unknown key '{shorten(key)}'", advice)
        else:
            advice = "use letters, digits and underscores, and no digit first"
            faults.add(node.keys[key], f"'{shorten(key)}' is not a C name", advice)
    return keys


def _advice(node: Node, error: Any) -> str:
    """Advice for the two usual ways to miswrite a mapping."""
    if error.validator != "type" or "object" not in error.validator_value:
        return ""
    if node.items and all(item.mapping for item in node.items):
        return "remove the dashes, which make a list"
    return "put a space after each ':'" if node.is_plain and ":" in node.text else ""


def _complaint(node: Node, error: Any) -> str:
    wanted = error.validator_value
    if error.validator == "type":
        kinds = [wanted] if isinstance(wanted, str) else wanted
        unsaid = ("null", "number", "boolean") if "string" in kinds else ("null",)
        expected = " or ".join(_WORDS[kind] for kind in kinds if kind not in unsaid)
        return f"is empty; expected {expected}" if node.is_null else f"must be {expected}"
    if error.validator == "required":
        return f"needs the key '{wanted[0]}'"
    if error.validator == "oneOf":
        keys = ", ".join(f"'{choice['required'][0]}'" for choice in wanted)
        return f"needs exactly one of the keys {keys}"
    return "cannot be empty"
