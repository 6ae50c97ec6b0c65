"""Python imports this at start-up when the folder is on PYTHONPATH, in spawned workers too."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[3]))

from tests import emulator

emulator.activate()
