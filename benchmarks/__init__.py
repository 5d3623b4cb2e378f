"""The benchmarks. Run `python -m benchmarks --help` in the checkout; docs/performance.md describes them."""

import sys
from pathlib import Path

# The families and the plain IBP identities are those of the tests, which share no code with the engine's reduction.
sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
