"""What the commands do with studies: write, draft, open and check them.

The science is imported when it is first used, so that `climres example` does not wait for it.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from climres.core.messages import Message
from climres.io.examples import examples as examples
from climres.io.examples import write_example as write_example
from climres.io.paths import readable
from climres.io.writers.swap import recover as recover

if TYPE_CHECKING:
    from climres.study.drafting.writing import Drafted
    from climres.study.run import OpenStudy as OpenStudy
    from climres.study.run import Step as Step


def study_schema() -> str:
    """The JSON Schema of a study file, with the sections of every feature."""
    from climres.features import StudyKeys
    from climres.study.keys.schema import schema_text

    return schema_text(StudyKeys)


def draft_study(folder: Path, files: Sequence[Path]) -> "Drafted":
    """Write a study.toml for the user's files, with a gap for each key that they do not settle."""
    from climres.study.drafting.writing import write_draft

    return write_draft(folder, files, study_schema())


def open_study(path: Path, until: "Step | None" = None) -> "OpenStudy":
    """Read and check a study, or the sections of it that lead up to one step."""
    from climres.api.study_object import read_study

    return read_study(path)._open(until)


def check_study(path: Path) -> tuple[list[str], Sequence[Message]]:
    """Open a study, and return the lines that say what was read, and its warnings."""
    from climres.study.results.describe import describe

    opened = open_study(path)
    return describe(opened), opened.messages


def open_flood_study(
    file: Path, peaks: Mapping[str, Any], options: Mapping[str, Any]
) -> "OpenStudy":
    """Make a study of a `[flood]` alone, from the options of `climres flood`."""
    from climres.features import StudyKeys
    from climres.features.flood.keys import FloodSection
    from climres.io.settings import validated
    from climres.study.run import prepare

    section = {key: value for key, value in options.items() if key in FloodSection.model_fields}
    document = {"name": readable(file.name), "water_year_start": options["water_year_start"]}
    return prepare(validated(StudyKeys, document | {"flood": section | {"peaks": peaks}}), file)
