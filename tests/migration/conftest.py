"""Fixtures for a simulated device, on which builds of different schemas boot in turn."""

from functools import cache

import pytest
from migration.device import Device
from migration.firmware import HERE, Firmware
from support import HARNESS, build

# Exports the runtime to the builds that the rig loads, with the parts that only they use.
EXPORTS = ("-rdynamic", "-Wl,-u,vnv_migrate_", "-Wl,-u,vnv_relocation_")


@pytest.fixture(scope="session")
def rig(tmp_path_factory):
    output = tmp_path_factory.mktemp("rig") / "rig"
    return build(output, HERE / "rig.c", HERE / "sweeps.c", HERE / "far.c", *HARNESS, *EXPORTS)


@pytest.fixture(scope="session")
def firmware(tmp_path_factory):
    """Builds a schema of the model."""
    return cache(lambda schema: Firmware(schema, tmp_path_factory.mktemp("firmware")))


@pytest.fixture
def device(rig, tmp_path):
    device = Device(rig, tmp_path)
    yield device
    device.close()
