"""The table of commands, and the exit codes."""

import io
import sys
from typing import Annotated

import typer

from climres.cli import files, studies
from climres.cli.interrupt import stopping_on_ctrl_c
from climres.cli.terminal import say
from climres.cli.tuning import tuned
from climres.core.errors import InputError
from climres.core.version import __version__

COMMANDS = (
    studies.example,
    studies.new,
    studies.assess,
    studies.check,
    studies.calibrate,
    studies.inflows,
    files.read,
    files.deltas,
    files.flood,
    studies.batch,
    studies.schema,
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in COMMANDS:
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"climres {__version__}")
        raise typer.Exit


@app.callback()
def _climres(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Will this reservoir still do its job in a changed climate, and what would fix it?

    To start: climres example kemer kemer, then climres assess kemer/study.toml --out results

    With your own data: climres new dam inflow.csv
    """


def main(arguments: list[str] | None = None) -> None:
    """Exit 2 for bad input, 1 where the system fails, as on a full disk, and 130 on Ctrl-C."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # an old console must not fail on "hm³"
    try:
        with stopping_on_ctrl_c(), tuned():
            app(arguments, prog_name="climres")
    except InputError as error:
        say(f"Error: {error}")
        sys.exit(2)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        say(f"Error: {place}{error.strerror or error}. No earlier result is lost.")
        is_bad_path = isinstance(error, FileExistsError | NotADirectoryError | PermissionError)
        sys.exit(2 if is_bad_path else 1)
