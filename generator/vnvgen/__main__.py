"""Lets `python -m vnvgen` stand for the `vnvgen` command."""

import sys

from .cli import main

sys.exit(main())
