"""What the reader has to say about a Report that it does not refuse."""

from dataclasses import dataclass, field


@dataclass
class Remarks:
    file: str
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # doubts that bear on advice

    def note(self, text: str) -> None:
        self.notes.append(f"{self.file}: {text}.")

    def warn(self, text: str) -> None:
        self.warnings.append(f"{self.file}: {text}.")

    def not_reproduced(self, what: str, error: float) -> None:
        self.warn(
            f"{what} is not reproduced (off by {error:.3%}), so the projection may not follow this model"
        )
