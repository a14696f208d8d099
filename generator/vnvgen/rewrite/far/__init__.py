"""What the rewriter adds in a far file, where any pointer may lead into a heap.

An access through a handle stays the getter or setter that it is in any other file. Every other read
or write through a pointer first asks whether the pointer is far. Taking an address accesses
nothing, so a pointer's own arithmetic is left alone. vnv/internal/far_access.h has what the new
code calls.

Start with `access`, which shows the C before and after. Each module imports only from rows below.

file                 goes through a far file, and applies the next two rows
straight             in a file that is not far: addresses that go straight to the library or a span
access, calls        the C of a read or a write; of a call to code that may need RAM
runs                 what code can remember from one access to the next
calm, strides        where nothing else can swap; whether an address moves in small steps
handles, library     where a handle becomes a pointer, and back; the C library's far versions
extents              how far the C library's other functions reach through a pointer
origins              which pointers are sure to lead to RAM
routes, functions    how an lvalue is reached; which functions are far
support              the text that goes before and after the user's
standing_alone       a far version of a function that no system header has declared
"""
