"""What a reader asks where a file could mean two things."""

from collections.abc import Mapping

from dvbcore.errors import InputError


class Question(InputError):
    """`key` names the setting that answers it, and `choices` maps each answer to its words.

    With no choices the answer is free text. To a caller that cannot ask, it is bad input, and
    `mend` says how to make the file itself clear.
    """

    def __init__(
        self, text: str, key: str = "", choices: Mapping[str, str] | None = None, mend: str = ""
    ) -> None:
        super().__init__(f"{text} {mend}".strip())
        self.text, self.key, self.choices = text, key, dict(choices or {})
        # Which of several files it is about, where a caller reads more than one.
        self.role = ""
