"""The commands that work on study files."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from climres.cli.terminal import printable, say, show_messages, watched, watched_to_the_end
from climres.core.errors import collect_warnings, counted
from climres.core.messages import notes_among, warnings_among
from climres.core.workers import working_on

if TYPE_CHECKING:
    from climres.api.studies import OpenStudy, Step

StudyFile = Annotated[Path, Argument(metavar="STUDY", help="The study file (TOML).")]
Out = Annotated[
    Path | None,
    Option(metavar="DIR", help="The folder for the results. Default: results, beside the study."),
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Use this Dask cluster.")]
Workers = Annotated[int | None, Option(metavar="N", help="Local workers. Default: every core.")]


def example(
    name: Annotated[str | None, Argument(metavar="NAME", help="Leave out to list them.")] = None,
    folder: Annotated[Path | None, Argument(metavar="DIR", help="Default: NAME.")] = None,
) -> None:
    """List the examples, or write one as a folder with a study.toml."""
    from climres.api.studies import examples, write_example

    if name is None:
        for example_name, description in examples().items():
            print(f"{example_name:<13}{description}")
        return
    with watched():
        study = write_example(name, folder or Path(name))
    print(f"Wrote {study}. Run it with:\n  climres assess {_quoted(study)}")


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
    argument = _quoted(drafted.study)
    lines += ["Then run:", f"  climres check {argument}", f"  climres assess {argument}"]
    print(printable("\n".join(lines)))


def assess(
    study: StudyFile, out: Out = None, scheduler: Scheduler = None, workers: Workers = None
) -> None:
    """Run every part that the study describes, and write the report."""
    _run(study, out, None, scheduler, workers)


def batch(
    studies: Annotated[
        list[Path], Argument(metavar="STUDY", help="Study files, or their folders.")
    ],
    out: Annotated[
        Path, Option(metavar="DIR", help="Gets a folder for each study, and a summary.")
    ],
    scheduler: Scheduler = None,
    workers: Workers = None,
) -> None:
    """Assess many studies. A rerun skips what is finished and unchanged."""
    from climres.api import batch as api

    with watched_to_the_end():
        summary = api.batch(studies, out, scheduler=scheduler, workers=workers)
    failed = summary[summary["status"] == "failed"]
    for folder, message in zip(failed["folder"], failed["message"], strict=True):
        say(f"Error in {folder}: {message}")
    counts = (
        f"{(summary['status'] == status).sum()} {status}"
        for status in ("done", "skipped", "failed")
    )
    print(f"{', '.join(counts)}. Summary: {out / 'summary.html'}")
    if len(failed):
        raise Exit(2)


def calibrate(study: StudyFile, out: Out = None) -> None:
    """Calibrate and test the catchment model, and stop there."""
    _run(study, out, "calibration")


def inflows(study: StudyFile, out: Out = None) -> None:
    """Generate the inflow under each scenario, and stop there."""
    _run(study, out, "inflows")


def check(study: StudyFile) -> None:
    """Validate a study, and say what was read and what looks wrong."""
    from climres.api.studies import check_study

    with watched():
        lines, messages = check_study(study)
    print(printable("\n".join(lines)))
    show_messages(messages)
    counts = counted(len(warnings_among(messages)), "warning")
    if notes := notes_among(messages):
        counts += f" and {counted(len(notes), 'note')}"
    print(f"The study is valid, with {counts}.")


def schema() -> None:
    """Print the JSON Schema of a study file, for an editor."""
    from climres.api.studies import study_schema

    print(study_schema(), end="")


def _quoted(path: Path) -> str:
    return f'"{path}"' if " " in str(path) else str(path)


def _run(
    study: Path,
    out: Path | None,
    until: "Step | None",
    scheduler: Scheduler = None,
    workers: Workers = None,
) -> None:
    from climres.api.studies import open_study

    folder = study.parent / "results" if out is None else out
    run_and_write(lambda: open_study(study, until), folder, scheduler, workers)


def run_and_write(
    open_it: Callable[[], "OpenStudy"],
    folder: Path,
    scheduler: Scheduler = None,
    workers: Workers = None,
) -> None:
    """Run a study, write it, and print its first page. The verdict and the path come last."""
    from climres.api.results import run_into
    from climres.api.studies import recover

    with collect_warnings() as restored:
        recover(folder)
    show_messages(restored)
    with working_on(scheduler, workers) as chosen, watched():
        results = run_into(open_it(), folder, workers=chosen)
    messages = results._outcome.messages
    show_messages(warnings_among(messages))
    if notes := notes_among(messages):
        place = "run.json" if results._report_file.endswith(".xlsx") else "The report's appendix"
        say(f"{place} has {counted(len(notes), 'note')}. A note asks for no action.")
    subject, verdict, *findings = results._report.first_page.lines
    caveats = [f"Caveat: {caveat}" for caveat in results._report.caveats]
    lines = [subject, *findings, *caveats, "", verdict, f"Report: {folder / results._report_file}"]
    print(printable("\n".join(lines)))
