"""The errors and the warning that reach users."""

from pathlib import Path


class InputError(ValueError):
    """A mistake in what the user gave, or a missing tool. The command line exits with status 2."""

    def __init__(self, cause: str, path: Path | None = None, line: int | None = None) -> None:
        place = "".join(f"{part}:" for part in (path, line) if part is not None)
        super().__init__(f"{place} {cause}" if place else cause)
        self.cause = cause
        self.path = path
        self.line = line


class CheckError(RuntimeError):
    """A check of the generated hardware, or a tool that runs it, failed. Exit status 1."""


class InputWarning(UserWarning):
    """The input was usable, but only by a choice that its author should know about."""
