"""Lets code remember where in the cache it is, so that most of its accesses need no look-up.

A *run* is a local copy of a shortcut. It stays right only while nothing is swapped or written back.
So runs live in *calm* statements, where nothing can do that but a far access, which then forgets
them all. They go to the accesses that seem to stay in one place or move in small steps. A wrong
guess there costs a few instructions, and nothing else.

   void add(void) { while (n--) i += *from++; }
=> void add(void) { struct vnv_run_ run1 = {0, 0, 0};
       { run1.count = 0;
           while (n--) i += ({
               __auto_type at2 = (from++);
               __typeof__((void)0, (*at2)) value3;
               if (vnv_goes_far_(at2)) (void)(vnv_far_read_(&value3, &(*at2), sizeof value3,
                   __alignof__(value3), &run1) && (run1.count = 0));
               else value3 = (*at2);
               value3;
           });
       } }
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from typing import NamedTuple

from ...check.syntax import pointer_and_index
from ...cparse.tree import Kind, Node
from ...cparse.unit import Unit
from ..body import Body
from ..edits import Edits, Quote
from .calm import Calm
from .routes import Route
from .strides import innermost_loop, moves_in_steps

_MOST_RUNS = 8
_NO_OTHER_PLACE = re.compile(rb"\+\+|--|[-+]\s*\d+|[\s()]")


class Site(NamedTuple):
    """An access. `update` is the assignment, increment or decrement, if it is not only read."""

    route: Route
    update: Node | None


class Run(NamedTuple):
    """What an access is told."""

    pointer: str = "0"
    forget: str = ""  # an expression that forgets the runs around it, if there are any


def plan_runs(unit: Unit, edits: Edits, body: Body, calm: Calm, sites: list[Site]) -> list[Run]:
    """One for each site. Also declares the runs, and forgets them where calm code starts."""
    groups: dict[Node, list[Site]] = defaultdict(list)
    for site in sites:
        if start := calm.start_around(site.route.lvalue):
            groups[start].append(site)
    names: list[str] = []
    runs: dict[Node, Run] = {}
    for start, group in groups.items():
        keys = _worth_a_run(unit, group, start)
        if not keys:
            continue
        names += [body.spelling.new_name("run") for _ in keys[len(names) :]]
        pointers = {key: f"&{name}" for key, name in zip(keys, names, strict=False)}
        forget = "".join(f"{name}.count = " for name in names[: len(keys)]) + "0"
        for site in group:
            runs[site.route.lvalue] = Run(pointers.get(_key(unit, site), "0"), forget)
        # A statement's text may lack its last semicolon, so nothing can be put behind it.
        is_in_block = start.parent.kind == Kind.BLOCK
        edits.precede(start, f"{forget}; " if is_in_block else f"if (({forget})) {{}} else ")
    if names:
        block = body.root.children[-1]
        declared = ", ".join(f"{name} = {{0, 0, 0}}" for name in names)
        edits.wrap(Quote(block.start, block.start + 1), f"{{ struct vnv_run_ {declared}; ", "")
        edits.wrap(Quote(block.end - 1, block.end), "", " }")
    return [runs.get(site.route.lvalue, Run()) for site in sites]


def _worth_a_run(unit: Unit, sites: list[Site], start: Node) -> list[object]:
    """The keys that are used again, or that move in steps in a loop. Inner loops come first."""
    uses = Counter(_key(unit, site) for site in sites)
    depths: dict[object, int] = {}
    for site in sites:
        key, depth, node = _key(unit, site), 0, site.route.lvalue
        while (loop := innermost_loop(node)) and loop.start >= start.start:
            depth, node = depth + 1, loop
        if uses[key] > 1 or (depth and moves_in_steps(site.route)):
            depths[key] = max(depth, depths.get(key, 0))
    return sorted(depths, key=lambda key: -depths[key])[:_MOST_RUNS]


def _key(unit: Unit, site: Site) -> object:
    """Accesses with one key share a run. They are sure to have one size, and all read or all
    write."""
    route, type_ = site.route, site.route.lvalue.type
    indices = (pointer_and_index(step)[1] for step in route.steps if step.kind == Kind.INDEX)
    place = tuple(_NO_OTHER_PLACE.sub(b"", part.text) for part in (route.base, *indices))
    size = type_.size if unit.has_exact_layout else type_.canonical
    return place, route.lvalue.declaration if route.bit_field else size, site.update is not None
