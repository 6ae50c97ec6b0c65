"""The benchmarks that `scripts/benchmark` runs."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT))  # for the emulator and the shops of the tests
