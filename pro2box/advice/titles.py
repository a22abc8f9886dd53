"""The words that the user chooses for a report. They are apart from it, since Matplotlib is slow to load."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Titles:
    title: str
    unit: str
    ssb_unit: str | None
