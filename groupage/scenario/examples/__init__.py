"""Scenarios that come with the package."""

from pathlib import Path
from typing import Final

PYRENEES: Final = Path(__file__).parent / "pyrenees"
WEEK: Final = Path(__file__).parent / "week"
