"""The format number of instances and plans."""

from dvbcore.errors import InputError

FORMAT = 1


def check_format(number: object) -> None:
    if number is None:
        raise InputError(f"format is missing. Add it at the top, with the value {FORMAT}.")
    if isinstance(number, int | float) and number > FORMAT:
        raise InputError(
            f"format is {number}, but this release reads up to format {FORMAT}. Upgrade dvbplan."
        )
    if number not in (FORMAT, str(FORMAT)) or isinstance(number, bool):
        raise InputError(f"format is {number!r:.40}, but should be the number {FORMAT}.")
