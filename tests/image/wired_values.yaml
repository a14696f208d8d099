# What wired_firmware.c checks for, with each way to write a pointer.
roots:
  unit: {last: 5}
arrays:
  primes: [13]
  items:
    - next: items + 3
    - {}
    - {}
    - key: 33
  anything:
    - "&items[3].next"
    - "&items[9] + 1"
    - grid[1]
    - &boots
    - (char *)&boots + 2
    - "&unit->last"
    - long-memo->text + 0x64
    - long-memo
    - "&setup.either"
variables:
  boots: 7
  first_key: "&items[3].key"
  setup:
    either: {any: "&in_union.last"}
queues:
  waiting: ["&items[2].name[1]"]
objects:
  memo:
    long-memo:
      chosen: "&primes[4]"
      text: "..................................................\
        ..................................................x"
  slab:
    in_union: {last: 6}
