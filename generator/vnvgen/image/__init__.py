"""Reading, building and comparing images. The reader follows docs/format.md.

Each module calls only those after it.

For building (`vnvgen image`):
writer                  has the real runtime write the image
plan                    gives each object its handle and its bytes
encode, values          from a value to bytes, and from a file to values
target                  asks the target's compiler for a schema's layout and defaults

For showing and comparing (`vnvgen inspect`, `vnvgen diff`):
terminal, document      the result as text, and as JSON
compare                 what a migration from one catalogue to another does
decode, links           from bytes to values, and where handles lead

For reading:
heap, blocks            objects, arrays and queues, and the allocator's blocks
catalogue, description  the stored schema: its types and roots, and their fields
store                   the bytes by address, as of the last checkpoint
input_files, label      opens a user's file, and tells whether it holds a heap
dump, findings          a file that is read in parts, and what can be wrong with it
"""
