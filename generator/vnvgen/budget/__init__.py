"""The worst case of one persist, modelled. Each module calls only those below it.

bound           an upper bound on what the runtime does, priced for a device
dirty_ranges    how small the dirty ranges of a type can be
device          what a transfer costs: the built-in profiles, and profile files
"""
