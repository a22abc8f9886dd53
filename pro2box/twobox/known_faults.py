"""How a fault of the original program is told to the user. The codes are those of docs/differences.md."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

REPRODUCED = frozenset({1, 3, 5, 6, 8, 9, 10, 11, 13, 14, 15, 16, 20, 21, 24, 27, 30})
AS_ORIGINAL = (
    "Run with --as-original: these are the original PRO-2BOX's numbers, faults included. "
    "They serve to reproduce earlier results, not for new advice."
)
_NOTE = re.compile(r"Differs from PRO-2BOX \(D(\d+)\): (.*)\.", re.DOTALL)


@dataclass(frozen=True, order=True)
class Fault:
    """A fault that a study meets."""

    code: int
    text: str  # what pro2box does instead
    changes_advice: bool = True
    beyond_reproduction: bool = False  # this form of it, although the code is in REPRODUCED

    @property
    def reproduced(self) -> bool:
        """Whether --as-original gives the original's numbers."""
        return self.code in REPRODUCED and not self.beyond_reproduction

    @property
    def note(self) -> str:
        return fault_note(self.code, self.text)


def fault_note(code: int, text: str) -> str:
    return f"Differs from PRO-2BOX (D{code}): {text}."


def noted_faults(notes: Iterable[str]) -> list[Fault]:
    """The faults among the notes from reading a study."""
    return [Fault(int(found[1]), found[2]) for note in notes if (found := _NOTE.fullmatch(note))]


def other_notes(notes: Iterable[str]) -> list[str]:
    return [note for note in notes if not _NOTE.fullmatch(note)]


def correction_notes(faults: Iterable[Fault]) -> list[str]:
    """A line for each fault that can change advice, and one for all the others."""
    faults = sorted(faults)
    notes = [fault.note for fault in faults if fault.changes_advice]
    if minor := [f"(D{fault.code}): {fault.text}" for fault in faults if not fault.changes_advice]:
        notes.append(f"Differs from PRO-2BOX {'; '.join(minor)}. This changes no advice.")
    return notes


def reproduction_notes(faults: Iterable[Fault]) -> list[str]:
    codes = ", ".join(f"D{code}" for code in sorted({fault.code for fault in faults if fault.reproduced}))
    return [f"Faults of PRO-2BOX that this run reproduces: {codes} (docs/differences.md)."] if codes else []


def reproduction_warnings(faults: Iterable[Fault]) -> list[str]:
    return [
        f"--as-original cannot reproduce PRO-2BOX here (D{fault.code}). Unlike there, {fault.text}."
        for fault in sorted(faults)
        if not fault.reproduced
    ]
