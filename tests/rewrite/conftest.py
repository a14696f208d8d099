"""Fixtures that generate each of the two test schemas once, and build programs over them."""

import pytest
from rewrite.lending import LendingBuilder
from rewrite.program_builder import ProgramBuilder


@pytest.fixture(scope="session")
def builder(tmp_path_factory):
    return ProgramBuilder(tmp_path_factory.mktemp("builder"))


@pytest.fixture(scope="session")
def lending(tmp_path_factory):
    return LendingBuilder(tmp_path_factory.mktemp("lending"))
