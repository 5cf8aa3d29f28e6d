"""The one error that bad input raises."""

from collections.abc import Sequence

MOST_PROBLEMS_SHOWN = 12


class InputError(Exception):
    """Input that cannot be used. Each problem names its place and its mend, in plain text."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        shown = list(self.problems[:MOST_PROBLEMS_SHOWN])
        if hidden := len(self.problems) - len(shown):
            shown.append(f"... and {hidden:,} more.")
        return "\n".join(shown)

    def within(self, place: str) -> "InputError":
        """The same problems, each prefixed with where they were found."""
        return InputError(*(f"{place}: {problem}" for problem in self.problems))


def some_of(names: Sequence[str], most: int = 5) -> str:
    """A short list for a message: the first few names and a count of the rest."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
