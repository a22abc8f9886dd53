"""How a fault of the original program is told to the user. The codes are those of docs/reference/differences.md."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from pro2box.core.notes import Kind, Note, warning

REPRODUCED = frozenset({1, 3, 5, 6, 8, 9, 10, 11, 13, 14, 15, 16, 20, 21, 24, 27, 30})
AS_ORIGINAL = warning(
    "Run with --as-original: these are the original PRO-2BOX's numbers, faults included. "
    "They serve to reproduce earlier results, not for new advice."
)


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
    def note(self) -> Note:
        return Note(f"Differs from PRO-2BOX (D{self.code}): {self.text}.", kind=Kind.CORRECTION, subject=self)


def by_code(faults: Iterable[Fault], as_original: bool) -> dict[str, str]:
    """The corrections that a run makes, by codes such as "D8"."""
    made = sorted(fault for fault in faults if not (as_original and fault.reproduced))
    return {
        f"D{code}": "; ".join(fault.text for fault in alike)
        for code, alike in groupby(made, lambda fault: fault.code)
    }


def correction_notes(faults: Iterable[Fault]) -> list[Note]:
    """A line for each fault that can change advice, and one for all the others."""
    faults = sorted(faults)
    notes = [fault.note for fault in faults if fault.changes_advice]
    if minor := [f"(D{fault.code}): {fault.text}" for fault in faults if not fault.changes_advice]:
        notes.append(Note(f"Differs from PRO-2BOX {'; '.join(minor)}. This changes no advice."))
    return notes


def reproduction_notes(faults: Iterable[Fault]) -> list[Note]:
    codes = ", ".join(f"D{code}" for code in sorted({fault.code for fault in faults if fault.reproduced}))
    return (
        [Note(f"Faults of PRO-2BOX that this run reproduces: {codes} (docs/reference/differences.md).")]
        if codes
        else []
    )


def reproduction_warnings(faults: Iterable[Fault]) -> list[Note]:
    return [
        warning(f"--as-original cannot reproduce PRO-2BOX here (D{fault.code}). Unlike there, {fault.text}.")
        for fault in sorted(faults)
        if not fault.reproduced
    ]
