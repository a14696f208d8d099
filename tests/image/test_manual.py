"""The manual's page on images does what it shows."""

from pages import play
from support import ROOT


def test_the_page_does_what_it_shows(tmp_path):
    assert play(ROOT / "docs/images.md", tmp_path)
