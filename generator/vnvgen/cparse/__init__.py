"""Reads C as the user's compiler sees it.

The compiler's own preprocessor turns a source into text. A *survey* of that text, without parsing
it, says whether it may use handles. If so, libclang parses a *view*, which is a copy of the text
with patches that keep every offset. The result is a *unit*: a syntax tree whose offsets are also
those of the real text.

Running the compiler
    command, options      a command line taken apart; what each option is for
    compiler              which compiler to run
    compile_database      a source's command, from compile_commands.json or from flags
    dry_run               the file names that the compiler would choose, from -###
    real_compile          the user's command, with rewritten text in place of its sources

Preprocessed text
    survey                whose text it is, and whether it uses handles
    tokens, definitions   brackets, lists and words; the user's functions, found by their braces
    lines                 from an offset back to the user's file, line and column
    pragmas               macros that Clang's preprocessor leaves in pragmas

What libclang is given
    view                  handles as pointers, and each VNV_ARRAY as an array
    extensions, builtins  stand-ins for the syntax and the built-in functions that libclang lacks
    flags, data_model     its flags, and those that give it the real compiler's sizes

What comes back
    unit                  one parse of a source file
    tree, types           its nodes; its types and declarations
    context               what stands around an expression
    header_code           the definitions of system headers that count as a far file's own
    misreadings           whether the user's code rests on something that libclang got wrong
    clang                 the binding of libclang

`command`, `options` and `survey` run for every file that the launcher sees, so they import next to
nothing.
"""
