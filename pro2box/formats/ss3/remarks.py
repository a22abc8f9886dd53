"""What the reader has to say about a Report that it does not refuse."""

from dataclasses import dataclass, field

from pro2box.core.notes import Kind, Note, warning


@dataclass
class Remarks:
    file: str
    notes: list[Note] = field(default_factory=list)

    def note(self, text: str) -> None:
        self.notes.append(Note(f"{text}.", place=self.file))

    def warn(self, text: str, benchmark: str | None = None) -> None:
        """`benchmark` is the only one that this bears on."""
        self.notes.append(
            warning(f"{text}.", self.file, Kind.BENCHMARK if benchmark else Kind.GENERAL, benchmark)
        )

    def not_reproduced(self, what: str, error: float) -> None:
        self.warn(
            f"{what} is not reproduced (off by {error:.3%}), so the projection may not follow this model"
        )
