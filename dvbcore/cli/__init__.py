"""The `dvbplan` command. Results go to standard output, progress and problems to standard error."""

import importlib
import sys

import typer

from dvbcore.cli.repeats import Command
from dvbcore.cli.terminal import spell_out_missing_characters
from dvbcore.errors import InputError

COMMANDS = (
    "app",
    "solve",
    "evaluate",
    "build",
    "reception",
    "export",
    "energy",
    "changes",
    "sites",
    "sweep",
    "stress",
    "report",
)


def main() -> None:
    spell_out_missing_characters()
    program = typer.Typer(
        no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
    )
    program.callback()(lambda: None)
    # For a quick start, only the command that was asked for is imported, and each command
    # imports its heavy modules when it runs.
    for name in [n for n in COMMANDS if n in sys.argv[1:2]] or COMMANDS:
        program.command(name, cls=Command)(importlib.import_module(f"dvbcore.cli.{name}").command)
    try:
        program(prog_name="dvbplan")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
