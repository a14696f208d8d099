"""The manual's page on firmware updates does what it shows."""

from pages import play
from support import ROOT


def test_page_does_what_it_shows(tmp_path):
    assert play(ROOT / "docs/firmware-updates.md", tmp_path)
