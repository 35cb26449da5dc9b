"""Where the real surveys are. They belong to others, and are not part of the project."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("WILDTALLY_DATA", ROOT.parent / "shared" / "data")).resolve()
NO_DATA = "the real surveys are not here; set WILDTALLY_DATA to their folder"
