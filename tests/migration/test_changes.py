"""What each kind of change does to stored values, and when it counts as a loss."""

import math
from random import Random

import pytest
from migration.device import FRONT, Status
from migration.model import (
    I8,
    I16,
    I64,
    U8,
    U16,
    U32,
    U64,
    Array,
    Bool,
    Char,
    Compound,
    Enum,
    Float,
    Handle,
    Int,
    Named,
    Schema,
    enum,
    float_bits,
    float_value,
    named,
    struct,
    union,
)
from vnvgen.image.compare import compare
from vnvgen.image.heap import Heap


def boxed(box, *flags):
    """A schema with one root, `top`, of this type."""
    return Schema(named(box=box), named(top=Handle("box")), flags=flags)


def text(string, size):
    return list(string.ljust(size, b"\0"))


def anonymous(*members):
    return Named(("",), Compound(members, is_union=True), is_anonymous=True)


def bits(count, signed=False):
    return Int(count, signed, is_bit_field=True)


def update(device, new, loss):
    """`loss` is the path that must be reported, by the runtime and by vnvgen diff."""
    device.ask("commit")
    image = device.save()
    if loss:
        assert (device.try_boot(new), device.loss) == (Status.LOSS, loss)
        assert device.save() == image
    device.boot(new, accept_loss=bool(loss))
    assert device.loss == loss
    device.ask("commit")
    changes = compare(Heap(image).catalogue, Heap(device.save()).catalogue)
    lost = [change.path for change in changes if change.outcome == "lost"]
    assert loss in lost if loss else not lost


PHASE = enum(IDLE=0, BUSY=1, DONE=2)
EITHER = union(n=U32, bytes=Array(U8, 2))
SOME = {"n": 0x01020304, "bytes": [4, 3]}
NONE = {"n": 0, "bytes": [0, 0]}

# The old type and value; the new type, perhaps with a default; the new value; whether it is a loss.
FIELDS = {
    "unsigned to a wider signed": (U8, 255, I16, 255, False),
    "signed widened": (I8, -128, I64, -128, False),
    "signed to unsigned": (I8, -1, U64, 0, True),
    "unsigned to signed of its size": (U64, 2**63, I64, 2**63 - 1, True),
    "narrowed from below": (I16, -300, I8, -128, True),
    "narrowed, though this value fits": (U16, 7, U8, 7, True),
    "bit-field to a whole number": (bits(3, True), -4, I8, -4, False),
    "one signed bit": (I8, -5, bits(1, True), -1, True),
    "bool to a bit": (Bool(), 1, Bool(is_bit_field=True), 1, False),
    "number to float": (U32, 5, (Float(32), 1.5), float_bits(1.5, 32), True),
    "number to enum": (U32, 1, (PHASE, "DONE"), 2, True),
    "number to array": (U8, 1, Array(U8, 2), [0, 0], True),
    "string grown past a longer default": (
        Array(Char(), 4),
        list(b"full"),
        (Array(Char(), 9), "standard"),
        text(b"full", 9),
        False,
    ),
    "string shrunk": (Array(Char(), 6), text(b"hello", 6), Array(Char(), 4), text(b"hel", 4), True),
    "rows grown": (
        Array(Array(U8, 1), 2),
        [[1], [2]],
        Array(Array(U8, 2), 3),
        [[1, 0], [2, 0], [0, 0]],
        False,
    ),
    "array to flexible": (Array(U8, 3), [1, 2, 3], Array(U16, None), [1, 2, 3], False),
    "enumerator removed": (PHASE, 1, (enum(IDLE=0, DONE=1, LATE=7), "LATE"), 7, True),
    "enumerator renamed, and negative": (PHASE, 1, enum(IDLE=0, AT_was_BUSY=-9, DONE=1), -9, False),
    "alias removed": (enum(FIRST=1, A=1), 1, enum(A=5), 5, True),
    "flags renumbered": (enum(R=1, W=2, X=4), 5, enum(NEW=1, R=2, W=4, X=8), 10, False),
    "number that is no enumerator": (PHASE, 0xFF, enum(IDLE=0, DONE=1, BUSY=2), 0xFF, False),
    "enumerator outgrows its bit-field": (
        Enum(PHASE.members, 2),
        2,
        Enum(enum(IDLE=0, BUSY=1, DONE=4).members, 2),
        0,
        True,
    ),
    "union as it was": (EITHER, SOME, EITHER, SOME, False),
    "union with a rename": (EITHER, SOME, union(m_was_n=U32, bytes=Array(U8, 2)), SOME, False),
    "union with a member more": (
        EITHER,
        SOME,
        union(n=U32, bytes=Array(U8, 2), more=U8),
        NONE | {"more": 0},
        True,
    ),
    "union with a wider member": (EITHER, SOME, union(n=U32, bytes=Array(U16, 2)), NONE, True),
    "union to struct": (EITHER, SOME, Compound(EITHER.members), NONE, True),
}


@pytest.mark.parametrize("case", FIELDS)
def test_a_changed_field_gets_its_value_and_any_loss_is_reported(device, firmware, case):
    old, before, new, after, is_lossy = FIELDS[case]
    device.boot(firmware(boxed(struct(tag=U8, field=old))))
    device.put("box", device.root("top"), {"tag": 9, "field": before})
    new = firmware(boxed(struct(added=(U64, 77), tag=U8, field=new)))
    update(device, new, "box.field" if is_lossy else "")
    assert device.get("box", device.root("top")) == {"added": 77, "tag": 9, "field": after}


@pytest.mark.parametrize(("had", "has"), [(32, 64), (64, 32)])
def test_floats_convert_as_in_c(device, firmware, had, has):
    random = Random(had)
    edges = [0.0, -0.0, math.inf, -math.inf, 2.0**-149, 2.0**-150, 1.5 * 2.0**-149, 2.0**-126]
    edges += [2.0**-126 - 2.0**-150, 2.0**128 - 2.0**103, 2.0**128 - 2.0**104, 1e300, 5e-324]
    edges += [1 + 2.0**-24, 1 + 3 * 2.0**-24, 1 + 2.0**-24 + 2.0**-52, 2 - 2.0**-30]
    edges += [random.uniform(-2, 2) * 2.0 ** random.randint(-155, 130) for _ in range(1500)]
    before = [float_bits(number, had) for number in [math.nan, *edges]]
    old, new = (Schema(arrays=named(a=Array(Float(size), len(before)))) for size in (had, has))
    device.boot(firmware(old))
    device.put_array("a", before)
    update(device, firmware(new), "a" if had > has else "")
    assert device.get_array("a") == [float_bits(float_value(each, had), has) for each in before]


def test_values_survive_a_change_of_compiler_flags(device, firmware):
    box = struct(a=U8, phase=PHASE, b=U32, letter=Char())
    value = {"a": 1, "phase": 2, "b": 3, "letter": 200}
    device.boot(firmware(boxed(box)))
    device.put("box", device.root("top"), value)
    packed = Compound(box.members, is_packed=True)
    update(device, firmware(boxed(packed, "-fshort-enums", "-funsigned-char")), "")
    assert device.get("box", device.root("top")) == value


@pytest.mark.parametrize("checkpoint", ["commit", "persist"])
def test_number_that_outgrows_its_enum_is_a_loss(device, firmware, checkpoint):
    box = struct(phase=(PHASE, "DONE"), name=Array(Char(), 4))
    old, new = firmware(boxed(box)), firmware(boxed(box, "-fshort-enums"))
    device.boot(old)
    device.update("box", device.root("top"), phase=300)
    device.ask(checkpoint)
    assert (device.try_boot(new), device.loss) == (Status.LOSS, "box.phase")
    assert checkpoint == "persist" or device.ask("traffic")[1] == 0
    device.boot(old)
    assert device.get("box", device.root("top"))["phase"] == 300
    device.boot(new, accept_loss=True)
    assert (device.loss, device.get("box", device.root("top"))["phase"]) == ("box.phase", 2)
    before = Heap(device.save()).catalogue
    device.ask("commit")
    changes = compare(before, Heap(device.save()).catalogue)
    assert any("open reports as a loss" in change.detail for change in changes)


@pytest.mark.parametrize("popped", [0, 40, 41])
def test_only_the_live_slots_of_a_queue_can_lose_a_number(device, firmware, popped):
    queues = named(outbox=struct(phase=PHASE))
    device.boot(firmware(Schema(queues=queues)))
    for phase in [1] * 40 + [300, 2]:
        device.push("outbox", {"phase": phase})
    device.ask("commit")
    for _ in range(popped):
        device.pop("outbox")
    device.ask("commit")
    status = device.try_boot(firmware(Schema(queues=queues, flags=("-fshort-enums",))))
    assert (status, device.loss) == (
        (Status.OK, "") if popped > 40 else (Status.LOSS, "outbox.phase")
    )


@pytest.mark.parametrize("shift", [2, 8])
def test_a_member_that_moves_is_kept_in_a_struct_and_lost_in_a_union(device, firmware, shift):
    def version(inner):
        return firmware(boxed(struct(plain=inner, either=union(inner=inner))))

    inner = struct(a=bits(3), b=U32)
    value = {"a": 5, "b": 6}
    device.boot(version(inner))
    device.put("box", device.root("top"), {"plain": value, "either": {"inner": value}})
    update(device, version(Compound(inner.members, leading_bits=shift)), "box.either")
    after = device.get("box", device.root("top"))
    assert after == {"plain": value, "either": {"inner": {"a": 0, "b": 0}}}


def test_anonymous_unions_that_change_places_keep_their_values(device, firmware):
    one, two = anonymous(*named(a=U16, b=bits(3))), anonymous(*named(c=U32, d=U8))
    device.boot(firmware(boxed(Compound((one, two)))))
    value = {"a": {"a": 0x105, "b": 5}, "c": {"c": 0x30201, "d": 1}}
    device.put("box", device.root("top"), value)
    update(device, firmware(boxed(Compound((*named(added=U8), two, one)))), "")
    assert device.get("box", device.root("top")) == value | {"added": 0}


def test_the_current_name_goes_before_an_earlier_one(device, firmware):
    device.boot(firmware(boxed(struct(a=U8, b=U8))))
    device.put("box", device.root("top"), {"a": 1, "b": 2})
    update(device, firmware(boxed(struct(b_was_a=U8))), "box.a")
    assert device.get("box", device.root("top")) == {"a": 2}


def test_a_loss_is_reported_under_its_new_path_cut_to_fit(device, firmware):
    def version(name, **inner):
        return firmware(boxed(struct(**{name: Array(struct(**inner), 2)})))

    device.boot(version("old", kept=U8, gone=U8))
    update(device, version("new_was_old", kept=U8), "box.new.gone")
    device.ask("commit")
    assert device.try_boot(version("n" * 80 + "_was_new", other=U8)) == Status.LOSS
    assert device.loss == "box." + "n" * 59


def test_flexible_member_keeps_each_length(device, firmware):
    device.boot(firmware(boxed(struct(tag=U8, tail=Array(struct(x=U8), None)))))
    tails = {device.new("box", n): [{"x": x} for x in range(n)] for n in (0, 1, 200)}
    for handle, tail in tails.items():
        device.update("box", handle, tail=tail)
    update(device, firmware(boxed(struct(tag=U32, tail=Array(struct(y=(U8, 3), x=U16), None)))), "")
    for handle, tail in tails.items():
        assert device.get("box", handle)["tail"] == [each | {"y": 3} for each in tail]


LINK = struct(next=Handle("link"), value=U8)


def test_handle_to_another_type_becomes_null(device, firmware):
    def version(target):
        box = struct(to=Handle(target))
        return firmware(Schema(named(box=box, link=LINK), named(top=Handle("box"))))

    device.boot(version("link"))
    link = device.new("link", value=4)
    device.update("box", device.root("top"), to=link)
    update(device, version("box"), "box.to")
    assert device.get("box", device.root("top")) == {"to": 0}
    assert device.get("link", link)["value"] == 4


def test_removed_types_give_their_room_back(device, firmware):
    kept = boxed(struct(value=U8))
    device.boot(firmware(kept))
    fresh = device.count()
    more = Schema(
        kept.objects + named(a_link=struct(value=U8)),
        kept.roots + named(head=Handle("a_link")),
        named(history=Array(U32, 500)),
        named(outbox=U32),
    )
    update(device, firmware(more), "")
    link = device.new("a_link")
    for number in range(100):
        device.push("outbox", number)
    update(device, firmware(kept), "a_link")
    assert device.count() == fresh
    assert device.get("box", link) == Status.STALE


def test_removed_root_stays_while_handles_refer_to_it(device, firmware):
    head = named(head=Handle("link"))
    device.boot(firmware(Schema(named(link=LINK), head + named(spare=Handle("link")))))
    spare = device.root("spare")
    device.update("link", spare, value=7)
    device.update("link", device.root("head"), next=spare)
    update(device, firmware(Schema(named(link=LINK), head)), "spare")
    assert (device.collect(), device.get("link", spare)["value"]) == (0, 7)
    device.update("link", device.root("head"), next=0)
    assert (device.collect(), device.get("link", spare)) == (1, Status.STALE)


def test_root_of_another_type_starts_afresh(device, firmware):
    types = named(box=struct(value=(U8, 3)), link=LINK)
    device.boot(firmware(Schema(types, named(top=Handle("link")))))
    before = device.root("top")
    update(device, firmware(Schema(types, named(lid_was_top=Handle("box")))), "top")
    assert device.get("box", device.root("top")) == {"value": 3}
    assert (device.collect(), device.get("link", before)) == (1, Status.STALE)


def test_array_that_becomes_a_queue_starts_empty(device, firmware):
    device.boot(firmware(Schema(arrays=named(events=Array(U32, 6)))))
    device.put_array("events", [1, 2, 3, 4, 5, 6])
    update(device, firmware(Schema(queues=named(events=U32))), "events")
    assert (device.get_queue("events"), device.count()) == ([], 1)


def test_queue_carries_on_with_larger_elements(device, firmware):
    device.boot(firmware(Schema(queues=named(outbox=struct(at=U16)))))
    for at in range(300):
        device.push("outbox", {"at": at})
    for _ in range(100):
        device.pop("outbox")
    # A segment of these is larger than the cache.
    wider = struct(pad=Array(U8, 70), at=U32, ttl=(U8, 64))
    update(device, firmware(Schema(queues=named(sent_was_outbox=wider))), "")
    expected = [{"pad": [0] * 70, "at": at, "ttl": 64} for at in range(400)]
    for value in expected[300:]:
        device.push("outbox", value)
    for value in expected[99::-1]:
        device.push("outbox", value, FRONT)
    assert device.get_queue("outbox") == expected
    device.count()
