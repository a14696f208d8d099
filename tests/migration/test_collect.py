"""What vnv_collect keeps and frees. The random schemas try it against the model as well."""

import pytest
from migration.device import BACK, FRONT, Status
from migration.model import U8, U32, Array, Compound, Handle, Named, Schema, named, struct, union

LINK = Handle("link")
PACKED = Compound(named(skew=U8, link=LINK), is_packed=True)
SCHEMA = Schema(
    objects=named(
        link=struct(next=LINK),
        box=Compound(
            (
                *named(number=U32, either=union(n=U8, inner=PACKED), lookalike=Array(U32, 2)),
                *named(grid=Array(Array(struct(n=U8, link=LINK), 2), 2)),
            )
        ),
        open_box=Compound(
            (*named(tag=U8), Named(("",), union(n=U8, link=LINK), is_anonymous=True))
        ),
        bag=struct(tag=U8, links=Array(LINK, None)),
    ),
    roots=named(head=LINK, top=Handle("box"), lid=Handle("open_box")),
    arrays=named(bags=Array(Handle("bag"), 40)),
    queues=named(outbox=LINK),
)


@pytest.fixture
def heap(device, firmware):
    device.boot(firmware(SCHEMA))
    return device


def survivors(heap, links):
    heap.collect()
    heap.count()
    return [link for link in links if heap.get("link", link) != Status.STALE]


def test_cycles_go_unless_a_root_reaches_them(heap):
    links = [heap.new("link") for _ in range(5)]
    for link, following in zip(links, (1, 0, 3, 2, 4), strict=True):
        heap.update("link", link, next=links[following])
    heap.update("link", heap.root("head"), next=links[0])
    assert survivors(heap, links) == links[:2]
    assert heap.collect() == 0


def test_handles_count_wherever_they_may_be(heap):
    packed, deep, unnamed, last, as_number = links = [heap.new("link") for _ in range(5)]
    top = heap.get("box", heap.root("top"))
    top["either"]["inner"]["link"] = packed
    top["grid"][1][1]["link"] = deep
    top["lookalike"] = [as_number, 0]
    heap.put("box", heap.root("top"), top)
    heap.update("open_box", heap.root("lid"), n={"n": 0, "link": unnamed})
    heap.put_array("bags", [0] * 39 + [heap.new("bag", 3, links=[0, 0, last])])
    assert survivors(heap, links) == [packed, deep, unnamed, last]


def test_popped_elements_hold_nothing(heap):
    links = [heap.new("link") for _ in range(60)]
    for link in links:
        heap.push("outbox", link)
    heap.ask("commit")
    for end in (FRONT, BACK) * 21:
        heap.pop("outbox", end)
    assert survivors(heap, links) == heap.get_queue("outbox") == links[21:39]


def test_stale_handle_does_not_keep_the_next_owner_of_its_number(heap):
    stale = heap.new("link")
    heap.update("link", heap.root("head"), next=stale)
    heap.delete("link", stale)
    successor = heap.new("link")
    assert successor & 0xFFF == stale & 0xFFF
    assert survivors(heap, [successor]) == []


def test_collection_is_refused_while_anything_is_pinned(heap):
    link = heap.new("link")
    heap.ask("pin", heap.type_index("link"), link)
    assert heap.ask("collect") == [Status.CONFLICT, 0]
    heap.ask("pin", 0, 0)
    assert heap.collect() == 1


def test_collection_works_on_a_full_device_with_the_least_dirty_limit(device, firmware):
    device.blank(16384)
    device.boot(firmware(SCHEMA), dirty_limit=128)
    (made,) = device.ask("chain", device.type_index("link"), device.root("head"), 10000)
    assert not device.new("link")
    objects = device.count()
    assert device.collect() == (made + 2) // 3 == objects - device.count()
    assert device.new("link")
