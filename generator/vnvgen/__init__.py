"""The vnv generator. Its command line is public; its Python modules are internal.

Each part imports only from those below it.

cli, commands       arguments, and what each command prints
budget              the worst case of one persist
image               reading, building and comparing images
emit                from a schema's model to C
schema              from a header or a YAML file to a checked model
launcher            checking, rewriting and compiling for `vnvgen cc`
rewrite             from `handle->member` and `array[index]` to calls
check               the borrow checker
cparse              compilers, their command lines, and libclang
writing             writing a user's files whole or not at all
diagnostics         errors as users see them
resources           where the runtime, the templates and other data files are
stored_format       the numbers of the stored format, and its limits
"""

__version__ = "1.0.0"
