"""Turns `handle->member` and `array[index]` into calls of the generated accessors.

rewriter, listing        every access of a unit; the result shown in the user's own file
checks, body, arguments  the edits to a callee, to a whole function and to a call
registers                saves the variables that an `asm` needs in certain registers
code, lent               the C that replaces an access, and the range that it lends
layout, spelling          how offsets, sizes and temporaries are spelt
addresses                follows a pointer that is taken to a place
callees, elements        what a callee does with a member's address, and with an element's
footprints, flow        the bytes that it is certain to stay in; where the pointer goes
buffers                  what the other arguments say about the size
places, syntax, edits    what an access names, questions about the tree, and nested replacements

A handle points to an incomplete struct in what is compiled, so a missed access cannot compile.
"""
