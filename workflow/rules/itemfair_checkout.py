"""Imported by common.smk, so that a checkout digests and runs the package beside its Snakefile."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "src"))
