"""Real recordings, which are not part of the project. Tests that read them skip where they are absent."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("GAITSITE_TEST_RECORDINGS", ROOT.parent / "shared" / "data"))
TOOLS = DATA.parent / "tools"

needs_recordings = pytest.mark.skipif(not DATA.is_dir(), reason="the real recordings are not at hand")
