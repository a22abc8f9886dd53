"""What there is to say about a result, besides its numbers."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import TYPE_CHECKING

from pro2box.core.words import listed, spans

if TYPE_CHECKING:  # the command loads this module before it has limited NumPy's threads
    from pro2box.core.arrays import Mask


class Kind(Enum):
    """What a note is about, where the program acts on that."""

    GENERAL = "general"
    BENCHMARK = "benchmark"  # said only where the benchmark that is its subject is in use
    CORRECTION = "correction"  # of the fault of PRO-2BOX that is its subject
    ONE_START = "one start"  # all runs start from the same stock
    SCENARIO = "scenario"  # true of some scenarios, and so not of a search
    SHORTFALL = "shortfall"  # also in the table of TACs that were not taken
    UNUSED = "unused"  # a value that a member ignores: a warning only if no other member uses it


@dataclass(frozen=True)
class Note:
    """A warning is a note that bears on advice, and so stands beside every probability and TAC."""

    text: str
    is_warning: bool = False
    place: str = ""  # a file, a line of one, or members of a grid
    kind: Kind = Kind.GENERAL
    subject: Hashable = None

    def __str__(self) -> str:
        return f"{self.place}: {self.text}" if self.place else self.text


def warning(text: str, place: str = "", kind: Kind = Kind.GENERAL, subject: Hashable = None) -> Note:
    return Note(text, True, place, kind, subject)


def texts(notes: Iterable[Note]) -> tuple[str, ...]:
    """Each once."""
    return tuple(dict.fromkeys(map(str, notes)))


def warning_texts(notes: Iterable[Note]) -> tuple[str, ...]:
    return texts(note for note in notes if note.is_warning)


def merged(by_member: Iterable[tuple[str, Iterable[Note | str | None]]]) -> list[str]:
    """Each note once, after the names of the members that have it, unless all of them do."""
    members, holders, placed = list(by_member), dict[str, dict[str, None]](), set()
    for name, notes in members:
        for note in filter(None, notes):
            holders.setdefault(str(note), {})[name] = None
            if isinstance(note, Note) and note.place == name:
                placed.add(str(note))
    return [
        text if len(names) == len(members) or text in placed else f"{listed(names)}: {text}"
        for text, names in holders.items()
    ]


def in_grid(by_member: Sequence[Sequence[Note]]) -> list[tuple[Note, ...]]:
    """Each member's notes, where a value that some other member uses is no longer a warning."""
    return [
        tuple(
            replace(note, is_warning=all(note in other for other in by_member))
            if note.kind is Kind.UNUSED
            else note
            for note in notes
        )
        for notes in by_member
    ]


def concerning(notes: Iterable[Note], benchmarks: Collection[str]) -> list[Note]:
    """Without those about other benchmarks than these, whose names are in lower case."""
    return [note for note in notes if note.kind is not Kind.BENCHMARK or note.subject in benchmarks]


def run_count_notes(events: Mapping[str, "Mask"], is_warning: bool = False) -> list[Note]:
    """A note for each thing that happened in some runs."""
    return [
        Note(f"{what} in {len(numbers):,} of {len(runs):,} runs (run {spans(numbers, most=4)}).", is_warning)
        for what, runs in events.items()
        if (numbers := runs.nonzero()[0].tolist())
    ]
