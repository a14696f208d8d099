"""Every later release keeps each public name that an earlier one had."""

import pytest
from golden.surface import frozen_facts, present_facts


@pytest.fixture(scope="module")
def present():
    return present_facts()


def test_nothing_has_gone_or_changed(present):
    assert sorted(frozen_facts() - present) == []


def test_nothing_is_public_by_accident(present):
    """End an internal name in `_`. To make one public for good, run tests/golden/surface.py."""
    assert sorted(present - frozen_facts()) == []
