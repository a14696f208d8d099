"""Random control flow, against an oracle that runs every path of the program concretely.

Each condition is a call of its own, so every path is possible. The checker must then find exactly
the lines at which a pointer can dangle, and may report of handles only what some path does.
"""

import random

import pytest
from vnvgen.check import check_unit

POINTERS, HANDLES = ("s", "t", "u"), ("a", "b", "c")


class Program:
    """Writes one function twice: as lines of C, and as steps with explicit jumps."""

    def __init__(self, seed, lines):
        self.random, self.lines, self.steps, self.names = random.Random(seed), lines, [], 0
        self.say(f"void seed_{seed}(node_handle a, node_handle b, node_handle c) {{")
        self.say('const char *s = "", *t = "", *u = "";')
        self.block(4, (), {})
        self.say("}")

    def name(self, prefix):
        self.names += 1
        return f"{prefix}{self.names}"

    def say(self, text, *step):
        self.lines.append(text)
        if step:
            self.steps.append((*step, len(self.lines)))

    def step(self, *step):
        self.steps.append((*step, 0))

    def block(self, depth, guards, exits):
        """`exits` gives, for each jump statement, its label and the guards that are open there."""
        self.say("{")
        outer = guards
        if self.random.random() < 0.6:
            guard, handle = self.name("g"), self.random.choice(HANDLES)
            mode = self.random.choice(("READ", "WRITE"))
            self.say(f"NODE_{mode}({guard}, {handle});", "acquire", guard, handle, mode)
            guards += (guard,)
        count = self.random.randint(2, 5)
        label, position = self.name("label"), self.random.randrange(count)
        exits = {**exits, f"goto {label}": (label, guards)}
        for number in range(count):
            if number == position:
                self.say(f"{label}:;", "label", label)
            self.statement(depth, guards, exits)
        self.say("}", "release", guards[len(outer) :])

    def statement(self, depth, guards, exits):
        pick = self.random.choice
        pointer, handle, dice = pick(POINTERS), pick(HANDLES), self.random.random()
        if depth and dice < 0.3:
            pick((self.branch, self.loop, self.switch, self.block))(depth - 1, guards, exits)
        elif dice < 0.42:
            jump, skip = pick(sorted(exits)), self.name("skip")
            label, kept = exits[jump]
            self.say(f"if (maybe({self.names})) {jump};", "maybe", skip)
            self.step("release", guards[len(kept) :])
            self.step("jump", label)
            self.step("label", skip)
        elif guards and dice < 0.57:
            guard = pick(guards)
            self.say(f"{pointer} = (const char *){guard};", "point", pointer, guard)
        elif guards and dice < 0.62:
            guard = pick(guards)
            self.say(f"VNV_DROP({guard});", "release", (guard,))
        else:
            source, other = pick(POINTERS), pick(HANDLES)
            self.say(
                *pick(
                    3 * [(f"puts({pointer});", "use", pointer)]
                    + [
                        (f"{pointer} = {source};", "point", pointer, source),
                        (f'{pointer} = "";', "point", pointer, None),
                        (f"{handle} = {other};", "bind", handle, other),
                        (f"{handle} = node_new();", "bind", handle, None),
                        (f"{handle}->key++;", "access", handle),
                        (f"node_delete({handle});", "delete", handle),
                    ]
                )
            )

    def branch(self, depth, guards, exits):
        otherwise, end = self.name("else"), self.name("end")
        self.say(f"if (maybe({self.names}))", "maybe", otherwise)
        self.block(depth, guards, exits)
        self.say("else", "jump", end)
        self.step("label", otherwise)
        self.block(depth, guards, exits)
        self.step("label", end)

    def loop(self, depth, guards, exits):
        top, test, end = self.name("top"), self.name("test"), self.name("end")
        condition = f"maybe({self.names})"
        head = self.random.choice(("do", f"while ({condition})", f"for (; {condition};)"))
        self.say(head, "jump", top if head == "do" else test)
        self.step("label", top)
        self.block(depth, guards, {**exits, "break": (end, guards), "continue": (test, guards)})
        self.say(f"while ({condition});" if head == "do" else "", "label", test)
        self.step("maybe", top)
        self.step("label", end)

    def switch(self, depth, guards, exits):
        end = self.name("end")
        heads = ["case 1", "case 2", self.random.choice(("case 3", "default"))]
        self.say(f"switch (maybe({self.names})) {{")
        for head in heads:
            self.step("maybe", end + head)
        self.step("jump", end + "default" if "default" in heads else end)
        for head in heads:
            self.say(f"{head}:", "label", end + head)
            self.block(min(depth, 1), guards, {**exits, "break": (end, guards)})
        self.say("}", "label", end)


def dangling_uses(steps):
    """A variable holds None, the name of the guard that it borrows from, or "dangling"."""

    def advance(held, line, action, *operands):
        if action == "acquire":
            held[operands[0]] = operands[0]
        elif action == "release":
            held.update({name: "dangling" for name in held if held[name] in operands[0]})
        elif action == "point":
            held[operands[0]] = held.get(operands[1])
        elif action == "use" and held.get(operands[0]) == "dangling":
            yield line, "use-after-release"
        for name in [name for name in held if name not in POINTERS and held[name] == "dangling"]:
            del held[name]
        if action == "point" and operands[1] not in (None, *POINTERS, *held):
            held[operands[0]] = "dangling"

    return explore(steps, {}, advance)


def misused_handles(steps):
    """Handles and guards hold (object, deleted, mode); objects are renumbered to stay finite."""

    def advance(held, line, action, *operands):
        if action == "release":
            for guard in operands[0]:
                held.pop(guard, None)
        elif action == "bind":
            held[operands[0]] = held.get(operands[1], (-1, False, None))
        elif action in ("acquire", "access", "delete"):
            number, deleted, _ = held[operands[action == "acquire"]]
            modes = {mode for other, _, mode in held.values() if other == number and mode}
            reads = action == "acquire" and operands[2] == "READ"
            if deleted:
                yield line, "double-delete" if action == "delete" else "use-after-delete"
            if "WRITE" in modes or (modes and not reads):
                yield line, "delete-under-guard" if action == "delete" else "guard-conflict"
            if action == "acquire":
                held[operands[0]] = (number, deleted, operands[2])
            if action == "delete":
                held.update({n: (number, True, v[2]) for n, v in held.items() if v[0] == number})
        numbers = list(dict.fromkeys(held[name][0] for name in sorted(held)))
        held.update({name: (numbers.index(v[0]), *v[1:]) for name, v in held.items()})

    return explore(steps, {name: (n, False, None) for n, name in enumerate(HANDLES)}, advance)


def explore(steps, start, advance):
    labels = {step[1]: position for position, step in enumerate(steps) if step[0] == "label"}
    found, seen, pending = set(), set(), [(0, frozenset(start.items()))]
    while pending:
        position, state = place = pending.pop()
        if place in seen or position == len(steps):
            continue
        seen.add(place)
        *step, line = steps[position]
        if step[0] in ("jump", "maybe"):
            pending.append((labels[step[1]], state))
        if step[0] != "jump":
            held = dict(state)
            found.update(advance(held, line, *step))
            pending.append((position + 1, frozenset(held.items())))
    return found


def compare(parse, seeds):
    lines = ["int maybe(int);"]
    programs = [Program(seed, lines).steps for seed in seeds]
    dangling = set().union(*map(dangling_uses, programs))
    misused = set().union(*map(misused_handles, programs))
    found = {(d.location.line, d.name) for d in check_unit(parse("\n".join(lines)))}
    replay = f"seeds {seeds}; the program is case.c in this test's temporary folder"
    assert sorted(found - dangling - misused) == [], replay
    assert sorted(dangling - found) == [], replay
    assert dangling
    assert len(found & misused) > len(misused) / 2


def test_the_checker_agrees_with_the_oracle(parse):
    compare(parse, range(30))


@pytest.mark.long
@pytest.mark.parametrize("first", range(100, 2100, 50))
def test_the_checker_agrees_with_the_oracle_on_many_more_programs(parse, first):
    compare(parse, range(first, first + 50))
