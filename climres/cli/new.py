"""The command that drafts a study from a user's files."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from climres.cli.terminal import printable, watched
from climres.core.errors import counted


def new(
    folder: Annotated[Path, Argument(metavar="DIR", help="Gets the new study.toml.")],
    files: Annotated[
        list[Path],
        Argument(
            metavar="FILE",
            help="Flows, weather, a survey, flood peaks or climate models; or folders of them.",
        ),
    ],
) -> None:
    """Draft a study from your files, and mark what is left to fill in."""
    from climres.api.studies import draft_study

    with watched():
        drafted = draft_study(folder, files)
    lines = [*drafted.account, ""]
    if drafted.gaps:
        lines.append(f"Wrote {drafted.study}, with {counted(len(drafted.gaps), 'gap')} to fill in:")
        lines += [f"  {gap}" for gap in drafted.gaps]
    else:
        lines.append(f"Wrote {drafted.study}, with nothing to fill in.")
    argument = f'"{drafted.study}"' if " " in str(drafted.study) else drafted.study
    lines += ["Then run:", f"  climres check {argument}", f"  climres assess {argument}"]
    print(printable("\n".join(lines)))
