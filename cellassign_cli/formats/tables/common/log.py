"""What the stages tell the user."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Log:
    """Messages are only ever added, and no stage reads them."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note(self, place: str | None, message: str) -> None:
        """Say how something was read. `place` is the table or file, if it is about one."""
        self.notes.append(f"{place}: {message}" if place else message)

    def warn(self, place: str | None, message: str) -> None:
        """Say that something was left out, filled in or looks wrong."""
        self.warnings.append(f"{place}: {message}" if place else message)

    def include(self, other: "Log") -> None:
        """Add the messages of an attempt that has turned out to be the one that counts."""
        self.notes.extend(other.notes)
        self.warnings.extend(other.warnings)
