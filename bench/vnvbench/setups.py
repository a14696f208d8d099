"""The sizes and limits that the experiments in programs/ use, for the tables and plots."""

from vnvgen.budget.device import BUILT_IN

CASES = ("best", "bad", "worst")
REFERENCE_SIZES = (32, 128, 512, 1024)
PAGE_SIZES = (32, 64, 128, 256, 512)
RESIDENT_COUNTS = ("1", "16", "64", "256")

# RAM and dirty limit.
BY_DIRTY_LIMIT = [(4096, limit) for limit in (512, 1024, 2048, 3072, 4096)]
BY_RAM = [(ram, 2048) for ram in (2048, 4096, 8192, 16384)]
PERSIST_SETUPS = list(dict.fromkeys(BY_DIRTY_LIMIT + BY_RAM))

# A device's KiB and the dirty limit: first about the default limit for each device, then others.
CAPACITY_BY_DEVICE = ((2, 128), (8, 512), (32, 2048), (512, 4096))
CAPACITY_SETUPS = sorted((*CAPACITY_BY_DEVICE, (8, 128), (8, 1024)))
CAPACITY_OBJECT_SIZES = (16, 64, 256)
# The size of object whose shares the README gives.
HEADLINE_OBJECT_SIZE = 64


def millijoules(microseconds: float) -> float:
    return microseconds * BUILT_IN["paper"].power_mw / 1e6
