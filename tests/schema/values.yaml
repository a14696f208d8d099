# Every kind of variable, list and stored pointer, and an arena. values.h says the same.
enums:
  mood: [CALM, BUSY, LOST]
structs:
  point:
    x: {type: int16_t, default: -1}
    y: int16_t
  either:
    union: {number: uintptr_t, text: char *}
  page:
    first: uint8_t
    words: uint64_t[40]
  book:
    count: uint32_t
    words: uint32_t[20000]
  chain:
    key: uint32_t
    next: chain*
    back: struct chain **
objects:
  node:
    key: uint32_t
    flag: {type: unsigned, bits: 1}
    name: {type: char const *, default: null}
    peer: node *
    chains: chain[2]
    loose: either
    opaque: struct unknown *
    row: int32_t (*)[4]
    nameless:
      anonymous: true
      struct: {inner: void *}
  bag:
    count: uint8_t
    items: void *[]
roots:
  first: node
arrays:
  primes: {type: "int32_t[50000]", default: [2, 3, 5, 0, 0, 0, 17]}
  grid: {type: "int32_t[3][4]", default: [[1, 2], [3]]}
  greeting: {type: "char[16]", default: hello}
  path:
    type: point[100]
    default:
      - {x: 1, y: 2}
      - {y: 3}
  names: const char *[40]
  chains: chain[40]
variables:
  boots: {type: uint32_t, default: 7, was: starts}
  state: {type: mood, default: BUSY}
  origin: point
  corner: {type: point, default: {y: 9}}
  choice: either
  latest: node_handle
  sheet: page
  dictionary: book
  tree: void *
  anchor: chain
  address: {type: "uint8_t[6]", default: [1, 2]}
arenas:
  pool: {size: 4000, was: space}
queues:
  pending: struct unseen *
  spares: chain
