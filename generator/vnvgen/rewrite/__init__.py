"""The rewriter: turns `handle->member` and `array[index]` into calls of generated functions.

Most accesses become getters and setters. The others pin the object for one expression and use it
where it lies in the cache; if the user's code gets an address that way, the pin is a *loan*. In the
code that is compiled, a handle points to an incomplete struct, so an access that the rewriter
missed is a compile error.

Start with `code`, which shows the C before and after. Each module imports only from rows below it.

rewriter                  finds every access of a unit, and decides what becomes of it
far/                      what is added in a far file
listing                   shows the result in the user's own file, for `vnvgen rewrite`
callee_checks, registers  run-time checks inside a callee; saving the registers of an `asm`
body                      the edits that wait until all accesses of a function are known
code, arguments           the C that replaces an access; the calls that are passed an address
lent_range                the offset and size that a loan pins
layout                    offsets and sizes, written for the target's compiler to work out
spelling                  the names of temporaries, and of types that the user's code may hide
shared_loans              which addresses into one variable need the same pin
loan                      decides on a loan, from the answers of the next four
element_address           keeps an element's address in its element
member_reach              whether a member's address is used for the rest of its object
exact_bytes               which bytes an expression can touch
lifetime                  for how long an address is needed
callees                   what a function does with an address that it is passed
elements                  whether a callee stays in the element that it is given
footprints                how many bytes a callee can touch
pointer_flow              where a pointer goes inside the functions of this unit
buffers                   what a call's other arguments say about a buffer's size
bit_fields                which members a bit-field lies between
places                    what an access names
syntax, edits             questions about the tree; text replacements that nest
"""
