"""A flag that takes one file is refused if it is repeated, as the first file would be dropped."""

from pathlib import Path
from typing import Any, get_type_hints

from typer.core import TyperCommand

from dvbcore.errors import InputError


class Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        flags = [argument.partition("=")[0] for argument in args]
        kinds = get_type_hints(self.callback)
        for option in self.params:
            reads_one_file = kinds.get(option.name or "") in (Path, Path | None)
            if reads_one_file and option.name != "out" and sum(map(flags.count, option.opts)) > 1:
                raise InputError(f"{option.opts[0]} takes one file, but is repeated. Give it once.")
        return super().parse_args(ctx, args)
