"""Where test data lie."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
# Reference cases and assessments that belong to others, and so are kept outside the project.
SHARED = ROOT.parent / "shared"
CASES = ROOT / "tests" / "cases"
