"""Reading, building and comparing images. The reader follows docs/format.md.

Each module calls only those after it.

For building (`vnvgen image`):
writer                  has the real runtime write the image
plan                    gives each object its handle and its bytes
kept_ranges             chooses the part and the ranges
arena_values, encode    from a value to bytes
target                  asks the target's compiler for a schema's layout and defaults

For showing and comparing (`vnvgen inspect`, `vnvgen diff`):
terminal, document      the result as text, and as JSON
relocation              what a migration does to far addresses
compare                 what a migration from one catalogue to another does
decode, links           from bytes to values, and where handles and pointers lead
pointers, values        a pointer as C would write it, and a file of values

For reading:
heap                    objects, arrays, variables, arenas and queues
blocks, arena           the blocks of the heap's allocator, and of an arena's
addresses               the range table, and the far address of everything
catalogue, description  the stored schema: its types and roots, and their fields
store                   the bytes by address, as of the last checkpoint
input_files, label      opens a user's file, and tells whether it holds a heap
dump, findings          a file that is read in parts, and what can be wrong with it
"""
